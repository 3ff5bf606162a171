"""Reads the user's own lognormal fragility curves."""

import os
from dataclasses import dataclass

import numpy as np
import pandas as pd

from resgis.arrays import Floats
from resgis.damage.thresholds import STATES
from resgis.errors import InputError
from resgis.hazard.measures import PERIODS_S, column_name, in_standard_units
from resgis.notes import Notes
from resgis.study.hazard import measure_name
from resgis.tables.read import Table, read_table

CONSEQUENCES = ("repair_days", "emergency_hours", "damage_ratio")
_COLUMNS = {
    "class": ("fragility", "fragility_class", "hwb"),
    "measure": ("im", "imt", "intensity_measure"),
    "units": ("unit",),
    "damage": ("state", "damage_state", "limit_state"),
    "median": (),
    "beta": ("dispersion",),
}


@dataclass(frozen=True, eq=False)
class Curves:
    """The four curves of one class on one measure.

    Attributes
    ----------
    name
        The class, in lower case.
    column
        The column of the intensities that the medians are compared with.
    medians, betas
        Of the states slight to complete. A state that is never reached has an infinite median.
    consequences
        For each of `CONSEQUENCES`, its value in those states; NaN where not given.
    """

    name: str
    measure: str
    column: str
    medians: Floats
    betas: Floats
    consequences: dict[str, Floats]


def read_curves(source: str | os.PathLike[str] | pd.DataFrame, notes: Notes) -> list[Curves]:
    """A table with a row for each class, measure and damage state."""
    columns = _COLUMNS | dict.fromkeys(CONSEQUENCES, ())
    table = read_table(source, columns=columns, required=list(_COLUMNS), notes=notes)
    if not len(table):
        raise InputError(f"{table.name} holds no curves.")
    names, measures, units = (_filled_text(table, c) for c in ("class", "measure", "units"))
    states = table.damage("damage")
    medians = table.numbers("median", required=True).copy()
    betas = table.numbers("beta", minimum=0, maximum=3, required=True)
    extras = {name: table.numbers(name, minimum=0) for name in CONSEQUENCES}

    groups: dict[tuple[str, str, str], dict[int, int]] = {}
    for row in range(len(table)):
        measure = measure_name(measures[row])
        try:
            column = column_name(measure, units[row])
        except InputError as error:
            raise table.error(row, str(error).rstrip(".")) from None
        medians[row] = in_standard_units(medians[row : row + 1], units[row])[0]
        if not states[row] >= 1:
            raise table.error(row, "'damage' must be slight, moderate, extensive or complete")
        if not (0 < medians[row] < np.inf and betas[row] > 0):
            raise table.error(row, "'median' and 'beta' must be above zero")
        rows = groups.setdefault((names[row].lower(), measure, column), {})
        if rows.setdefault(int(states[row]), row) != row:
            state = STATES[int(states[row])]
            raise table.error(row, f"a second {state} curve of '{names[row]}' on {measure}")

    curves: list[Curves] = []
    for (name, measure, column), rows in sorted(groups.items()):
        order = [rows[state] for state in sorted(rows)]
        if (falls := np.flatnonzero(np.diff(medians[order]) < 0)).size:
            raise table.error(order[falls[0] + 1], "the median is below that of a lighter state")
        for other in curves:
            if other.name == name and _cause(other.measure) == _cause(measure):
                raise table.error(
                    order[0], f"'{name}' has curves on both {other.column} and {column}: keep one"
                )
        # A state that is left out shares the next one's curve, which gives it no probability.
        source_rows = [min((s for s in rows if s >= state), default=0) for state in range(1, 5)]
        curves.append(
            Curves(
                name,
                measure,
                column,
                np.array([medians[rows[s]] if s else np.inf for s in source_rows]),
                np.array([betas[rows[s or max(rows)]] for s in source_rows]),
                {
                    key: np.array([values[rows[s]] if s in rows else np.nan for s in range(1, 5)])
                    for key, values in extras.items()
                },
            )
        )
    return curves


def _cause(measure: str) -> str:
    return "shaking" if measure in PERIODS_S else measure


def _filled_text(table: Table, column: str) -> list[str]:
    texts = table.text(column)
    if "" in texts:
        raise table.error(texts.index(""), f"'{column}' is blank")
    return texts
