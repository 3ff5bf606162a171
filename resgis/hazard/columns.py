"""Values that the user gives in a column of the bridge table."""

import numpy as np
import pandas as pd

from resgis.arrays import Bools, Floats
from resgis.errors import InputError
from resgis.hazard.points import naming
from resgis.notes import listing
from resgis.tables.numerals import MISSING


def find_column(table: pd.DataFrame, name: str) -> str | None:
    """The table's spelling of a column, whatever its case."""
    if name in table:
        return name
    wanted = name.strip().lower()
    return next((c for c in table.columns if str(c).strip().lower() == wanted), None)


def require_column(table: pd.DataFrame, name: str, noun: str) -> str:
    """As `find_column`, but a missing column is an error."""
    found = find_column(table, name)
    if found is None:
        raise InputError(
            f"The {noun} have no column '{name}'. They have {listing(table.columns, 40)}."
        )
    return found


def cell_texts(table: pd.DataFrame, name: str) -> pd.Series:
    """A column as trimmed text; empty where blank, and everywhere if the column is absent."""
    found = find_column(table, name)
    if found is None:
        return pd.Series("", index=table.index, dtype=object)
    cells = table[found].astype(object)
    return cells.where(cells.notna(), "").astype(str).str.strip()


def is_blank(texts: pd.Series) -> Bools:
    """Which cells of a column of values are empty, or say so in a word such as n/a."""
    return np.asarray(texts.str.lower().isin(["", *MISSING]), dtype=bool)


def cell_numbers(table: pd.DataFrame, name: str, noun: str, *, lenient: bool = False) -> Floats:
    """A column as numbers; NaN where blank, and everywhere if the column is absent."""
    found = find_column(table, name)
    if found is None:
        return np.full(len(table), np.nan)
    if pd.api.types.is_numeric_dtype(table[found]):
        numbers = table[found].to_numpy(dtype=float, na_value=np.nan)
        bad = np.isinf(numbers)
    else:
        texts = cell_texts(table, name)
        numbers = pd.to_numeric(texts, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
        bad = ~np.isfinite(numbers) & ~is_blank(texts)
    if bad.any() and not lenient:
        raise InputError(
            f"'{name}' is not a number for {naming(table, bad, noun)}, such as "
            f"'{table[found][bad].iloc[0]}'."
        )
    return np.where(bad, np.nan, numbers)
