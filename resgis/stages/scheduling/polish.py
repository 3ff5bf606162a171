"""Local search over the jobs' lanes and order."""

import numpy as np

from resgis.arrays import Ints, kernel
from resgis.stages.scheduling.jobs import Jobs, chain, skew, sort_by
from resgis.stages.scheduling.lanes import Lanes, dice, lay_out, roll
from resgis.stages.scheduling.ticks import NEVER, TICKS

_FINE = 1 << 24


def polish(
    jobs: Jobs,
    lanes: Lanes,
    *,
    weight: float,
    moves: int,
    scores: int,
    heat: float,
    rng: np.random.Generator,
    deadline: int = NEVER,
) -> Lanes:
    """Lower weight x span + (1 - weight) x skew by threshold annealing.

    The metric is supermodular, so the jobs' present gains flatter every other schedule. A move
    that is no better even by them is turned down at once; at most ``scores`` are scored exactly.
    A move that is worse by less than ``heat`` may be taken at first. The lanes as given must
    meet the ``deadline``.
    """
    closes = np.minimum(lanes.closes, deadline)
    best = Lanes(lanes.opens, closes, lanes.by_start(jobs.durations), lanes.of_job.copy())
    if len(best.order) > 1 and moves > 0:
        finishing = np.argsort(np.append(best.ends(jobs.durations), jobs.fixed_ends), kind="stable")
        budget = float(weight), int(moves), int(scores), float(heat)
        _anneal(jobs, best, finishing.astype(np.int64), *budget, dice(rng))
    return best._replace(closes=lanes.closes)


@kernel
def _anneal(
    jobs: Jobs,
    best: Lanes,
    finishing: Ints,
    weight: float,
    moves: int,
    scores: int,
    heat: float,
    state: Ints,
) -> None:
    durations, n, total = jobs.durations, len(jobs.durations), len(jobs.keep)
    now = Lanes(best.opens, best.closes, best.order.copy(), best.of_job.copy())
    trial = Lanes(best.opens, best.closes, best.order.copy(), best.of_job.copy())
    clock, starts = best.opens.copy(), durations.copy()
    ends = np.empty(total, dtype=np.int64)
    last_fixed = 0
    for job in range(n, total):
        ends[job] = jobs.fixed_ends[job - n]
        last_fixed = max(last_fixed, ends[job])
    left, gains, exact = np.empty(len(jobs.coefficients)), np.empty(total), np.empty(total)
    cost = least = np.inf
    margin, scored = 0.0, 0
    for move in range(moves + 1):
        if move:
            _copy(now, trial)
            _change(durations, trial, state)
        span = lay_out(durations, trial, clock, ends)
        if span == NEVER:
            continue
        time_cost = weight * max(span, last_fixed) / TICKS
        cooled = heat * (1 - move / moves) ** 4
        limit = cost * (1 - 1e-13) + cooled * roll(state, _FINE) / _FINE
        if move:
            # When exact scores run short, they are saved for the moves that promise most.
            margin *= 0.999
            if time_cost + (1 - weight) * skew(jobs, ends, gains) >= limit - margin:
                continue
            scored += 1
            if scored > scores:
                return
            if scored > scores * (0.02 + 0.98 * move / moves):
                margin = max(2 * margin, 1e-10 * cost)
        sort_by(finishing, ends)
        chain(jobs, finishing, left, exact)
        new_cost = time_cost + (1 - weight) * skew(jobs, ends, exact)
        if new_cost < limit:
            cost, gains, exact = new_cost, exact, gains
            for job in range(n):
                starts[job] = ends[job] - durations[job]
            sort_by(trial.order, starts)
            _copy(trial, now)
            if cost < least:
                least = cost
                _copy(trial, best)


@kernel
def _copy(source: Lanes, copy: Lanes) -> None:
    for k in range(len(source.order)):
        copy.order[k] = source.order[k]
    for k in range(len(source.order)):
        copy.of_job[k] = source.of_job[k]


@kernel
def _change(durations: Ints, lanes: Lanes, state: Ints) -> None:
    """One random move between two places in the order, which are more often near than far."""
    order, of_job, n = lanes.order, lanes.of_job, len(lanes.order)
    here = roll(state, n)
    reach = 1 + roll(state, max((n - 1) >> roll(state, 3 + (n > 64) + 2 * (n > 256)), 1))
    step = 1 if roll(state, _FINE) % 2 else -1
    there = (here + n + step * reach) % n
    job, kind = order[here], roll(state, _FINE) % 8
    if kind == 0:
        # Equally long jobs can change places without moving any other.
        for _ in range(min(n, 32)):
            if durations[order[there]] == durations[job] and there != here:
                break
            there = (there + n + step) % n
    other = order[there]
    one_lane, other_lane = of_job[job], of_job[other]
    if kind <= 2:
        order[here], order[there] = other, job
        of_job[job], of_job[other] = other_lane, one_lane
    elif kind == 3:
        of_job[job], of_job[other] = other_lane, one_lane
    elif kind == 4:
        for position in range(min(here, there), n):
            lane = of_job[order[position]]
            if lane in (one_lane, other_lane):
                of_job[order[position]] = one_lane + other_lane - lane
    else:
        step = 1 if there > here else -1
        for position in range(here, there, step):
            order[position] = order[position + step]
        order[there] = job
        if kind == 5:
            of_job[job] = roll(state, len(lanes.opens))
