"""The bridges and road links that a hazard can damage."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from resgis.arrays import Bools, Floats
from resgis.errors import InputError
from resgis.hazard.columns import cell_numbers
from resgis.hazard.points import naming


@dataclass(frozen=True, eq=False)
class Assets:
    """A table with an ``id`` and any of the inventory's other columns, and where each row is."""

    table: pd.DataFrame
    lon: Floats
    lat: Floats
    is_road: Bools

    def __len__(self) -> int:
        return len(self.table)

    @property
    def ids(self) -> tuple[str, ...]:
        """Each asset's id."""
        return tuple(self.table["id"])

    @property
    def links(self) -> tuple[tuple[str, ...], ...]:
        """The links that each asset carries."""
        cells = self.table.get("links", [()] * len(self))
        return tuple(_links(cell) for cell in cells)

    @property
    def noun(self) -> str:
        """What messages call them."""
        return "bridges and roads" if self.is_road.any() else "bridges"

    def naming(self, chosen: Bools) -> str:
        """Such as ``2 of 9 bridges (a, b)``."""
        return naming(self.table, chosen, self.noun)

    def numbers(self, name: str, *, maximum: float = np.inf) -> Floats:
        """A column of values from 0 to `maximum`; NaN where blank or absent."""
        values = cell_numbers(self.table, name, self.noun)
        bad = (values < 0) | (values > maximum)
        if bad.any():
            rule = "negative" if np.isinf(maximum) else f"not between 0 and {maximum:g}"
            raise InputError(f"'{name}' is {rule} for {self.naming(bad)}: {values[bad][0]:g}.")
        return values

    def positive(self, name: str) -> Floats:
        """A column in which 0 means unknown, as it does in the NBI."""
        values = self.numbers(name)
        return np.where(values > 0, values, np.nan)


def _links(cell: object) -> tuple[str, ...]:
    if isinstance(cell, str):
        return tuple(cell.split())
    return tuple(map(str, cell)) if isinstance(cell, tuple | list | np.ndarray) else ()
