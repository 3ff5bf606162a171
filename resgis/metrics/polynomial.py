"""The one polynomial that every metric is."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from resgis.arrays import Floats, Ints, kernel
from resgis.errors import InputError
from resgis.metrics.sets import DistinctRows


@dataclass(frozen=True)
class Polynomial:
    """A metric as a function of the bridges: the sum over terms t of c_t times the product of x_b.

    Term t has the coefficient ``coefficients[t]``, never negative, and the distinct bridges
    ``bridges[start[t]:start[t + 1]]``.
    """

    n_bridges: int
    start: Ints
    bridges: Ints
    coefficients: Floats

    def __call__(self, x: ArrayLike) -> float:
        """The metric when each bridge has the value ``x``, from 0 (closed) to 1 (intact)."""
        return float((self.coefficients * self.term_values(x)).sum())

    def term_values(self, x: ArrayLike) -> Floats:
        """The product of ``x`` over each term's bridges."""
        values = np.array(x, dtype=float)
        if values.ndim == 0:
            values = np.full(self.n_bridges, values)
        if values.shape != (self.n_bridges,) or not ((values >= 0) & (values <= 1)).all():
            raise InputError(f"Give one value from 0 to 1 for each of {self.n_bridges} bridges.")
        return _products(self.start, self.bridges, values)

    def restrict(self, free: Ints, x: Floats) -> "Polynomial":
        """The polynomial in the bridges ``free``, renumbered in that order, the rest fixed at x."""
        fixed = np.array(x, dtype=float)
        fixed[free] = 1
        coefficients = self.coefficients * self.term_values(fixed)
        number = np.full(self.n_bridges, -1, dtype=np.int32)
        number[free] = np.arange(len(free))
        alive = coefficients > 0
        renumbered = number[self.bridges]
        keep = (renumbered >= 0) & np.repeat(alive, np.diff(self.start))
        kept_before = np.concatenate([[0], np.cumsum(keep)])[self.start]
        rows = DistinctRows()
        term = rows.add(np.append(kept_before[:-1][alive], kept_before[-1]), renumbered[keep])
        merged = np.bincount(term, coefficients[alive], rows.count).astype(float)
        return Polynomial(len(free), rows.start.copy(), rows.items.copy(), merged)


@kernel
def _products(start: Ints, bridges: Ints, x: Floats) -> Floats:
    products = np.empty(len(start) - 1)
    for term in range(len(products)):
        product = 1.0
        for k in range(start[term], start[term + 1]):
            product *= x[bridges[k]]
        products[term] = product
    return products
