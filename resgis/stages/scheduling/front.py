"""The schedules found so far that no other beats in both span and skew."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from resgis.arrays import Ints
from resgis.stages.scheduling.crews import Crews
from resgis.stages.scheduling.jobs import Jobs
from resgis.stages.scheduling.ticks import TICKS

SAME_SKEW = 1e-12
"""Skews this close, relatively, differ only by rounding."""


class Found(NamedTuple):
    """An order of the free jobs, with its span in ticks and its skew."""

    span: int
    skew: float
    order: Ints


@dataclass
class Front:
    """``found`` runs from the shortest span to the least skew."""

    jobs: Jobs
    crews: Crews
    found: list[Found] = field(default_factory=list)

    def offer(self, order: Ints) -> Found:
        """Score an order, and keep it unless it is beaten."""
        ends = self.crews.ends(self.jobs.durations, order)
        by_start = order[np.argsort((ends - self.jobs.durations)[order], kind="stable")]
        new = Found(*self.jobs.score(ends), by_start.astype(np.int64))
        self.keep(new)
        return new

    def keep(self, new: Found) -> None:
        if not any(_as_good(old, new) for old in self.found):
            others = [old for old in self.found if not _as_good(new, old)]
            self.found = sorted([*others, new], key=lambda found: found.span)

    def best(self, weight: float) -> Found:
        """The least of weight x span + (1 - weight) x skew."""
        return min(self.found, key=lambda f: weight * f.span / TICKS + (1 - weight) * f.skew)


def _as_good(one: Found, other: Found) -> bool:
    return one.span <= other.span and one.skew <= other.skew * (1 + SAME_SKEW)
