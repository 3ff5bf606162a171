"""The best plans seen so far: none costs more than another without giving more."""

import numpy as np

from resgis.arrays import Bools, Floats, Ints

# Sums that differ only by rounding are the same cost or value.
ROUNDING = 1e-12


def undominated(costs: Floats, values: Floats) -> Ints:
    """The positions of the Pareto front, by rising cost."""
    order = np.lexsort((-values, costs))
    best = np.maximum.accumulate(values[order])
    better = np.append(True, values[order][1:] > best[:-1] + ROUNDING * abs(best[-1]))
    order = order[better]
    same_cost_next = np.diff(costs[order]) <= ROUNDING * costs[order][1:]
    return np.asarray(order[np.append(~same_cost_next, True)])


def within(costs: Floats, budget: Floats | float) -> Ints:
    """For each budget, the last of these rising costs that it covers, or -1."""
    return np.asarray(np.searchsorted(costs, np.multiply(budget, 1 + ROUNDING), "right") - 1)


class Archive:
    """Keeps the front of all plans offered to it. It starts with the empty plan."""

    def __init__(self, prices: Floats, base: float) -> None:
        self.prices = prices
        self.costs = np.zeros(1)
        self.values = np.array([base])
        self.plans = np.zeros((1, len(prices)), dtype=bool)

    def offer(self, plans: Bools, values: Floats) -> bool:
        """Keep those that belong on the front, and say whether any did."""
        costs = np.where(plans, self.prices, 0).sum(axis=1)
        fresh = self._merge(costs, values)
        self.plans = np.concatenate([self.plans, plans[fresh]])[self._kept]
        return bool(len(fresh))

    def offer_prefixes(self, order: Ints, gains: Floats) -> bool:
        """Offer the plans that take the first 1, 2, ... bridges of an order with these gains."""
        fresh = self._merge(np.cumsum(self.prices[order]), self.values[0] + np.cumsum(gains[order]))
        plans = np.argsort(order) <= fresh[:, np.newaxis]
        self.plans = np.concatenate([self.plans, plans])[self._kept]
        return bool(len(fresh))

    def _merge(self, costs: Floats, values: Floats) -> Ints:
        held = self.values[within(self.costs, costs)]
        fresh = np.flatnonzero(values > held + ROUNDING * abs(held))
        costs, values = np.append(self.costs, costs[fresh]), np.append(self.values, values[fresh])
        self._kept = undominated(costs, values)
        self.costs, self.values = costs[self._kept], values[self._kept]
        return fresh
