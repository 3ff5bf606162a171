"""Reads the NBI's fixed-width records (Coding Guide, appendix E)."""

import re

import numpy as np
import pandas as pd

from resgis.bridges.columns import ITEMS, SIZES
from resgis.errors import InputError
from resgis.notes import Notes
from resgis.tables import limits
from resgis.tables.delimited import read_delimited
from resgis.tables.header import Recognizer
from resgis.tables.sheet import Sheet

# The state, the structure number, the record type, and far along the packed coordinates.
_RECORD = re.compile(r"\d\d[\d ].{15}[12A-Z].{110}[\d ]{17}.{20}")
# An editor may trim the blanks after the length, which even an "under" record has.
_SHORTEST = ITEMS["length_m"].last


def read_inventory_text(text: str, name: str, is_known: Recognizer, notes: Notes) -> Sheet:
    """Fixed-width records if the text starts with them, and else a delimited table."""
    sample = [line for line in text[:20_000].split("\n") if line.strip()][:20]
    if 2 * sum(bool(_RECORD.match(line)) for line in sample) <= len(sample):
        return read_delimited(text, name, is_known, notes)
    limits.check_shape(name, rows=text.count("\n"))
    lines = {number: line for number, line in enumerate(text.split("\n"), 1) if line.strip()}
    for number, line in lines.items():
        if len(line) < _SHORTEST or not line[:2].isdigit():
            raise InputError(
                f"{name}, row {number}: this is not a whole fixed-width NBI record. It has "
                f"{len(line)} characters, and a record has about 432."
            )
    columns = []
    for column, item in ITEMS.items():
        cells = [line[item.first - 1 : item.last].strip() for line in lines.values()]
        if column in SIZES:
            cells = [f"{c[:-1] or 0}.{c[-1]}" if c.isdigit() else c for c in cells]
        columns.append(cells)
    headers = [item.header for item in ITEMS.values()]
    frame = pd.DataFrame(dict(enumerate(columns)), dtype=object)
    return Sheet(name, headers, frame, np.array(list(lines), dtype=np.int64))
