"""The front of retrofit plans, and what a planner reads from it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from resgis.arrays import Bools, Floats, Ints
from resgis.errors import InputError
from resgis.stages.retrofit.archive import undominated, within


@dataclass(frozen=True, eq=False)
class RetrofitFront:
    """Plans by rising cost and value.

    Attributes
    ----------
    costs, values
        Each plan's cost, and the expected metric with it.
    plans
        Plans by bridges: whether the plan retrofits the bridge.
    exact
        Whether this is the whole Pareto front.
    """

    costs: Floats
    values: Floats
    plans: Bools
    exact: bool
    _bound: Callable[[Floats], Floats] = field(repr=False)

    @property
    def upper_bounds(self) -> Floats:
        """For each plan, a value that no plan of its cost or less exceeds."""
        return np.maximum(self._bound(self.costs), self.values)

    def upper_bound(self, budget: float) -> float:
        """A value that no plan within the budget exceeds."""
        return float(max(self._bound(np.array([budget]))[0], self.values[self.best_within(budget)]))

    def best_within(self, budget: float) -> int:
        """The position of the best plan that the budget covers."""
        position = int(within(self.costs, budget))
        if position < 0:
            raise InputError(
                f"The retrofit budget of {budget:,.10g} does not cover the bridges that are "
                f"forced in, which cost {self.costs[0]:,.10g}."
            )
        return position

    @property
    def knee(self) -> int:
        """The position of the plan furthest above the line from the first plan to the last."""
        if len(self.costs) < 3:
            return len(self.costs) - 1
        line = np.interp(self.costs, self.costs[[0, -1]], self.values[[0, -1]])
        return 1 + int(np.argmax((self.values - line)[1:]))

    @property
    def entry_budgets(self) -> Floats:
        """For each bridge, the cost of the cheapest plan that has it; NaN if none does."""
        return np.where(self.plans.any(axis=0), self.costs[self.plans.argmax(axis=0)], np.nan)


def best_of(fronts: Sequence[RetrofitFront], extra_costs: Floats) -> tuple[RetrofitFront, Ints]:
    """The front over alternative networks that cost extra to build, and each plan's network."""
    network = np.repeat(np.arange(len(fronts)), [len(front.costs) for front in fronts])
    costs = np.concatenate([front.costs for front in fronts]) + extra_costs[network]
    values = np.concatenate([front.values for front in fronts])
    plans = np.concatenate([front.plans for front in fronts])
    kept = undominated(costs, values)

    def bound(budgets: Floats) -> Floats:
        # The margin keeps rounding in the subtraction from hiding a plan that fits exactly.
        left = [budgets * (1 + 1e-12) - extra for extra in extra_costs]
        return np.asarray(np.max([f._bound(b) for f, b in zip(fronts, left, strict=True)], axis=0))

    exact = all(front.exact for front in fronts)
    return RetrofitFront(costs[kept], values[kept], plans[kept], exact, bound), network[kept]
