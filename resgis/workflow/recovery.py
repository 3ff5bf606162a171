"""Stage III of a study: the order of repairs for the planning event."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from resgis.arrays import Floats, Ints
from resgis.errors import InputError
from resgis.metrics.sampled import spread
from resgis.notes import counted, listing
from resgis.stages.recovery.plan import RecoveryPlan, plan_recovery, score_recovery
from resgis.stages.recovery.problem import Problem, Recovery
from resgis.stages.recovery.samples import EARLY, Repairs, Scatter
from resgis.stages.scheduling.crews import Crews
from resgis.stages.scheduling.repairs import Repair
from resgis.stages.scheduling.rules import bridge_traffic
from resgis.workflow.assessment import Assessment
from resgis.workflow.outcome import Outcome, Skipped
from resgis.workflow.schedules import WorkTables, samples_to_plan

_LEVELS = (0.5, 0.75, 0.9, 0.95, 0.99)
_DAYS_IN_BAND = 201


def recovery_outcome(assessment: Assessment) -> Outcome:
    study, system, notes = assessment.study, assessment.system, assessment.notes
    section, event = study.recovery, assessment.event
    if event is None:
        raise Skipped(assessment.event_note)
    metric = assessment.pathways.polynomial(section.metric)
    service = assessment.service_levels[event]
    days = np.where(event > 0, assessment.damage.repair_days[np.arange(len(event)), event], 0)
    now, horizon = section.now_days or 0, section.horizon_days
    tables = WorkTables(system.bridge_ids, days, event > 0, "repair", "day", notes)
    started = tables.started(section.progress_file, now)
    own = _own_schedule(assessment, tables, started)
    if own and horizon is None:
        problem = Problem.of(metric, service, days, section.crews, started, now)
        horizon = problem.safe_horizon(max(job.end for job in own)) or None
        notes.assume(f"SRT looks {horizon or 0:,g} days ahead, at least twice any schedule's TRT.")
    _assume_crews(assessment)
    if "time_weight" not in section.model_fields_set:
        notes.assume("The recovery plan weighs TRT and SRT equally.")
    plan = plan_recovery(
        metric,
        service,
        days,
        crews=section.crews,
        time_weight=section.time_weight,
        horizon_days=horizon,
        started=started,
        now=now,
        damage=event,
        traffic=bridge_traffic(system),
        effort=section.effort,
        generations=section.generations,
        time_limit_seconds=section.time_limit_seconds,
        seed=study.seed,
        workers=assessment.workers,
        progress=assessment.progress,
        notes=notes,
    )
    summary = _summary(assessment, plan) | {"schedule": tables.rows(plan.schedule)}
    summary |= _uncertain(assessment, plan) | {"supplied": None}
    if own is not None:
        scored = score_recovery(
            metric,
            service,
            own,
            horizon_days=horizon,
            time_weight=section.time_weight,
            crews=section.crews,
            notes=notes,
        )
        summary["supplied"] = _scores(scored)
    bridges = tables.columns(plan.schedule)
    if (states := samples_to_plan(assessment, "recovery")) is not None:
        bridges["early_repair_share"] = _repairs(assessment).early_share(
            metric, assessment.service_levels, states, assessment.workers, assessment.progress
        )
        notes.assume(
            f"early_repair_share is the share of {len(states):,} damage samples in which a "
            f"bridge's repair starts in the first {EARLY:.0%} of the recovery, each sample being "
            "ordered by gain per day of work."
        )
    return Outcome(summary, bridges)


def recovery_days(assessment: Assessment, states: Ints) -> Floats:
    """For each row of damage states, the TRT of a schedule made to end soon."""
    assessment.notes.assume(
        "The recovery days of a damage sample are the shortest TRT that a quick heuristic finds "
        "from day 0, without regard to SRT."
    )
    return _repairs(assessment).shortest_days(states, assessment.workers, assessment.progress)


def _repairs(assessment: Assessment) -> Repairs:
    _assume_crews(assessment)
    study = assessment.study
    return Repairs(assessment.damage.repair_days, Crews.of(study.recovery.crews), study.seed)


def _assume_crews(assessment: Assessment) -> None:
    section = assessment.study.recovery
    if "crews" not in section.model_fields_set:
        assessment.notes.assume(f"{section.crews} crews repair the damaged bridges.")


def _own_schedule(
    assessment: Assessment, tables: WorkTables, started: Sequence[Repair]
) -> list[Repair] | None:
    section = assessment.study.recovery
    if section.schedule_file is None:
        return None
    own = tables.supplied(section.schedule_file, started, section.crews, section.now_days or 0)
    missing = np.setdiff1d(np.flatnonzero(tables.needs_work), [job.bridge for job in own])
    if len(missing):
        raise InputError(
            f"{section.schedule_file.name} leaves out {counted(len(missing), 'bridge')} damaged "
            f"in the planning event: {listing(tables.ids[b] for b in missing)}."
        )
    return own


def _scores(recovery: Recovery) -> dict[str, float]:
    names = "trt", "srt", "objective", "lost_performance"
    return {name: getattr(recovery, name) for name in names}


def _summary(assessment: Assessment, plan: RecoveryPlan) -> dict[str, Any]:
    ids, section = assessment.system.bridge_ids, assessment.study.recovery
    course = zip(plan.days.tolist(), plan.values.tolist(), strict=True)
    return {
        "metric": section.metric,
        **_scores(plan),
        "trt_lower_bound": plan.trt_lower_bound,
        "exact": plan.exact,
        "timed_out": plan.timed_out,
        "horizon_days": plan.horizon_days,
        "intact": float(plan.values[-1]),
        "days_to_level": {str(level): plan.days_to(level) for level in _LEVELS},
        "trajectory": [{"day": day, "value": value} for day, value in course],
        "front": [
            {"trt": option.trt, "srt": option.srt, "order": [ids[b] for b in option.order]}
            for option in plan.front
        ],
        "rules": plan.rules,
    }


def _uncertain(assessment: Assessment, plan: RecoveryPlan) -> dict[str, Any]:
    study, notes = assessment.study, assessment.notes
    repair_cov, adt_cov = study.uncertainty.repair_cov, study.uncertainty.adt_cov
    if not repair_cov and not adt_cov:
        if "instances" in study.recovery.model_fields_set:
            notes.warn("[recovery] instances has no effect without repair_cov or adt_cov.")
        return {"band": None, "uncertain": None}
    pathways = assessment.pathways if adt_cov else None
    scatter = Scatter(repair_cov, adt_cov, pathways, study.recovery.metric, study.seed)
    found = scatter.instances(
        plan, study.recovery.instances, assessment.workers, assessment.progress
    )
    notes.assume(
        f"The recovery's uncertainty comes from {len(found):,} independent draws of repair times "
        "and traffic; work that has started keeps its times."
    )
    last = max(recovery.trt for instance in found for recovery in instance)
    days = np.unique(np.linspace(0, last, _DAYS_IN_BAND))
    chosen, reoptimized = (_scattered(recoveries, days) for recoveries in zip(*found, strict=True))
    return {"band": chosen.pop("band"), "uncertain": {"chosen": chosen, "reoptimized": reoptimized}}


def _scattered(recoveries: Sequence[Recovery], days: Floats) -> dict[str, Any]:
    band = np.percentile([recovery.at(days) for recovery in recoveries], [5, 50, 95], axis=0)
    return {
        "trt": spread([recovery.trt for recovery in recoveries]),
        "srt": spread([recovery.srt for recovery in recoveries]),
        "band": [
            dict(zip(("day", "p5", "p50", "p95"), row, strict=True))
            for row in np.vstack([days, band]).T.tolist()
        ],
    }
