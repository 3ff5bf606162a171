"""NSGA-II over orders of repair, with the dissertation's population and rates."""

import numpy as np

from resgis.arrays import Floats
from resgis.parallel import stream
from resgis.stages.scheduling.effort import Effort
from resgis.stages.scheduling.front import Front
from resgis.stages.scheduling.ticks import TICKS

_POPULATION = 50
_CROSSOVER = 0.9
_MUTATION = 0.3
_STEP = "Recovery: NSGA-II"


def evolve(front: Front, generations: int, effort: Effort) -> None:
    """Breed from the front, and offer it every child.

    A gene is a job's rank, so that any mix of two parents is an order again.
    """
    if not generations or effort.must_stop():
        return
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.config import Config
    from pymoo.core.problem import Problem
    from pymoo.core.termination import NoTermination
    from pymoo.operators.crossover.ux import UniformCrossover
    from pymoo.operators.mutation.pm import PM

    Config.warnings["not_compiled"] = False
    n = len(front.jobs.durations)
    algorithm = NSGA2(
        pop_size=_POPULATION,
        sampling=_parents(front, stream(effort.seed, "recovery parents")),
        crossover=UniformCrossover(prob=_CROSSOVER),
        mutation=PM(prob=_MUTATION, prob_var=min(2 / n, 0.5), eta=10),
        eliminate_duplicates=False,
    )
    problem = Problem(n_var=n, n_obj=2, xl=0.0, xu=1.0)
    algorithm.setup(problem, termination=NoTermination(), seed=effort.seed)
    for generation in range(generations):
        effort.progress(_STEP, generation, generations)
        if effort.must_stop():
            break
        children = algorithm.ask()
        found = [front.offer(np.argsort(ranks, kind="stable")) for ranks in children.get("X")]
        children.set("F", np.array([(child.span / TICKS, child.skew) for child in found]))
        algorithm.tell(infills=children)
    effort.progress(_STEP, generations, generations)


def _parents(front: Front, rng: np.random.Generator) -> Floats:
    """Orders from all along the front; each after its first use with one job moved."""
    n = len(front.jobs.durations)
    picks = np.linspace(0, len(front.found) - 1, _POPULATION).round().astype(int)
    ranks = np.array([(np.argsort(front.found[k].order) + 0.5) / n for k in picks])
    again = np.flatnonzero(np.diff(picks, prepend=-1) == 0)
    ranks[again, rng.integers(n, size=len(again))] = rng.random(len(again))
    return ranks
