"""The pathways and the damage, which every later step of a study starts from."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from resgis.arrays import Floats, Ints
from resgis.damage.model import DamageModel, DamageSamples
from resgis.errors import InputError
from resgis.metrics.build import build_system
from resgis.metrics.pathways import Pathways
from resgis.metrics.sampled import evaluate_samples
from resgis.metrics.system import System
from resgis.network.model import Network
from resgis.network.sites import Sites
from resgis.notes import Notes, Progress, counted, listing
from resgis.parallel import Workers
from resgis.study.schema import Study
from resgis.workflow.earthquake import study_damage
from resgis.workflow.inputs import Inputs
from resgis.workflow.pathway_cache import study_pathways


@dataclass(frozen=True)
class Assessment:
    """A study, ready for its metrics and stages.

    ``samples`` is the damage as seen before the earthquake. ``event_samples`` is the same with
    any inspections applied, and is None unless all five damage states can be sampled. ``event``
    is the one damage that Stages II and III plan for; ``event_note`` says where it comes from,
    or why there is none.
    """

    study: Study
    system: System
    pathways: Pathways
    damage: DamageModel
    samples: DamageSamples | None
    event_samples: Ints | None
    event: Ints | None
    event_source: str
    event_note: str
    service_levels: Floats
    notes: Notes
    workers: Workers
    progress: Progress


def assess(
    study: Study, inputs: Inputs, notes: Notes, workers: Workers, progress: Progress
) -> Assessment:
    progress("Estimating damage", 0, 1)
    damage = study_damage(study, inputs.network, inputs.bridges, notes)
    progress("Estimating damage", 1, 1)
    system = system_of(inputs.network, damage, inputs.sites)
    if len(system.origins) < 2:
        raise InputError(
            "Pathways need places or facilities on at least two different nodes, and the study "
            f"has {len(system.origins)}. Add places, or leave out [places] to use the junctions."
        )
    pathways = study_pathways(study, system, notes, workers, progress)
    samples = event_samples = None
    if damage.has_reliability:
        n = study.uncertainty.samples
        samples = damage.sample(n, seed=study.seed, workers=workers, progress=progress)
        if damage.has_states:
            event_samples = overlay(samples.states, damage.observed)
    levels = np.array(study.damage.service_levels, dtype=float)
    event, source, note = _planning_event(study, pathways, damage, event_samples, levels, workers)
    if event is not None:
        notes.assume(note)
    elif (damage.given >= 0).any() or (damage.observed >= 0).any():
        notes.warn(note)
    return Assessment(
        study, system, pathways, damage, samples, event_samples, event, source, note,
        levels, notes, workers, progress,
    )  # fmt: skip


def system_of(network: Network, damage: DamageModel, sites: Sites) -> System:
    return build_system(network, pd.DataFrame({"id": damage.ids, "links": damage.links}), sites)


def overlay(states: Ints, known: Ints) -> Ints:
    """The states, replaced by the known ones wherever those are not -1."""
    return np.where(known >= 0, known, states)


def _planning_event(
    study: Study,
    pathways: Pathways,
    damage: DamageModel,
    samples: Ints | None,
    levels: Floats,
    workers: Workers,
) -> tuple[Ints | None, str, str]:
    known = overlay(damage.given, damage.observed)
    unknown = [damage.ids[b] for b in np.flatnonzero(known < 0)]
    source = "observed" if (damage.observed >= 0).any() else "given"
    table = "the inspections" if source == "observed" else "the bridge table"
    if not unknown:
        return known, source, f"The emergency and recovery plans are for the damage in {table}."
    if samples is None:
        which = "any bridge" if len(unknown) == len(known) else f"bridges {listing(unknown)}"
        return None, "none", f"The damage is not given for {which}, and there is no hazard."
    candidates = overlay(samples, known)
    metric = pathways.polynomial(study.recovery.metric)
    values, _ = evaluate_samples([metric], candidates, levels, workers=workers)
    # Many samples tie where the pathways miss most bridges; the amount of damage then decides.
    by_loss = np.lexsort((candidates.sum(axis=1), -values[0]))
    percentile, name = study.damage.planning_percentile, study.recovery.metric.upper()
    which = f"with the median loss of {name}"
    if percentile != 50:
        which = f"at percentile {percentile:g} of the loss of {name}"
    note = (
        "The emergency and recovery plans are for one simulated earthquake: of "
        f"{len(candidates):,}, the one {which}."
    )
    if len(unknown) < len(known):
        note += f" The damage of {counted(len(known) - len(unknown), 'bridge')} is from {table}."
    source = "median-loss sample" if percentile == 50 else "percentile sample"
    return candidates[by_loss[round(percentile / 100 * (len(by_loss) - 1))]], source, note
