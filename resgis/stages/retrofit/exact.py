"""The exact front, from the value of every set of retrofits."""

import numpy as np

from resgis.arrays import Floats
from resgis.metrics.upgrades import Upgrades
from resgis.parallel import spans
from resgis.stages.retrofit.archive import Archive, undominated, within

MOST_CANDIDATES = 24
_LOW_BITS = 14


def exact_front(upgrades: Upgrades, prices: Floats) -> Archive:
    """Try all 2^B plans."""
    values = upgrades.table()
    low, high = _subset_sums(prices[:_LOW_BITS]), _subset_sums(prices[_LOW_BITS:])
    by_cost = np.argsort(low, kind="stable")
    low = low[by_cost]
    sets, costs = np.zeros(1, dtype=np.int64), np.zeros(1)
    for block, (start, stop) in enumerate(spans(len(values), len(low))):
        # Within a block the order by cost is known, so few plans are left for the true sort.
        ordered = values[start:stop][by_cost]
        rising = np.flatnonzero(ordered == np.maximum.accumulate(ordered))
        cost = low[rising] + high[block]
        better = ordered[rising] > values[sets[within(costs, cost)]]
        if better.any():
            sets = np.append(sets, start + by_cost[rising[better]])
            costs = np.append(costs, cost[better])
            front = undominated(costs, values[sets])
            sets, costs = sets[front], costs[front]
    archive = Archive(prices, float(values[0]))
    archive.offer((sets[:, np.newaxis] >> np.arange(len(prices))) & 1 == 1, values[sets])
    return archive


def _subset_sums(prices: Floats) -> Floats:
    sums = np.zeros(1)
    for price in prices:
        sums = np.append(sums, sums + price)
    return sums
