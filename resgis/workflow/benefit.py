"""What retrofit plans buy, measured on earthquakes that the search never saw."""

from typing import Any

import numpy as np

from resgis.arrays import Bools, Floats
from resgis.damage.model import DamageSamples
from resgis.damage.thresholds import CLOSED
from resgis.metrics.pathways import Pathways
from resgis.metrics.sampled import spread
from resgis.metrics.upgrades import Upgrades
from resgis.parallel import spans
from resgis.workflow.access import reroute
from resgis.workflow.assessment import Assessment
from resgis.workflow.damage import repair_costs
from resgis.workflow.emergency import emergency_hours
from resgis.workflow.outcome import Outcome
from resgis.workflow.recovery import recovery_days

_SCHEDULED_SAMPLES = 100
_PLANS_IN_BLOCK = 32


def fresh_values(
    assessment: Assessment, pathways: Pathways, fresh: DamageSamples, plans: Bools
) -> Floats:
    """The retrofit metric under each plan (a row) in each sample (a column)."""
    metric = pathways.polynomial(assessment.study.retrofit.metric)
    survives = fresh.states < CLOSED, fresh.retrofitted < CLOSED
    shares = assessment.workers.map(
        Upgrades.by_sample,
        Upgrades.of_samples(metric, *survives),
        [plans[start:stop] for start, stop in spans(len(plans), _PLANS_IN_BLOCK)],
        step="Retrofit: checking on fresh samples",
        progress=assessment.progress,
    )
    n = len(fresh.states)
    return np.asarray(np.maximum(np.concatenate(list(shares))[:, :n] * n, 0))


def plan_benefit(
    as_is: Assessment, improved: Assessment, plan: Bools, fresh: DamageSamples
) -> Outcome:
    """Losses without and with a plan on the same earthquakes; ``improved`` has its new roads."""
    worlds = [(as_is, fresh.states), (improved, np.where(plan, fresh.retrofitted, fresh.states))]
    has_facilities = len(as_is.system.facility_nodes) > 0
    losses: dict[str, Any] = {}
    places = {}
    if has_facilities:
        cut_off = [reroute(as_is, a.system, states >= CLOSED)[0] for a, states in worlds]
        losses["cut_off"] = [(places * as_is.system.population).sum(axis=1) for places in cut_off]
        if as_is.samples is not None and not (as_is.damage.observed >= 0).any():
            # On the planning samples, so that the map can be laid beside that of p_cut_off.
            states = np.where(plan, as_is.samples.retrofitted, as_is.samples.states)
            lost, _ = reroute(as_is, improved.system, states >= CLOSED)
            places["p_cut_off_retrofitted"] = lost.mean(axis=0)
    if as_is.damage.has_states:
        losses["repair_cost"] = [repair_costs(a, states) for a, states in worlds]
        few = [(a, states[:_SCHEDULED_SAMPLES]) for a, states in worlds]
        as_is.notes.assume(
            f"The retrofit plan's effect on emergency hours and recovery days is measured on "
            f"{len(few[0][1]):,} fresh earthquakes, and its other effects on {len(fresh.states):,}."
        )
        losses["recovery_days"] = [recovery_days(*world) for world in few]
        if has_facilities:
            losses["emergency_hours"] = [emergency_hours(*world) for world in few]
    summary = {
        name: {"before": spread(before), "after": spread(after), "change": spread(after - before)}
        for name, (before, after) in losses.items()
        if before is not None
    }
    return Outcome(summary, places=places)
