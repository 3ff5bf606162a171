"""A proof of the most that any plan can gain for its budget."""

import numpy as np

from resgis.arrays import Floats, Ints

_SOLVER_STEPS_PER_ORDER = 30


def by_ratio(worth: Floats, prices: Floats) -> Ints:
    """The bridges, best value for money first."""
    return np.argsort(-worth / prices, kind="stable")


class Bound:
    """Upper bounds from the gains of bridges along orders.

    The gain is supermodular, so the gains along any order add up, over any set of bridges, to at
    least that set's true gain. So does any average of such vectors, and a fractional knapsack on
    it bounds every plan. The average with the least sum of s^2 / price is best at all budgets.
    """

    def __init__(self, prices: Floats) -> None:
        self._prices = prices
        self._orders = np.empty((len(prices), 0))
        self._knapsacks: list[tuple[Floats, Floats]] = []
        self.average = np.zeros(len(prices))

    def add(self, gains: Floats) -> None:
        """Take in the gains along one more order, and find the best average again."""
        from scipy.optimize import nnls

        self._orders = np.column_stack([self._orders, gains])
        scaled = self._orders / np.sqrt(self._prices)[:, np.newaxis]
        scaled /= np.linalg.norm(scaled[:, 0]) or 1
        # Up to scale, least squares with a row of ones gives the point nearest the origin.
        rows = np.vstack([scaled, np.ones(scaled.shape[1])])
        wanted = np.append(np.zeros(len(gains)), 1)
        shares, _ = nnls(rows, wanted, maxiter=_SOLVER_STEPS_PER_ORDER * rows.shape[1])
        self._orders, shares = self._orders[:, shares > 0], shares[shares > 0]
        self.average = (self._orders * (shares / shares.sum())).sum(axis=1)
        self.tighten(self.average)
        self.tighten(gains)

    def tighten(self, gains: Floats) -> None:
        """Use these gains as a bound of their own."""
        order = by_ratio(gains, self._prices)
        steps = np.cumsum([np.append(0, self._prices[order]), np.append(0, gains[order])], axis=1)
        self._knapsacks.append((steps[0], steps[1]))

    def most_gain(self, budgets: Floats) -> Floats:
        """No plan within each budget gains more than this."""
        bounds = [np.interp(budgets, *knapsack) for knapsack in self._knapsacks]
        return np.asarray(np.min(bounds, axis=0))
