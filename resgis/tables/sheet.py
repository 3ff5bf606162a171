"""A table as its file has it, before any column is given a meaning."""

from collections.abc import Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from resgis.arrays import Ints
from resgis.errors import InputError
from resgis.notes import Notes, listing
from resgis.tables import limits
from resgis.tables.header import Recognizer, find_header


@dataclass(frozen=True, eq=False)
class Sheet:
    """``cells`` has a numbered column for each of ``headers``, which may repeat."""

    name: str
    headers: list[str]
    cells: pd.DataFrame
    rows: Ints
    shapes: gpd.GeoSeries | None = None
    separator: str | None = None


Row = tuple[int, list[object]] | tuple[int, list[str]]
"""A row's number in its file, and its trimmed cells. A blank cell is the empty string."""


def sheet_from_rows(
    name: str, rows: Sequence[Row], is_known: Recognizer, notes: Notes, separator: str | None = None
) -> Sheet:
    """Skip the titles above the header, and comments and repeated headers below it."""
    if not rows:
        raise InputError(f"{name}: the file is empty. It needs at least a header row.")
    at, _ = find_header([cells for _, cells in rows[:200]], is_known)
    header = rows[at][1]
    width = len(header)
    limits.check_shape(name, rows=len(rows) - at - 1, columns=width)
    filled = sum(cell != "" for cell in header)
    above = [n for n, cells in rows[:at] if filled > 2 and sum(c != "" for c in cells) >= filled]
    if above:
        notes.warn(f"{name}: full rows above the header are not read: rows {listing(above)}.")
    numbers, body, short = [], [], []
    for number, cells in rows[at + 1 :]:
        if cells == header or (width > 1 and _is_comment(cells)):
            continue
        if len(cells) > width and separator and any(cell != "" for cell in cells[width:]):
            raise InputError(
                f"{name}, row {number}: it has {len(cells)} cells and the header has {width}. "
                f"Put quotes around a value that contains {separator!r}."
            )
        if separator and len(cells) < width and any(header[len(cells) :]):
            if separator == " ":
                raise InputError(f"{name}, row {number}: it lacks cells. Separate them by commas.")
            short.append(number)
        numbers.append(number)
        body.append(cells if len(cells) == width else [*cells, *[""] * width][:width])
    if short:
        notes.warn(
            f"{name}: {len(short):,} rows are shorter than the header, and their last cells count "
            f"as blank: rows {listing(short)}."
        )
    grid = np.array(body, dtype=object).reshape(len(body), width)
    kept = [i for i in range(width) if header[i] != "" or (grid[:, i] != "").any()]
    if separator and (unnamed := [i + 1 for i in kept if i and header[i] == ""]):
        notes.warn(f"{name}: values under no heading are not used: column {listing(unnamed)}.")
    headers = [" ".join(str(header[i]).split()) or f"column {i + 1}" for i in kept]
    frame = pd.DataFrame(grid[:, kept], dtype=object)
    return Sheet(name, headers, frame, np.array(numbers, dtype=np.int64), separator=separator)


def _is_comment(cells: Sequence[object]) -> bool:
    first = cells[0]
    return isinstance(first, str) and first[:2] in ("#", "# ") and all(c == "" for c in cells[1:])


def sheet_from_frame(frame: pd.DataFrame, name: str) -> Sheet:
    """A frame's columns, its named index levels and its geometry."""
    limits.check_shape(name, rows=len(frame), columns=frame.shape[1])
    levels = [level for level in frame.index.names if level is not None and level not in frame]
    if levels:
        frame = frame.reset_index(level=levels)
    frame, shapes = frame.reset_index(drop=True), None
    drawn = [at for at, dtype in enumerate(frame.dtypes) if str(dtype) == "geometry"]
    if drawn:
        active = frame.active_geometry_name if isinstance(frame, gpd.GeoDataFrame) else None
        at = next((at for at in drawn if frame.columns[at] == active), drawn[0])
        shapes = gpd.GeoSeries(frame.iloc[:, at])
    cells = pd.DataFrame(frame).iloc[:, [at for at in range(frame.shape[1]) if at not in drawn]]
    headers = [str(header).strip() for header in cells.columns]
    cells = cells.set_axis(range(len(headers)), axis=1)
    return Sheet(name, headers, cells, np.arange(1, len(frame) + 1), shapes)
