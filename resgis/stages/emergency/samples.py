"""The emergency over many samples: of the damage, or of the time that crossings take."""

from dataclasses import dataclass, replace

import numpy as np

from resgis.arrays import Bools, Floats, Ints
from resgis.damage.scatter import normal_factors
from resgis.metrics.system import System
from resgis.notes import Progress
from resgis.parallel import Workers, spans, stream
from resgis.stages.emergency.islands import reaches_facility, sever
from resgis.stages.emergency.plan import EmergencyPlan
from resgis.stages.emergency.problem import Problem
from resgis.stages.scheduling.crews import Crews
from resgis.stages.scheduling.ticks import TICKS, to_ticks

_SAMPLES_IN_BLOCK = 16
_INSTANCES_IN_BLOCK = 250
_BALANCING_ROUNDS = 100


def quick_plans(
    system: System,
    hours: Floats,
    closed: Bools,
    *,
    crews: int,
    seed: int,
    workers: Workers,
    progress: Progress,
) -> tuple[Floats, Bools]:
    """For each row of ``hours`` and ``closed``: the hours of a good plan, and its crossings."""
    before = reaches_facility(system, np.zeros(len(system.bridge_ids), dtype=bool))
    rows = [slice(*span) for span in spans(len(closed), _SAMPLES_IN_BLOCK)]
    found = list(
        workers.map(
            _Planner.plan_each,
            _Planner(system, before, Crews.of(crews), seed),
            [(hours[row], closed[row]) for row in rows],
            step="Emergency: samples",
            progress=progress,
        )
    )
    return (
        np.concatenate([np.zeros(0), *(times for times, _ in found)]),
        np.concatenate([closed[:0], *(built for _, built in found)]),
    )


def scattered_hours(
    plan: EmergencyPlan, cov: float, n: int, *, seed: int, workers: Workers, progress: Progress
) -> Floats:
    """How long the plan takes when times vary, and each free crew takes the next crossing."""
    blocks = workers.map(
        _scatter,
        (plan._problem, plan._order, cov, seed),
        spans(n, _INSTANCES_IN_BLOCK),
        step="Emergency: uncertain times",
        progress=progress,
    )
    return np.concatenate(list(blocks))


@dataclass(frozen=True)
class _Planner:
    system: System
    before: Bools
    crews: Crews
    seed: int

    def plan_each(self, block: tuple[Floats, Bools]) -> tuple[Floats, Bools]:
        times, built = np.zeros(len(block[0])), np.zeros_like(block[1])
        served = self.system.place_nodes[self.before[self.system.place_nodes]]
        for row, (hours, closed) in enumerate(zip(*block, strict=True)):
            if reaches_facility(self.system, closed)[served].all():
                continue
            severed = sever(self.system, closed, hours == np.inf, self.before)
            work = to_ticks(hours[severed.bridges], "The hours of closed bridges")
            problem = Problem(severed.islands, work, np.full(len(work), -1), self.crews)
            # The same dice for every sample, so that equal damage always takes equally long.
            rng = stream(self.seed, "emergency samples")
            orders = [
                problem.quickest(set_, _BALANCING_ROUNDS, rng) for set_ in problem.good_sets()
            ]
            lengths = [problem.span(problem.ends(order)) for order in orders]
            times[row] = min(lengths) / TICKS
            built[row, severed.bridges[orders[np.argmin(lengths)]]] = True
        return times, built


def _scatter(shared: tuple[Problem, Ints, float, int], block: tuple[int, int]) -> Floats:
    problem, order, cov, seed = shared
    shape = block[1] - block[0], len(problem.work)
    factors = normal_factors(stream(seed, "emergency times", block[0]), cov, shape)
    drawn = (
        replace(problem, work=work) for work in np.rint(problem.work * factors).astype(np.int64)
    )
    return np.array([one.span(one.ends(order)) / TICKS for one in drawn])
