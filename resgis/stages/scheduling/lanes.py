"""Schedules as jobs on lanes, the unbroken stays of crews, and evening those out."""

from typing import NamedTuple

import numpy as np

from resgis.arrays import Bools, Ints, kernel
from resgis.stages.scheduling.crews import Crews
from resgis.stages.scheduling.ticks import NEVER

# All 2^10 ways to share these out are tried, which takes a few microseconds.
_JOBS_TO_SHARE = 10


class Lanes(NamedTuple):
    """Job j is on lane ``of_job[j]``, and each lane does its jobs as they come in ``order``."""

    opens: Ints
    closes: Ints
    order: Ints
    of_job: Ints

    @classmethod
    def dealt(cls, durations: Ints, crews: Crews, order: Ints) -> "Lanes":
        """The lanes of the schedule that ``Crews.ends`` makes of this order."""
        ends = crews.ends(durations, order)
        order = order[np.lexsort((durations[order] > 0, (ends - durations)[order]))].astype(
            np.int64
        )
        counts = np.minimum(crews.counts, max(len(order), 1))
        opens = np.repeat(crews.times, np.maximum(np.diff(counts, prepend=0), 0))
        lanes = cls(opens, np.full(len(opens), NEVER), order, np.zeros(len(order), dtype=np.int64))
        leavings = np.repeat(crews.times[1:], np.maximum(-np.diff(counts), 0))
        _deal(durations, ends, np.append(leavings, NEVER), lanes)
        return lanes

    def ends(self, durations: Ints) -> Ints:
        ends = np.zeros(len(durations), dtype=np.int64)
        lay_out(durations, self, self.opens.copy(), ends)
        return ends

    def by_start(self, durations: Ints) -> Ints:
        """An order in which ``Crews.ends`` finishes no job later than the lanes do."""
        starts = self.ends(durations) - durations
        return self.order[np.argsort(starts[self.order], kind="stable")]

    def span(self, durations: Ints) -> int:
        return int(self.ends(durations).max(initial=0))

    def balanced(
        self,
        durations: Ints,
        target: int,
        rounds: int,
        rng: np.random.Generator,
        movable: Bools | None = None,
    ) -> "Lanes":
        """Share out the jobs of two lanes afresh, again and again, until all end by ``target``."""
        lanes = self._replace(of_job=self.of_job.copy())
        if len(self.opens) > 1:
            jobs = np.flatnonzero((durations > 0) & (True if movable is None else movable))
            _balance(durations, lanes, jobs, int(target), int(rounds), dice(rng))
        return lanes


def dice(rng: np.random.Generator) -> Ints:
    """The state for ``roll``. A NumPy generator would take seconds to compile into a kernel."""
    return rng.integers(2**62, size=1, dtype=np.int64)


@kernel
def roll(state: Ints, sides: int) -> int:
    """A number below ``sides``, from the top of Knuth's 64-bit congruential generator."""
    state[0] = state[0] * 6364136223846793005 + 1442695040888963407
    return int((((state[0] >> 33) & 0x7FFFFFFF) * sides) >> 31)


@kernel
def lay_out(durations: Ints, lanes: Lanes, clock: Ints, ends: Ints) -> int:
    """Fill in the jobs' ends, and return the last; NEVER if a lane closes too soon."""
    for lane in range(len(clock)):
        clock[lane] = lanes.opens[lane]
    span = 0
    for job in lanes.order:
        lane = lanes.of_job[job]
        clock[lane] += durations[job]
        ends[job] = clock[lane]
        if clock[lane] > lanes.closes[lane]:
            return NEVER
        span = max(span, clock[lane])
    return span


@kernel
def _deal(durations: Ints, ends: Ints, leavings: Ints, lanes: Lanes) -> None:
    """In order of time, each job takes an idle lane, and so does each crew that leaves."""
    clock = lanes.opens.copy()
    position = left = 0
    while position < len(lanes.order) or leavings[left] < NEVER:
        job, start = -1, NEVER
        if position < len(lanes.order):
            job = lanes.order[position]
            start = ends[job] - durations[job]
        time, idle = min(start, leavings[left]), -1
        for lane in range(len(clock)):
            if clock[lane] <= time and (idle < 0 or clock[lane] > clock[idle]):
                idle = lane
        if leavings[left] <= start:
            lanes.closes[idle], clock[idle] = time, NEVER
            left += 1
        else:
            lanes.of_job[job], clock[idle] = idle, ends[job]
            position += 1


@kernel
def _balance(
    durations: Ints, lanes: Lanes, movable: Ints, target: int, rounds: int, state: Ints
) -> None:
    opens, closes, n_lanes = lanes.opens, lanes.closes, len(lanes.opens)
    of_job, clock = lanes.of_job.copy(), opens.copy()
    for job in range(len(durations)):
        clock[of_job[job]] += durations[job]
    picked = np.empty(len(durations), dtype=np.int64)
    shifts = np.empty(1 << _JOBS_TO_SHARE, dtype=np.int64)
    best, stalled = NEVER, 0
    for _ in range(rounds + 1):
        latest, span = 0, 0
        for lane in range(n_lanes):
            if clock[lane] > max(span, opens[lane]):
                latest, span = lane, clock[lane]
        if span < best:
            best, stalled = span, 0
            for job in range(len(durations)):
                lanes.of_job[job] = of_job[job]
        if best <= target:
            return
        stalled += 1
        # Jobs change lanes without a gain only once nothing else helps, as that spoils the order.
        wander = stalled > 2 * n_lanes
        one = roll(state, n_lanes) if wander and stalled % 2 else latest
        other = (one + 1 + roll(state, n_lanes - 1)) % n_lanes
        count = 0
        for job in movable:
            if of_job[job] == one or of_job[job] == other:
                picked[count] = job
                count += 1
        shifts[0] = 0
        size = min(count, _JOBS_TO_SHARE)
        for k in range(size):
            swap = k + roll(state, count - k)
            picked[k], picked[swap] = picked[swap], picked[k]
            away = durations[picked[k]] if of_job[picked[k]] == one else -durations[picked[k]]
            for subset in range(1 << k):
                shifts[subset + (1 << k)] = shifts[subset] + away
        # Now and then the present split is ruled out, to leave a local optimum.
        kick = wander and stalled % (8 * n_lanes) == 0
        chosen, least, ties = 0, np.inf, 0
        for subset in range(1 << size):
            here, there = clock[one] - shifts[subset], clock[other] + shifts[subset]
            if here > closes[one] or there > closes[other] or (kick and shifts[subset] == 0):
                continue
            late_here = float(max(here - target, 0)) if here > opens[one] else 0.0
            late_there = float(max(there - target, 0)) if there > opens[other] else 0.0
            excess = late_here * late_here + late_there * late_there
            if excess < least:
                chosen, least, ties = subset, excess, 1
            elif wander and excess == least:
                ties += 1
                if roll(state, ties) == 0:
                    chosen = subset
        clock[one] -= shifts[chosen]
        clock[other] += shifts[chosen]
        for k in range(size):
            if chosen >> k & 1:
                of_job[picked[k]] = one + other - of_job[picked[k]]
