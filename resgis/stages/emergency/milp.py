"""The least work that reconnects everyone, by a deadline or at all, as an integer programme.

Each island sends one unit of flow to node 0 along a tree of arcs that have their crossings. That
is the tightest compact form of a Steiner tree, but it grows with islands times arcs. So an island's
flow is followed only through its neighbourhood, which is widened if the answer leaves it cut off.
Every programme on the way is a relaxation, and so its bound is true.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from resgis.arrays import Bools, Ints
from resgis.stages.emergency.loads import limit_loads
from resgis.stages.emergency.problem import Problem
from resgis.stages.emergency.programme import Programme
from resgis.stages.scheduling.effort import Effort
from resgis.stages.scheduling.ticks import NEVER, common_step, round_up

_FIRST_NEIGHBOURHOOD = 6
_WIDENINGS = 12
_NODES = 300
# A limit on nodes says nothing of the time that one node takes, so size has a budget too.
_VARIABLES_IN_ALL = 200_000
_COST_OF_A_COUNT = 25
_TOLERANCE = 1e-6


class Answer(NamedTuple):
    """``least_work`` is a lower bound: NEVER if nothing meets the deadline.

    ``order`` holds the new crossings of the best solution met, which may leave islands cut off.
    """

    least_work: int
    order: Ints | None


class _Arc(NamedTuple):
    tail: int
    head: int
    needs: frozenset[int]


@dataclass
class Solver:
    problem: Problem
    effort: Effort
    _spent: int = 0
    _arcs: list[_Arc] = field(init=False)
    _leaving: dict[int, list[int]] = field(init=False)
    _regions: dict[int, set[int]] = field(init=False)

    def __post_init__(self) -> None:
        self._arcs = _distinct_arcs(self.problem)
        self._leaving = defaultdict(list)
        for number, arc in enumerate(self._arcs):
            self._leaving[arc.tail].append(number)
        self._regions = {
            node: self._around({node}, _FIRST_NEIGHBOURHOOD)
            for node in self.problem.islands.stranded.tolist()
        }

    def solve(self, deadline: int = NEVER) -> Answer:
        problem, order, least_work = self.problem, None, 0
        step = common_step(problem.work)
        unit = max(step, int(problem.work.max()) // 100)
        for _ in range(_WIDENINGS):
            if self.effort.must_stop():
                break
            programme = Programme()
            usable = problem.earliest <= deadline
            build = programme.variables(len(usable), whole=True, most=usable)
            self._connect(programme, build)
            before = programme.size
            read_order = limit_loads(programme, build, problem, deadline)
            self._spent += before + _COST_OF_A_COUNT * (programme.size - before)
            if self._spent > self.effort.count(_VARIABLES_IN_ALL):
                break
            result = programme.minimize(
                problem.work / unit, self.effort.count(_NODES), self.effort.seconds_left()
            )
            if result.bound == math.inf:
                return Answer(NEVER, None)
            proved = result.bound * (1 - _TOLERANCE) * unit if result.bound > 0 else 0
            stalled = deadline == NEVER and proved <= least_work and order is not None
            least_work = max(least_work, round_up(math.ceil(proved), step))
            if result.x is None:
                self.effort.must_stop()
                break
            order = read_order(result.x)
            open_ = usable & (problem.fixed_ends >= 0)
            open_[order] = True
            if not result.optimal:
                self.effort.must_stop()
            # Without a deadline only the bound is wanted, and ties can go on for long.
            if not self._widen(open_) or stalled:
                break
        return Answer(least_work, order)

    def _connect(self, programme: Programme, build: Ints) -> None:
        driven = programme.variables(len(self._arcs))
        # In a tree a node has one way out, and two nodes are joined one way only.
        sharing: dict[tuple[int, ...], list[int]] = defaultdict(list)
        for number, (tail, head, needs) in enumerate(self._arcs):
            for bridge in sorted(needs):
                sharing[bridge, tail].append(driven[number])
                sharing[bridge, min(tail, head), max(tail, head)].append(driven[number])
        for (bridge, *_), arcs in sharing.items():
            programme.at_most(dict.fromkeys(arcs, 1) | {build[bridge]: -1}, 0)
        for island, region in self._regions.items():
            balance: dict[int, dict[Any, int]] = {node: {} for node in sorted(region)}
            for node in balance:
                numbers = [k for k in self._leaving[node] if self._arcs[k].head != island]
                flows = driven[numbers] if node == island else programme.variables(len(numbers))
                for number, flow in zip(numbers, flows, strict=True):
                    if node != island:
                        programme.at_most({flow: 1, driven[number]: -1}, 0)
                    balance[node][flow] = 1
                    balance.get(self._arcs[number].head, {})[flow] = -1
            for node, terms in balance.items():
                programme.exactly(terms, node == island)

    def _widen(self, open_: Bools) -> bool:
        """Enlarge the neighbourhood of each island that these bridges leave cut off."""
        opened = self.problem.islands.opened_at(np.where(open_, 0, NEVER))
        passable = set(np.flatnonzero(open_).tolist())
        cut_off = [island for island in self._regions if opened[island] == NEVER]
        for island in cut_off:
            region = self._regions[island] | self._around([island], NEVER, passable)
            self._regions[island] = self._around(region, len(region) * 3 // 2)
        return bool(cut_off)

    def _around(
        self, nodes: Iterable[int], most: int, passable: set[int] | None = None
    ) -> set[int]:
        found = sorted(nodes)
        seen = set(found)
        for node in found:
            for arc in (self._arcs[number] for number in self._leaving[node]):
                usable = passable is None or arc.needs <= passable
                if usable and arc.head and arc.head not in seen and len(seen) < most:
                    seen.add(arc.head)
                    found.append(arc.head)
        return seen


def _distinct_arcs(problem: Problem) -> list[_Arc]:
    """The arcs, less those for which another from the same node needs no more and goes as far."""
    islands = problem.islands
    options: dict[tuple[int, int], set[frozenset[int]]] = defaultdict(set)
    for arc, ends in enumerate(zip(islands.tail.tolist(), islands.head.tolist(), strict=True)):
        options[ends].add(frozenset(islands.bridges_of(arc).tolist()))
    return [
        _Arc(tail, head, needs)
        for (tail, head), sets in options.items()
        for needs in sorted(sets, key=sorted)
        if not any(other < needs for other in sets)
        and not (head and any(other <= needs for other in options.get((tail, 0), ())))
    ]
