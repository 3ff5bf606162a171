"""Schedules worked out the slow and plain way, to check the fast one against."""

import math
from collections import defaultdict
from itertools import combinations, pairwise, permutations, product

import networkx as nx
import numpy as np
from made_up_systems import bridges_of, graph_of

from resgis.metrics.polynomial import Polynomial

TINY = 1e-9


def random_polynomial(rng, n_bridges, n_terms=12, longest=3):
    sizes = rng.integers(0, min(longest, n_bridges) + 1, n_terms)
    terms = [np.sort(rng.choice(n_bridges, size, replace=False)) for size in sizes]
    start = np.append(0, np.cumsum(sizes))
    return Polynomial(n_bridges, start, np.concatenate(terms).astype(np.int32), rng.random(n_terms))


def value_of(metric, x):
    terms = (metric.bridges[a:b] for a, b in pairwise(metric.start))
    weighed = zip(metric.coefficients, terms, strict=True)
    return sum(c * math.prod(x[b] for b in term) for c, term in weighed)


def crews_at(crews, time):
    pairs = [(0, crews)] if isinstance(crews, int) else crews
    return [count for since, count in pairs if since <= time + TINY][-1]


def changes_of(crews):
    return [] if isinstance(crews, int) else [since for since, _ in crews]


def has_room(crews, others, start, end):
    """Whether a job from start to end never makes the jobs outnumber the crews."""
    moments = [start, *changes_of(crews), *(begin for begin, _ in others)]
    return all(
        sum(a <= t + TINY < b for a, b in others) < crews_at(crews, t)
        for t in moments
        if start <= t < end - TINY
    )


def slow_ends(order, days, crews, started=(), now=0):
    spans = {job.bridge: (job.start, job.end) for job in started}
    for bridge in order:
        others = list(spans.values())
        moments = sorted({now, *changes_of(crews), *(end for _, end in others)})
        start = next(
            t for t in moments if t >= now and has_room(crews, others, t, t + days[bridge])
        )
        spans[bridge] = start, start + days[bridge]
    return {bridge: end for bridge, (_, end) in spans.items()}


def slow_trt_and_srt(metric, service, ends, horizon):
    area = moment = 0
    for a, b in pairwise(sorted({0, horizon, *(min(end, horizon) for end in ends.values())})):
        x = [1 if ends.get(k, 0) <= a else level for k, level in enumerate(service)]
        value = value_of(metric, x)
        area, moment = area + value * (b - a), moment + value * (b * b - a * a) / 2
    return max(ends.values(), default=0), moment / area


def assert_feasible(schedule, durations, crews, started=(), now=0):
    assert len({job.bridge for job in schedule}) == len(schedule)
    fixed = {job.bridge: job for job in started}
    assert set(fixed) <= {job.bridge for job in schedule}
    by_crew = defaultdict(list)
    for job in schedule:
        by_crew[job.crew].append((job.start, job.end))
        if job.bridge in fixed:
            assert math.isclose(job.start, fixed[job.bridge].start, abs_tol=1e-8)
            assert math.isclose(job.end, fixed[job.bridge].end, abs_tol=1e-8)
            continue
        assert job.start >= now
        assert math.isclose(job.end - job.start, durations[job.bridge], abs_tol=1e-8)
        others = [(other.start, other.end) for other in schedule if other is not job]
        assert has_room(crews, others, job.start, job.end)
    most = max(crews_at(crews, time) for time in [0, *changes_of(crews)])
    assert set(by_crew) <= set(range(1, max(most, len(started)) + 1))
    for spans in by_crew.values():
        assert all(one[1] <= later[0] for one, later in pairwise(sorted(spans)))


def connected_places(system, closed):
    blocked = {k for k in range(len(system.tail)) if bridges_of(system, k) & set(closed)}
    graph = graph_of(system, blocked)
    nodes = set(system.facility_nodes.tolist())
    nodes |= {node for target in set(nodes) for node in nx.ancestors(graph, target)}
    return {k for k, node in enumerate(system.place_nodes.tolist()) if node in nodes}


def slow_reconnection(system, closed, ends):
    """The hour at which each place that is cut off gets through, by searching at every hour."""
    waiting = set(range(len(system.place_ids))) - connected_places(system, closed)
    hours = {}
    for time in sorted(set(ends.values())):
        still = [bridge for bridge in closed if ends.get(bridge, math.inf) > time]
        for place in waiting & connected_places(system, still):
            hours.setdefault(place, time)
    return hours


def enough_sets(system, closed, possible):
    wanted = connected_places(system, set(closed) - set(possible))
    return [
        set(chosen)
        for size in range(len(possible) + 1)
        for chosen in combinations(possible, size)
        if connected_places(system, set(closed) - set(chosen)) == wanted
    ]


def slow_emergency_hours(system, closed, hours, crews, started=(), now=0):
    """Every set of crossings, on every assignment to crews."""
    fixed = {job.bridge: job.end for job in started}
    free_at = sorted([end for end in fixed.values() if end > now] + [now] * crews)[::-1][:crews]
    sets = enough_sets(system, closed, [b for b in closed if hours[b] < math.inf or b in fixed])
    best = math.inf
    for chosen in (one for one in sets if not any(other < one for other in sets)):
        new = sorted(chosen - set(fixed))
        for crew_of in product(range(crews), repeat=len(new)):
            clock, ends = list(free_at), [fixed[b] for b in chosen if b in fixed]
            for bridge, crew in zip(new, crew_of, strict=True):
                clock[crew] += hours[bridge]
                ends.append(clock[crew])
            best = min(best, max(ends, default=0))
    return best


def slow_least_waiting(system, closed, hours, crews):
    """The least (hours, person-hours) over every order of every set with nothing to spare."""
    sets = enough_sets(system, closed, closed)
    found = []
    for chosen in (one for one in sets if not any(other < one for other in sets)):
        for order in permutations(chosen):
            waits = slow_reconnection(system, closed, slow_ends(order, hours, crews))
            waiting = sum(system.population[place] * hour for place, hour in waits.items())
            found.append((max(waits.values(), default=0), waiting))
    return min(found)
