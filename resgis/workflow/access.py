"""What a study's earthquakes mean in people and minutes."""

from typing import Any

import numpy as np
import pandas as pd

from resgis.arrays import Bools, Floats
from resgis.damage.thresholds import CLOSED
from resgis.metrics.access import access_lost, minutes_to_facility, single_closures
from resgis.metrics.sampled import spread
from resgis.metrics.system import System
from resgis.notes import counted, listing
from resgis.workflow.assessment import Assessment, overlay
from resgis.workflow.outcome import Outcome, Skipped


def access_outcome(assessment: Assessment, places: pd.DataFrame) -> Outcome:
    system = assessment.system
    if not len(system.facility_nodes):
        raise Skipped("The study has no facilities.")
    before = minutes_to_facility(system)
    isolated = np.isinf(before)
    _note_limits(assessment, places, isolated)
    summary: dict[str, Any] = {
        "unit": "people" if system.has_population else "places",
        "population": system.population.sum(),
        "cut_off_before": {
            "places": list(places["id"][isolated]),
            "people": system.population[isolated].sum(),
        },
        "cut_off": None,
        "added_minutes": None,
        "groups": {},
    }
    columns = {"minutes_before": np.where(isolated, np.nan, before), "cut_off_before": isolated}
    closed = closures(assessment)
    if closed is not None:
        cut_off, added = reroute(assessment, system, closed)
        summary |= _losses(cut_off, added, system.population)
        summary["groups"] = {
            column: _by_group(places[column], cut_off, added, system.population)
            for column in assessment.study.places.groups
        }
        columns["p_cut_off"] = np.where(isolated, np.nan, cut_off.mean(axis=0))
        columns["added_minutes"] = _mean_where_known(added, 1.0, axis=0)
    people, minutes = single_closures(system, workers=assessment.workers)
    bridges = {"people_cut_off_if_closed": people, "person_minutes_if_closed": minutes}
    return Outcome({"access": summary}, bridges, columns)


def closures(assessment: Assessment) -> Bools | None:
    """Which bridges each sample closes; without samples, the planning event stands for them."""
    if assessment.samples is not None:
        return overlay(assessment.samples.states, assessment.damage.observed) >= CLOSED
    if assessment.event is not None:
        # Twice, since a certain event has a standard error of zero, not an unknown one.
        return np.tile(assessment.event >= CLOSED, (2, 1))
    return None


def reroute(assessment: Assessment, system: System, closed: Bools) -> tuple[Bools, Floats]:
    """By sample and place: whether it loses the access it has today, and the minutes added."""
    minutes = minutes_to_facility(
        system, closed, workers=assessment.workers, progress=assessment.progress
    )
    return access_lost(minutes, minutes_to_facility(assessment.system))


def _losses(cut_off: Bools, added: Floats, people: Floats) -> dict[str, Any]:
    return {
        "cut_off": spread((cut_off * people).sum(axis=1)),
        "added_minutes": spread(_mean_where_known(added, people, axis=1)),
    }


def _mean_where_known(values: Floats, weights: Floats | float, axis: int) -> Floats:
    total = (~np.isnan(values) * weights).sum(axis=axis)
    sums = np.nansum(values * weights, axis=axis)
    return np.asarray(np.divide(sums, total, out=np.full(total.shape, np.nan), where=total > 0))


def _by_group(
    column: pd.Series, cut_off: Bools, added: Floats, people: Floats
) -> list[dict[str, Any]]:
    labels = column.astype(object).where(column.notna(), "").astype(str).replace("", "(blank)")
    rows = []
    for group, members in sorted(labels.groupby(labels).indices.items()):
        losses = _losses(cut_off[:, members], added[:, members], people[members])
        rows.append(
            {
                "group": group,
                "population": people[members].sum(),
                "cut_off_mean": losses["cut_off"]["mean"],
                "cut_off_p95": losses["cut_off"]["p95"],
                "added_minutes_mean": (losses["added_minutes"] or {}).get("mean"),
            }
        )
    return rows


def _note_limits(assessment: Assessment, places: pd.DataFrame, isolated: Bools) -> None:
    notes = assessment.notes
    notes.assume(
        "Drivers take the quickest open route to any facility, with no congestion, and every "
        "facility stays open. Added minutes are for those who can still reach one."
    )
    uncounted = places["id"][places["population"].isna()]
    if not assessment.system.has_population:
        notes.assume("No population is given, so places are counted and not people.")
    elif len(uncounted):
        notes.warn(
            f"The counts of people leave out {counted(len(uncounted), 'place')} with no "
            f"population: {listing(uncounted)}."
        )
    if isolated.any():
        notes.warn(
            f"Even before the earthquake, {counted(isolated.sum(), 'place')} cannot reach a "
            f"facility. The counts of those cut off leave out: {listing(places['id'][isolated])}."
        )
