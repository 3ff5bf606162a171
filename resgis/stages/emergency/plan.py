"""Stage II as one call: the quickest way to reconnect everyone, and the score of any other."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from resgis.arrays import Bools, Floats, Ints
from resgis.errors import InputError
from resgis.metrics.system import System
from resgis.notes import Notes, Progress, listing, no_progress, notes_or_warnings
from resgis.parallel import stream
from resgis.stages.emergency.islands import Severed, reaches_facility, sever
from resgis.stages.emergency.problem import Problem
from resgis.stages.emergency.search import SAME_TIME, search
from resgis.stages.scheduling.crews import Crews
from resgis.stages.scheduling.effort import Effort
from resgis.stages.scheduling.repairs import Fixed, Repair, numbered, per_bridge
from resgis.stages.scheduling.rules import agency_orders, bridge_traffic
from resgis.stages.scheduling.ticks import NEVER, TICKS, from_ticks, to_ticks


@dataclass(frozen=True)
class Reconnection:
    """When places get their way to a facility back. Times are hours since the earthquake.

    Attributes
    ----------
    hours
        When the last place is reconnected, of those that ever are.
    person_hours
        The wait of those places times their people.
    cut_off
        For each place of the system: it could reach a facility before the event, but not after.
    unreachable
        For each place: it has no way even in the end. This includes those that never had one.
    reconnected_hours
        For each place; NaN if it is not cut off, or is never reconnected.
    """

    hours: float
    person_hours: float
    cut_off: Bools
    unreachable: Bools
    reconnected_hours: Floats


@dataclass(frozen=True)
class EmergencyPlan(Reconnection):
    """The chosen crossings with their ``Reconnection``, their bound and their rivals.

    Attributes
    ----------
    schedule
        Every crossing by start, those already started included.
    lower_bound_hours
        No plan is quicker than this.
    optimal
        Whether the plan meets its bound, to one part in 100,000.
    rules
        The ``hours`` and ``person_hours`` of each agency rule. Random is a mean of 20 orders.
    timed_out
        Whether the time limit cut the search short.
    """

    schedule: tuple[Repair, ...]
    lower_bound_hours: float
    optimal: bool
    rules: dict[str, dict[str, float]]
    timed_out: bool
    _problem: Problem = field(repr=False, compare=False)
    _order: Ints = field(repr=False, compare=False)


def plan_emergency(
    system: System,
    hours: ArrayLike,
    *,
    closed: ArrayLike,
    crews: int = 2,
    started: Sequence[Repair] = (),
    now: float = 0,
    damage: ArrayLike | None = None,
    effort: float = 1,
    time_limit_seconds: float | None = None,
    seed: int = 1,
    progress: Progress = no_progress,
    notes: Notes | None = None,
) -> EmergencyPlan:
    """Choose and schedule temporary crossings until every place can reach a facility again.

    The time is minimized, by any open route. Among equally quick plans, the search prefers the
    one whose people wait least, and it builds no crossing that the plan could do without.

    Parameters
    ----------
    hours
        How long each bridge's crossing takes one crew; infinite if it cannot have one. Only the
        closed bridges' values are used.
    closed
        Whether each bridge is closed, such as ``damage >= 3``.
    started, now
        For replanning: the crossings done or under way, and the hour from which others can start.
    damage
        Each bridge's damage state, for the comparison with serving the most damaged first. By
        default the longest crossing counts as the most damaged.
    effort
        Scales every budget of the search. At 0, only quick rules are tried.
    time_limit_seconds
        Stop searching after about this long. Results then depend on the machine.

    Examples
    --------
    A road leads from a hospital over two bridges to two villages:

    >>> import pandas as pd, resgis
    >>> nodes = pd.DataFrame(
    ...     {"id": ["h", "a", "b"], "lon": [-90.0, -90.1, -90.2], "lat": 35, "facility": [1, 0, 0]}
    ... )
    >>> links = pd.DataFrame({"id": ["ha", "ab"], "from": ["h", "a"], "to": ["a", "b"], "adt": 900})
    >>> network = resgis.read_network(nodes=nodes, links=links)
    >>> bridges = pd.DataFrame({"id": ["near", "far"], "links": [("ha",), ("ab",)]})
    >>> system = resgis.build_system(network, bridges, resgis.locate_sites(network))
    >>> plan = plan_emergency(system, [35, 20], closed=[True, True], crews=1)
    >>> [system.bridge_ids[job.bridge] for job in plan.schedule], plan.hours, plan.optimal
    (['near', 'far'], 55.0, True)
    """
    notes = notes_or_warnings(notes)
    budget = Effort(effort, time_limit_seconds, seed, progress=progress)
    shut = _checked_closures(system, closed)
    times = per_bridge(hours, len(shut), "the hours")
    severity = per_bridge(hours if damage is None else damage, len(shut), "the damage")
    fixed = Fixed.of(started, len(shut), now)
    all_crews = _checked_crews(crews)
    fixed.warn_of_shortage(all_crews, "The work already started", "hour", notes)
    times[fixed.bridges] = 0
    hopeless = times == np.inf
    work = to_ticks(np.where(shut & ~hopeless, times, 0), "The hours of closed bridges")
    severed = sever(system, shut, hopeless, reaches_facility(system, np.zeros_like(shut)))
    bridges = severed.bridges
    left = all_crews.left_by(fixed.starts, fixed.ends, int(to_ticks(now, "The present times")))
    problem = Problem(severed.islands, work[bridges], _ends(fixed, len(shut), -1)[bridges], left)

    rules, known = _try_rules(problem, severity[bridges], bridge_traffic(system)[bridges], seed)
    best, bound = search(problem, known, budget)
    ends = problem.ends(best.order)
    reconnection = _reconnection(system, severed, ends)
    optimal = bound >= best.span * (1 - SAME_TIME)
    if budget.timed_out:
        notes.warn("The emergency search stopped at its time limit, so a rerun may differ.")
    if not optimal:
        notes.warn(
            f"The emergency plan takes {best.span / TICKS:,g} hours and is not proved the "
            f"quickest; none takes less than {bound / TICKS:,g}. More effort may close the gap."
        )
    if len(stuck := np.flatnonzero(reconnection.cut_off & reconnection.unreachable)):
        notes.warn(
            f"No crossing can reconnect {len(stuck):,} of the places cut off, and the emergency "
            f"hours leave them out: {listing(system.place_ids[k] for k in stuck)}."
        )
    starts = ends[best.order] - problem.work[best.order]
    return EmergencyPlan(
        **vars(reconnection),
        schedule=numbered(bridges[best.order], starts, ends[best.order], fixed, all_crews),
        lower_bound_hours=bound / TICKS,
        optimal=optimal,
        rules=rules,
        timed_out=budget.timed_out,
        _problem=problem,
        _order=best.order,
    )


def score_emergency(
    system: System,
    schedule: Sequence[Repair],
    *,
    closed: ArrayLike,
    crews: int | None = None,
    notes: Notes | None = None,
) -> Reconnection:
    """When a schedule of your own, in hours, reconnects each place.

    Places that it leaves cut off are ``unreachable``, and do not count towards its ``hours``.

    Parameters
    ----------
    closed
        Whether each bridge is closed until its crossing ends.
    crews
        If given, a schedule that needs more than these draws a warning.
    """
    shut = _checked_closures(system, closed)
    fixed = Fixed.of(schedule, len(shut))
    if crews is not None:
        what, notes = "The supplied emergency schedule", notes_or_warnings(notes)
        fixed.warn_of_shortage(_checked_crews(crews), what, "hour", notes)
    ends = _ends(fixed, len(shut), NEVER)
    severed = sever(system, shut, ends == NEVER, reaches_facility(system, np.zeros_like(shut)))
    return _reconnection(system, severed, ends[severed.bridges])


def _try_rules(
    problem: Problem, severity: Floats, traffic: Floats, seed: int
) -> tuple[dict[str, dict[str, float]], list[Ints]]:
    """Each rule works down the crossings that could help anyone, until all are reconnected."""
    new = problem.new(np.ones(len(problem.work), dtype=bool))
    islands, rules, quickest = problem.islands, {}, []
    rng = stream(seed, "emergency rules")
    for rule, orders in agency_orders(severity[new], traffic[new], rng).items():
        opened = [islands.opened_at(problem.ends(new[order]))[islands.stranded] for order in orders]
        spans = np.max(opened, axis=1, initial=0)
        rules[rule] = {
            "hours": float((spans / TICKS).mean()),
            "person_hours": float((np.array(opened) * islands.people).sum(axis=1).mean() / TICKS),
        }
        quickest.append(new[orders[spans.argmin()]])
    return rules, quickest


def _reconnection(system: System, severed: Severed, ends: Ints) -> Reconnection:
    opened = from_ticks(severed.islands.opened_at(ends))[severed.node_of_place]
    hours = np.where(severed.cut_off & ~severed.unreachable, opened, np.nan)
    return Reconnection(
        hours=float(np.nanmax(hours, initial=0)),
        person_hours=float(np.nansum(hours * system.population)),
        cut_off=severed.cut_off,
        unreachable=severed.unreachable,
        reconnected_hours=hours,
    )


def _ends(fixed: Fixed, n_bridges: int, otherwise: int) -> Ints:
    ends = np.full(n_bridges, otherwise, dtype=np.int64)
    ends[fixed.bridges] = fixed.ends
    return ends


def _checked_closures(system: System, closed: ArrayLike) -> Bools:
    if not len(system.facility_nodes):
        raise InputError("Places can only be reconnected if the system has a facility.")
    flags = per_bridge(closed, len(system.bridge_ids), "the closure")
    if not np.isin(flags, (0, 1)).all():
        raise InputError("`closed` takes True or False for each bridge, such as damage >= 3.")
    return flags.astype(bool)


def _checked_crews(crews: int) -> Crews:
    if np.ndim(crews):
        raise InputError("The emergency crews are one number.")
    return Crews.of(crews)
