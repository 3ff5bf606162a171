"""The rows of a schedule: checking those that the user gives, and numbering the crews."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from resgis.arrays import Floats, Ints
from resgis.errors import InputError
from resgis.notes import Notes
from resgis.stages.scheduling.crews import Crews
from resgis.stages.scheduling.ticks import TICKS, to_ticks


@dataclass(frozen=True)
class Repair:
    """One crew's unbroken work on one bridge.

    Attributes
    ----------
    bridge
        The bridge's position in the arrays given, from 0.
    start, end
        Since the earthquake: hours for a temporary crossing, days for a repair.
    crew
        From 1. It may be left out of work that you supply.
    """

    bridge: int
    start: float
    end: float
    crew: int | None = None


@dataclass(frozen=True)
class Fixed:
    """Work whose times are given, in ticks and by bridge. A crew of 0 is not named."""

    bridges: Ints
    starts: Ints
    ends: Ints
    crews: Ints

    @classmethod
    def of(cls, repairs: Sequence[Repair], n_bridges: int, now: float | None = None) -> "Fixed":
        rows = sorted(repairs, key=lambda repair: repair.bridge)
        bridges = np.array([row.bridge for row in rows], dtype=np.int64)
        if ((bridges < 0) | (bridges >= n_bridges)).any() or (np.diff(bridges) == 0).any():
            raise InputError(f"Repairs must name bridges from 0 to {n_bridges - 1}, each once.")
        starts = to_ticks([row.start for row in rows], "The starts of repairs")
        ends = to_ticks([row.end for row in rows], "The ends of repairs")
        if (ends < starts).any():
            raise InputError(f"Bridge {bridges[ends < starts][0]} is done before it is started.")
        if now is not None and (later := starts > to_ticks(now, "The present times")).any():
            raise InputError(f"Bridge {bridges[later][0]} starts after the present time, {now:g}.")
        if any(row.crew is not None and row.crew < 1 for row in rows):
            raise InputError("Crews are numbered from 1.")
        return cls(bridges, starts, ends, np.array([row.crew or 0 for row in rows], np.int64))

    def warn_of_shortage(self, crews: Crews, what: str, unit: str, notes: Notes) -> None:
        if shortage := crews.first_shortage(self.starts, self.ends):
            time, busy, there = shortage
            notes.warn(
                f"{what} has {busy:,} jobs running at {unit} {time / TICKS:g}, but the number of "
                f"crews is then {there:,}. Its times are taken as given."
            )


def per_bridge(values: ArrayLike, n_bridges: int, what: str) -> Floats:
    array = np.array(values, dtype=float)
    if array.shape != (n_bridges,):
        raise InputError(f"Give {what} of each of {n_bridges} bridges.")
    return array


def numbered(
    bridges: Ints, starts: Ints, ends: Ints, fixed: Fixed, crews: Crews
) -> tuple[Repair, ...]:
    """The new and the fixed work by start, each job with the lowest crew number that is free."""
    named = np.append(np.zeros(len(bridges), dtype=np.int64), fixed.crews)
    bridges = np.append(bridges, fixed.bridges)
    starts, ends = np.append(starts, fixed.starts), np.append(ends, fixed.ends)
    numbers = _lowest_free(starts, ends, named)
    if not named.any() and (np.diff(crews.counts) < 0).any():
        # Numbering from the last day back lets the crews that stay keep the low numbers.
        backwards = _lowest_free(-ends, -starts, named)
        fewest = np.minimum(crews.at(starts), crews.at(ends - 1))
        if (backwards > fewest).sum() < (numbers > fewest).sum():
            numbers = backwards
    return tuple(
        Repair(int(bridges[k]), int(starts[k]) / TICKS, int(ends[k]) / TICKS, int(numbers[k]))
        for k in np.lexsort((bridges, ends, numbers, starts))
    )


def _lowest_free(starts: Ints, ends: Ints, named: Ints) -> Ints:
    numbers = named.copy()
    working: list[tuple[int, int]] = []
    for job in np.lexsort((ends, starts)):
        while working and working[0][0] <= starts[job]:
            heapq.heappop(working)
        if not numbers[job]:
            taken = {number for _, number in working}
            taken.update(named[(named > 0) & (starts < ends[job]) & (ends > starts[job])].tolist())
            numbers[job] = min(set(range(1, len(taken) + 2)) - taken)
        heapq.heappush(working, (int(ends[job]), int(numbers[job])))
    return numbers
