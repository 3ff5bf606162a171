"""The rows of the integer programme that make the crews finish by a deadline.

Crossings that take equally long are counted, never named, and so are crews where they can be:
otherwise the solver would prove the same thing again for every renumbering.
"""

from collections.abc import Callable

import numpy as np

from resgis.arrays import Floats, Ints
from resgis.stages.emergency.problem import Problem
from resgis.stages.emergency.programme import Programme
from resgis.stages.scheduling.ticks import NEVER, common_step

_MOST_PATTERNS = 1500

Shares = Callable[[Floats], list[Ints]]
"""Reads from a solution how many crossings of each size each crew of a group builds."""


def limit_loads(
    programme: Programme, build: Ints, problem: Problem, deadline: int
) -> Callable[[Floats], Ints]:
    """Add the rows, and return a function that reads the order of work from a solution."""
    new = problem.new(problem.earliest <= deadline)
    if deadline == NEVER:
        return lambda x: new[x[build[new]] > 0.5]
    work = problem.work[new]
    sizes = np.unique(work[work > 0])[::-1]
    supply = np.array([(work == size).sum() for size in sizes], dtype=np.int64)
    rows = [dict.fromkeys(build[new[work == size]].tolist(), 1.0) for size in sizes]
    opens, counts = np.unique(problem.crews.stays(len(new))[0], return_counts=True)
    groups = [
        (opened, _group(programme, rows, sizes, supply, deadline - opened, count))
        for opened, count in zip(opens.tolist(), counts.tolist(), strict=True)
        if opened < deadline and len(sizes)
    ]
    for row in rows:
        programme.at_most(row, 0)

    def order(x: Floats) -> Ints:
        built = new[x[build[new]] > 0.5]
        queues = [built[problem.work[built] == size].tolist() for size in sizes]
        starts = dict.fromkeys(built.tolist(), -1)
        for opened, shares in groups:
            for share in shares(x):
                clock = opened
                for k in np.repeat(np.arange(len(sizes)), share):
                    if queues[k]:
                        starts[queues[k].pop()], clock = clock, clock + sizes[k]
        return np.array(sorted(starts, key=starts.__getitem__), dtype=np.int64)

    return order


def _group(
    programme: Programme,
    rows: list[dict[int, float]],
    sizes: Ints,
    supply: Ints,
    room: int,
    n_crews: int,
) -> Shares:
    """Let crews that all have this much time take crossings off the rows."""
    patterns = _patterns(sizes.tolist(), supply.tolist(), room)
    if patterns is not None:
        uses = programme.variables(len(patterns), whole=True, most=n_crews)
        programme.at_most(dict.fromkeys(uses, 1), n_crews)
        for pattern, k in zip(*np.nonzero(patterns), strict=True):
            rows[k][uses[pattern]] = -patterns[pattern, k]
        return lambda x: list(np.repeat(patterns, np.rint(x[uses]).astype(int), axis=0))
    step = common_step(sizes)
    unit = max(step, int(sizes[0]) // 100)
    crews = [programme.variables(len(sizes), whole=True, most=supply) for _ in range(n_crews)]
    for takes in crews:
        programme.at_most(dict(zip(takes, sizes / unit, strict=True)), room // step * step / unit)
        for row, variable in zip(rows, takes, strict=True):
            row[variable] = -1
    return lambda x: [np.rint(x[takes]).astype(np.int64) for takes in crews]


def _patterns(sizes: list[int], supply: list[int], room: int) -> Ints | None:
    """Every way to fill one crew's time so that nothing more fits; None if there are many."""
    partial: list[tuple[tuple[int, ...], int]] = [((), room)]
    for k, (size, available) in enumerate(zip(sizes, supply, strict=True)):
        partial = [
            ((*counts, count), left - count * size)
            for counts, left in partial
            for most in [min(available, left // size)]
            for count in range(most if k == len(sizes) - 1 else 0, most + 1)
        ]
        if len(partial) > _MOST_PATTERNS:
            return None
    patterns = np.array([counts for counts, _ in partial], dtype=np.int64)
    left = np.array([left for _, left in partial])[:, np.newaxis]
    return np.asarray(patterns[~((patterns < supply) & (left >= sizes)).any(axis=1)])
