"""Stage II of a study: temporary crossings for the planning event."""

from typing import Any

import numpy as np

from resgis.arrays import Bools, Floats, Ints
from resgis.damage.thresholds import CLOSED
from resgis.errors import InputError
from resgis.metrics.sampled import spread
from resgis.metrics.system import System
from resgis.notes import counted, listing
from resgis.stages.emergency.plan import (
    EmergencyPlan,
    Reconnection,
    plan_emergency,
    score_emergency,
)
from resgis.stages.emergency.samples import quick_plans, scattered_hours
from resgis.workflow.assessment import Assessment
from resgis.workflow.outcome import Outcome, Skipped
from resgis.workflow.schedules import WorkTables, samples_to_plan


def emergency_outcome(assessment: Assessment) -> Outcome:
    study, system, notes = assessment.study, assessment.system, assessment.notes
    section, event = study.emergency, assessment.event
    if not len(system.facility_nodes):
        raise Skipped("The study has no facilities to reconnect places to.")
    if event is None:
        raise Skipped(assessment.event_note)
    closed, hours = event >= CLOSED, _crossing_hours(assessment, event)
    now = section.now_hours or 0
    tables = WorkTables(system.bridge_ids, hours, closed, "emergency", "hours", notes)
    started = tables.started(section.progress_file, now)
    own = None
    if section.schedule_file is not None:
        schedule = tables.supplied(section.schedule_file, started, section.crews, now)
        own = score_emergency(system, schedule, closed=closed, crews=section.crews, notes=notes)
    _assume_crews(assessment)
    plan = plan_emergency(
        system,
        hours,
        closed=closed,
        crews=section.crews,
        started=started,
        now=now,
        damage=event,
        effort=section.effort,
        time_limit_seconds=section.time_limit_seconds,
        seed=study.seed,
        progress=assessment.progress,
        notes=notes,
    )
    summary = {
        "cut_off": _place_ids(system, plan.cut_off),
        "unreachable": _place_ids(system, plan.unreachable),
        "hours": plan.hours,
        "lower_bound_hours": plan.lower_bound_hours,
        "optimal": plan.optimal,
        "timed_out": plan.timed_out,
        "person_hours": plan.person_hours,
        "crews": section.crews,
        "schedule": tables.rows(plan.schedule),
        "reconnected": _reconnected(system, plan),
        "rules": plan.rules,
        "uncertain": _uncertain(assessment, plan),
        "supplied": None if own is None else _supplied(assessment, own, plan),
    }
    bridges = tables.columns(plan.schedule)
    if (states := samples_to_plan(assessment, "emergency")) is not None:
        bridges["emergency_share"] = _quick_plans(assessment, states)[1].mean(axis=0)
        notes.assume(
            f"emergency_share is the share of {len(states):,} damage samples in which a bridge "
            "gets a temporary crossing."
        )
    places = {"cut_off": plan.cut_off, "reconnected_hours": plan.reconnected_hours}
    return Outcome(summary, bridges, places)


def emergency_hours(assessment: Assessment, states: Ints) -> Floats:
    """For each row of damage states, the hours that a good plan takes to reconnect everyone."""
    return _quick_plans(assessment, states)[0]


def _quick_plans(assessment: Assessment, states: Ints) -> tuple[Floats, Bools]:
    _assume_crews(assessment)
    assessment.notes.assume(
        "The emergency of each damage sample is planned from hour 0 by a quick heuristic, which "
        "can take somewhat longer than the best plan."
    )
    return quick_plans(
        assessment.system,
        _crossing_hours(assessment, states),
        states >= CLOSED,
        crews=assessment.study.emergency.crews,
        seed=assessment.study.seed,
        workers=assessment.workers,
        progress=assessment.progress,
    )


def _crossing_hours(assessment: Assessment, states: Ints) -> Floats:
    ids, barred = assessment.system.bridge_ids, assessment.study.emergency.no_crossing
    if unknown := sorted(set(barred) - set(ids)):
        raise InputError(
            f"[emergency] no_crossing names {listing(unknown)}, but no such bridge is matched to "
            "the network."
        )
    hours = assessment.damage.emergency_hours[np.arange(len(ids)), states]
    return np.where(np.isin(ids, barred), np.inf, hours)


def _assume_crews(assessment: Assessment) -> None:
    section = assessment.study.emergency
    if "crews" not in section.model_fields_set:
        assessment.notes.assume(f"{section.crews} crews build the temporary crossings.")


def _place_ids(system: System, which: Bools) -> list[str]:
    return sorted(system.place_ids[k] for k in np.flatnonzero(which))


def _reconnected(system: System, plan: Reconnection) -> list[dict[str, float]]:
    waited = ~np.isnan(plan.reconnected_hours)
    hours = np.union1d([0], plan.reconnected_hours[waited])
    step = np.searchsorted(hours, plan.reconnected_hours[waited])
    people = np.bincount(step, system.population[waited], len(hours)).cumsum()
    places = np.bincount(step, minlength=len(hours)).cumsum()
    return [
        {"hours": float(hour), "people": float(many), "places": int(count)}
        for hour, many, count in zip(hours, people, places, strict=True)
    ]


def _uncertain(assessment: Assessment, plan: EmergencyPlan) -> dict[str, float] | None:
    study = assessment.study
    if not study.uncertainty.emergency_cov:
        return None
    hours = scattered_hours(
        plan,
        study.uncertainty.emergency_cov,
        study.uncertainty.samples,
        seed=study.seed,
        workers=assessment.workers,
        progress=assessment.progress,
    )
    return spread(hours)


def _supplied(assessment: Assessment, own: Reconnection, plan: EmergencyPlan) -> dict[str, Any]:
    """A schedule that leaves people behind has no time that could be laid beside the plan's."""
    left = _place_ids(assessment.system, own.unreachable & ~plan.unreachable)
    if left:
        assessment.notes.warn(
            f"The supplied emergency schedule leaves {counted(len(left), 'place')} cut off: "
            f"{listing(left)}."
        )
    return {
        "hours": None if left else own.hours,
        "person_hours": None if left else own.person_hours,
        "left_cut_off": left,
    }
