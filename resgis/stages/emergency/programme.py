"""An integer programme put together row by row, and solved by HiGHS."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from resgis.arrays import Floats, Ints


class Solution(NamedTuple):
    """``bound`` is infinite if there is no solution, and ``x`` is None if none was found."""

    x: Floats | None
    bound: float
    optimal: bool


@dataclass
class Programme:
    """All variables are 0 or more. A row maps variables to their coefficients."""

    _most: list[float] = field(default_factory=list)
    _whole: list[bool] = field(default_factory=list)
    _rows: list[Mapping[Any, float]] = field(default_factory=list)
    _limits: list[tuple[float, float]] = field(default_factory=list)

    @property
    def size(self) -> int:
        return len(self._whole)

    def variables(self, count: int, *, whole: bool = False, most: ArrayLike = 1) -> Ints:
        self._most += np.full(count, most, dtype=float).tolist()
        self._whole += [whole] * count
        return np.arange(len(self._whole) - count, len(self._whole))

    def at_most(self, row: Mapping[Any, float], limit: float) -> None:
        self._rows.append(row)
        self._limits.append((-math.inf, limit))

    def exactly(self, row: Mapping[Any, float], value: float) -> None:
        self._rows.append(row)
        self._limits.append((value, value))

    def minimize(self, costs: Floats, nodes: int, seconds: float) -> Solution:
        """``costs`` are those of the first variables; the others cost nothing."""
        from scipy.optimize import Bounds, LinearConstraint, milp
        from scipy.sparse import csr_array

        start = np.append(0, np.cumsum([len(row) for row in self._rows])).astype(np.int32)
        columns = np.array([variable for row in self._rows for variable in row], dtype=np.int32)
        values = np.array([value for row in self._rows for value in row.values()], dtype=float)
        matrix = csr_array((values, columns, start), shape=(len(self._rows), len(self._whole)))
        result = milp(
            np.pad(costs, (0, len(self._whole) - len(costs))),
            integrality=self._whole,
            bounds=Bounds(0, self._most),
            constraints=LinearConstraint(matrix, *np.array(self._limits, dtype=float).T),
            options={"node_limit": min(nodes, 2**31 - 1), "time_limit": seconds, "mip_rel_gap": 0},
        )
        if result.status == 2:
            return Solution(None, math.inf, True)
        bound = result.get("mip_dual_bound")
        known = bound is not None and math.isfinite(bound)
        return Solution(result.x, bound if known else 0, result.status == 0)
