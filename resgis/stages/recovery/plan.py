"""Stage III as one call: the best order of repairs, and the score of any other."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from resgis.errors import InputError
from resgis.metrics.polynomial import Polynomial
from resgis.notes import Notes, Progress, listing, no_progress, notes_or_warnings
from resgis.parallel import Workers, stream
from resgis.stages.recovery.problem import (
    Course,
    Problem,
    Recovery,
    checked_service,
    rounded_horizon,
)
from resgis.stages.recovery.search import search
from resgis.stages.scheduling.crews import CrewCounts, Crews
from resgis.stages.scheduling.effort import Effort
from resgis.stages.scheduling.front import Front
from resgis.stages.scheduling.repairs import Fixed, Repair, numbered, per_bridge
from resgis.stages.scheduling.rules import agency_orders
from resgis.stages.scheduling.ticks import TICKS


@dataclass(frozen=True)
class RecoveryOption:
    """One schedule on the front. Each bridge in ``order`` takes the earliest gap that it fits."""

    trt: float
    srt: float
    order: tuple[int, ...]


@dataclass(frozen=True)
class RecoveryPlan(Recovery):
    """The chosen schedule with its ``Recovery``, its bound and its rivals.

    Attributes
    ----------
    schedule
        Every repair by start, those already started included.
    order
        The bridges still to repair, in the order that gives this schedule.
    trt_lower_bound
        No schedule ends before this day.
    exact
        Whether every order was tried, so that the front and the plan are the best there are.
    front
        The schedules that no other found beats in both TRT and SRT, by rising TRT.
    rules
        The ``trt``, ``srt`` and ``objective`` of each agency rule. Random is a mean of 20 orders.
    timed_out
        Whether the time limit cut the search short.
    """

    schedule: tuple[Repair, ...]
    order: tuple[int, ...]
    trt_lower_bound: float
    exact: bool
    horizon_days: float
    time_weight: float
    front: tuple[RecoveryOption, ...]
    rules: dict[str, dict[str, float]]
    timed_out: bool
    _problem: Problem = field(repr=False, compare=False)


def plan_recovery(
    polynomial: Polynomial,
    service: ArrayLike,
    days: ArrayLike,
    *,
    crews: CrewCounts = 5,
    time_weight: float = 0.5,
    horizon_days: float | None = None,
    started: Sequence[Repair] = (),
    now: float = 0,
    damage: ArrayLike | None = None,
    traffic: ArrayLike | None = None,
    effort: float = 1,
    generations: int | None = None,
    time_limit_seconds: float | None = None,
    seed: int = 1,
    workers: Workers | None = None,
    progress: Progress = no_progress,
    notes: Notes | None = None,
) -> RecoveryPlan:
    """Schedule the repair of every damaged bridge (Zhang 2017, chapter 3).

    Minimizes c x TRT + (1 - c) x SRT, where TRT is the day on which the last repair ends and SRT
    is the centroid in time of the metric's trajectory. A bridge keeps its damage until its
    repair ends, and no repair is interrupted.

    Parameters
    ----------
    polynomial
        The metric that recovers, such as ``pathways.polynomial("tipw")``.
    service, days
        Each bridge's service level until it is repaired (0 to 1), and the days that the repair
        takes. A bridge with level 1 and 0 days is undamaged.
    crews
        A number, or pairs of (from this day on, this many).
    time_weight
        The weight c.
    horizon_days
        How far SRT looks. By default at least twice the TRT of any order.
    started, now
        For replanning: the repairs done or under way, and the day from which others can start.
    damage, traffic
        Each bridge's damage state and traffic, for the comparison with repairing the most damaged
        or the busiest first. By default the lowest service level counts as the most damaged.
    effort
        Scales every budget of the search. At 0, only quick rules are tried.
    generations
        Of NSGA-II. By default up to 20 times the effort, or none if there is no trade-off to map.
    time_limit_seconds
        Stop searching after about this long. Results then depend on the machine.

    Examples
    --------
    One pathway crosses bridges 0 and 1, and another of the same worth crosses bridge 2.

    >>> import numpy as np
    >>> metric = Polynomial(3, np.array([0, 2, 3]), np.array([0, 1, 2]), np.array([1.0, 1.0]))
    >>> plan = plan_recovery(metric, [0, 0, 0], [10, 10, 15], crews=1)
    >>> plan.order[0], plan.trt, plan.lost_performance, plan.exact
    (2, 35.0, 50.0, True)
    """
    notes = notes_or_warnings(notes)
    _check_objective(time_weight, horizon_days)
    if generations is not None and generations < 0:
        raise InputError("The number of generations cannot be negative.")
    budget = Effort(effort, time_limit_seconds, seed, workers or Workers(), progress)
    problem = Problem.of(polynomial, service, days, crews, started, now, damage)
    problem.fixed.warn_of_shortage(Crews.of(crews), "The work already started", "day", notes)
    horizon = problem.safe_horizon() if horizon_days is None else float(horizon_days)
    course = problem.course(horizon)
    front = Front(problem.jobs(course), problem.crews)
    rules = _try_rules(problem, front, damage, traffic, time_weight, seed)
    bound = problem.least_span()
    exact = search(front, weight=time_weight, bound=bound, generations=generations, effort=budget)
    order = front.best(time_weight).order
    ends = problem.ends(order)
    recovery = course(ends, time_weight)
    _note_horizon(horizon_days, horizon, max(front.found[-1].span / TICKS, recovery.trt), notes)
    if budget.timed_out:
        notes.warn("The recovery search stopped at its time limit, so a rerun may differ.")
    new_ends = ends[: len(order)]
    last_fixed = int(problem.fixed.ends.max(initial=0))
    return RecoveryPlan(
        **vars(recovery),
        schedule=numbered(
            problem.free, new_ends - problem.durations, new_ends, problem.fixed, Crews.of(crews)
        ),
        order=tuple(problem.free[order].tolist()),
        trt_lower_bound=max(front.found[0].span if exact else 0, bound) / TICKS,
        exact=exact,
        horizon_days=horizon,
        time_weight=time_weight,
        front=tuple(
            RecoveryOption(max(span, last_fixed) / TICKS, srt, tuple(problem.free[jobs].tolist()))
            for span, srt, jobs in front.found
        ),
        rules=rules,
        timed_out=budget.timed_out,
        _problem=problem,
    )


def score_recovery(
    polynomial: Polynomial,
    service: ArrayLike,
    schedule: Sequence[Repair],
    *,
    horizon_days: float | None = None,
    time_weight: float = 0.5,
    crews: CrewCounts | None = None,
    notes: Notes | None = None,
) -> Recovery:
    """TRT, SRT and the trajectory of a schedule of your own, in days.

    Parameters
    ----------
    schedule
        A repair for every bridge whose service level is below 1.
    horizon_days
        By default about twice this schedule's TRT. To compare it with a plan, give the plan's.
    crews
        If given, a schedule that needs more than these draws a warning.

    Examples
    --------
    >>> import numpy as np
    >>> metric = Polynomial(1, np.array([0, 1]), np.array([0]), np.array([1.0]))
    >>> score_recovery(metric, [0], [Repair(0, start=0, end=20)], horizon_days=100).srt
    60.0
    """
    notes = notes_or_warnings(notes)
    _check_objective(time_weight, horizon_days)
    levels = checked_service(polynomial, service)
    fixed = Fixed.of(schedule, polynomial.n_bridges)
    if len(missing := np.setdiff1d(np.flatnonzero(levels < 1), fixed.bridges)):
        raise InputError(f"The schedule leaves out the damaged bridges {listing(missing)}.")
    if crews is not None:
        fixed.warn_of_shortage(Crews.of(crews), "The supplied recovery schedule", "day", notes)
    trt = int(fixed.ends.max(initial=0)) / TICKS
    horizon = rounded_horizon(trt) if horizon_days is None else horizon_days
    _note_horizon(horizon_days, horizon, trt, notes)
    return Course.of(polynomial, levels, fixed.bridges, horizon)(fixed.ends, time_weight)


def _try_rules(
    problem: Problem,
    front: Front,
    damage: ArrayLike | None,
    traffic: ArrayLike | None,
    weight: float,
    seed: int,
) -> dict[str, dict[str, float]]:
    """Score the agency rules. They join the front, so that no rule ever beats the plan."""
    n, free = len(problem.service), problem.free
    busy = None if traffic is None else per_bridge(traffic, n, "the traffic")[free]
    severity = per_bridge(-problem.service if damage is None else damage, n, "the damage")[free]
    last_fixed = int(problem.fixed.ends.max(initial=0))
    rules = {}
    for rule, orders in agency_orders(severity, busy, stream(seed, "recovery rules")).items():
        found = [front.offer(order) for order in orders]
        trt = float(np.mean([max(one.span, last_fixed) / TICKS for one in found]))
        srt = float(np.mean([one.skew for one in found]))
        rules[rule] = {"trt": trt, "srt": srt, "objective": weight * trt + (1 - weight) * srt}
    return rules


def _check_objective(time_weight: float, horizon_days: float | None) -> None:
    if not 0 <= time_weight <= 1:
        raise InputError(f"The time weight must be from 0 to 1, not {time_weight}.")
    if horizon_days is not None and not 0 < horizon_days < math.inf:
        raise InputError(f"The horizon must be a number of days above 0, not {horizon_days}.")


def _note_horizon(given: float | None, horizon: float, trt: float, notes: Notes) -> None:
    if given is None and horizon:
        notes.assume(f"SRT looks {horizon:,g} days ahead, at least twice any schedule's TRT.")
    elif horizon < 2 * trt:
        notes.warn(
            f"The horizon of {horizon:,g} days is less than twice the TRT of {trt:,g} days, so SRT "
            "can reward delaying a repair. Raise horizon_days or leave it out."
        )
