"""Sets of crossings that reconnect everyone and have none to spare."""

from typing import Any

import numpy as np

from resgis.arrays import Bools, Floats, Ints, kernel
from resgis.stages.emergency.islands import Islands, route
from resgis.stages.scheduling.ticks import NEVER

# A literal True would compile the search a second time.
_ADD: Any = np.True_


def grown(islands: Islands, costs: Ints, appeal: Floats | None = None) -> Bools:
    """Connect the island with the least cost for its appeal, again and again, then trim.

    A bridge that costs NEVER is not to be used; the others must be enough.
    """
    appeal = np.ones(len(islands.stranded)) if appeal is None else appeal
    chosen = np.zeros(len(costs), dtype=bool)
    _grow(islands, costs.copy(), appeal, chosen)
    return trimmed(islands, chosen, np.argsort(-costs, kind="stable"))


def trimmed(islands: Islands, chosen: Bools, order: Ints) -> Bools:
    """Drop each bridge of ``order`` in turn if all are connected without it."""
    costs = np.where(chosen, 0, NEVER).astype(np.int64)
    _trim(islands, costs, order.astype(np.int64))
    return np.asarray(costs == 0)


def improved(islands: Islands, costs: Ints, chosen: Bools, tries: int) -> Bools:
    """Do without one crossing at a time, and keep the result if it is cheaper."""
    dearest = np.argsort(-costs, kind="stable")
    appeal = np.ones(len(islands.stranded))
    for bridge in dearest[chosen[dearest]][:tries]:
        if not chosen[bridge]:
            continue
        trial, left = chosen.copy(), np.where(chosen, 0, costs)
        trial[bridge], left[bridge] = False, NEVER
        if _grow(islands, left, appeal, trial):
            trial = trimmed(islands, trial, dearest)
            if costs[trial].sum() < costs[chosen].sum():
                chosen = trial
    return chosen


def every_minimal_set(islands: Islands, n_bridges: int) -> list[Bools]:
    """By trying all 2^n sets side by side."""
    sets = np.arange(1 << n_bridges)
    masks = [int((1 << islands.bridges_of(arc)).sum()) for arc in range(len(islands.tail))]
    reached = np.zeros((len(islands.into) - 1, len(sets)), dtype=bool)
    reached[0], count = True, -1
    arcs = set(zip(islands.tail.tolist(), islands.head.tolist(), masks, strict=True))
    while count < (count := int(reached.sum())):
        for tail, head, mask in arcs:
            reached[tail] |= reached[head] & (sets & mask == mask)
    enough = np.asarray(reached[islands.stranded].all(axis=0))
    bits = 1 << np.arange(n_bridges)
    has = sets[:, np.newaxis] & bits > 0
    spare = (has & enough[sets[:, np.newaxis] ^ bits]).any(axis=1)
    return list(has[enough & ~spare])


@kernel
def _grow(islands: Islands, costs: Ints, appeal: Floats, chosen: Bools) -> bool:
    size = len(islands.into) - 1
    cost, onward = np.empty(size, dtype=np.int64), np.empty(size, dtype=np.int64)
    while True:
        route(islands, costs, _ADD, cost, onward)
        best, least = 0, np.inf
        for k, node in enumerate(islands.stranded):
            if cost[node] == NEVER:
                return False
            if cost[node] > 0 and cost[node] / appeal[k] < least:
                best, least = node, cost[node] / appeal[k]
        # At the end, take in the routes that cost nothing.
        for node in islands.stranded:
            if best == 0 or node == best:
                while node:
                    arc = onward[node]
                    for k in range(islands.first[arc], islands.first[arc + 1]):
                        chosen[islands.needs[k]], costs[islands.needs[k]] = True, 0
                    node = islands.head[arc]
        if best == 0:
            return True


@kernel
def _trim(islands: Islands, costs: Ints, order: Ints) -> None:
    size = len(islands.into) - 1
    cost, onward = np.empty(size, dtype=np.int64), np.empty(size, dtype=np.int64)
    for bridge in order:
        if costs[bridge] == 0:
            costs[bridge] = NEVER
            route(islands, costs, _ADD, cost, onward)
            for node in islands.stranded:
                if cost[node] == NEVER:
                    costs[bridge] = 0
