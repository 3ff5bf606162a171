"""A time before which no schedule can finish a set of jobs."""

from itertools import combinations

import numpy as np

from resgis.arrays import Ints, kernel
from resgis.stages.scheduling.crews import Crews
from resgis.stages.scheduling.ticks import common_step, round_up

_SIZES = 5
_MOST_STEPS_IN_PACKING = 3e7


def least_span(durations: Ints, crews: Crews) -> int:
    """The best of four bounds: total work, the longest job, crowding, and packing two sizes."""
    if not len(durations):
        return 0
    jobs = -np.sort(-durations)
    step = common_step(jobs, crews.times)
    longest = int(crews.ends(jobs[:1], np.zeros(1, dtype=np.int64))[0])
    bound = max(time_for_work(int(jobs.sum()), crews), longest)
    jobs = jobs[jobs > 0]
    if len(jobs):
        bound = max(bound, _crowded(jobs, crews))
        bound = _packed(jobs, crews, round_up(bound, step), step)
    return bound


def time_for_work(work: int, crews: Crews) -> int:
    """When the crews will have had this much time between them."""
    times, counts = crews.times.tolist(), crews.counts.tolist()
    period = 0
    while period + 1 < len(times):
        offered = counts[period] * (times[period + 1] - times[period])
        if offered >= work:
            break
        work, period = work - offered, period + 1
    return int(times[period] - (-work // counts[period]))


def _crowded(jobs: Ints, crews: Crews) -> int:
    """Of the km + 1 longest jobs on m crews, one crew does k + 1, at best the shortest of them."""
    most = int(crews.counts.max())
    sums = np.append(0, np.cumsum(jobs))
    k = np.arange((len(jobs) - 1) // most + 1)
    return int(crews.times[0] + (sums[k * most + 1] - sums[k * most - k]).max())


def _packed(jobs: Ints, crews: Crews, bound: int, step: int) -> int:
    """Shorten the jobs to two sizes, drop those shorter still, and pack that exactly."""
    enough = int(crews.ends(jobs, np.arange(len(jobs))).max())
    if enough <= bound:
        return bound
    opens, closes = crews.stays(len(jobs))
    sizes = np.unique(jobs)[::-1]
    # Least is lost by rounding down to the sizes that end a cluster.
    gaps = sizes - np.append(sizes[1:], 0)
    sizes = sizes[np.sort(np.argsort(-gaps, kind="stable")[:_SIZES])].tolist()
    for long, short in combinations([sizes[0], *sizes], 2):
        n_long = int((jobs >= long).sum())
        n_short = int((jobs >= short).sum()) - n_long
        if len(opens) * n_long * min(n_long, enough // long) > _MOST_STEPS_IN_PACKING:
            continue
        high, trial = enough, bound
        while bound < high:
            room = np.maximum(np.minimum(closes, trial) - opens, 0)
            if _most_short_jobs(room, long, n_long, short) >= n_short:
                high = trial
            else:
                bound = trial + step
            trial = bound + (high - bound) // step // 2 * step
    return bound


@kernel
def _most_short_jobs(room: Ints, long: int, n_long: int, short: int) -> int:
    """How many short jobs fit beside all the long ones; negative if those do not fit."""
    most = np.empty(n_long + 1, dtype=np.int64)
    for placed in range(n_long + 1):
        most[placed] = -1 if placed else 0
    for space in room:
        for placed in range(n_long, -1, -1):
            if most[placed] < 0:
                continue
            before = most[placed]
            for here in range(min(n_long - placed, space // long) + 1):
                beside = before + (space - here * long) // short
                most[placed + here] = max(most[placed + here], beside)
    return int(most[n_long])
