"""Reads a table from an xlsx workbook."""

import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from resgis.errors import InputError
from resgis.notes import Notes
from resgis.tables import limits
from resgis.tables.archive import open_zip
from resgis.tables.choice import choose
from resgis.tables.header import ROWS_SEARCHED, Recognizer, find_header
from resgis.tables.nesting import check_xml
from resgis.tables.sheet import Sheet, sheet_from_rows

_UNCALCULATED = re.compile(
    rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f\b[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_MERGED = re.compile(rb'<mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')

_Rows = list[tuple[int, list[object]]]


def read_workbook(
    path: Path, name: str, layer: str | None, is_known: Recognizer, notes: Notes
) -> Sheet:
    """The sheet named ``layer``, or else the one with the most known columns."""
    with open_zip(path) as archive:
        parts = [m for m in archive.infolist() if m.filename.endswith((".xml", ".rels"))]
        limits.check_bytes(name, sum(m.file_size for m in parts), 2 * limits.MAX_TEXT_BYTES)
        for part in parts:
            with archive.open(part) as file:
                check_xml(file, name)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # About styles and extensions, not values.
                rows = _chosen_rows(path, archive, name, layer, is_known, notes)
        except InputError:
            raise
        except Exception as error:  # openpyxl lets every kind through for a damaged file.
            raise InputError(f"{name}: the workbook is damaged ({error}).") from None
    width = max((len(cells) for _, cells in rows), default=0)
    limits.check_shape(name, rows=len(rows), columns=width)
    padded = [(number, cells + [""] * (width - len(cells))) for number, cells in rows]
    return sheet_from_rows(name, padded, is_known, notes)


def _chosen_rows(
    path: Path,
    archive: zipfile.ZipFile,
    name: str,
    layer: str | None,
    is_known: Recognizer,
    notes: Notes,
) -> _Rows:
    import openpyxl

    # Given a path, openpyxl would judge the file by its extension.
    book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), read_only=True, data_only=True)

    def merit(title: str) -> int:
        top = [cells for _, cells in islice(_rows(book[title], name), ROWS_SEARCHED)]
        return find_header(top, is_known)[1] if top and book[title].sheet_state == "visible" else -1

    titles = [sheet.title for sheet in book.worksheets]
    sheet = book[choose(titles, layer, merit, name, "sheet", notes)]
    xml = archive.read(sheet._worksheet_path)
    if formula := _UNCALCULATED.search(xml):
        raise InputError(
            f"{name}, cell {formula[1].decode()}: the formula has no stored result. Open the "
            "workbook in a spreadsheet program and save it."
        )
    return _with_merges_filled(list(_rows(sheet, name)), xml)


def _rows(sheet: Any, name: str) -> Iterator[tuple[int, list[object]]]:
    sheet.reset_dimensions()  # Many programs declare a wrong size.
    seen = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        seen += len(row)
        limits.check_shape(name, rows=number, cells=seen)
        cells = [_value(cell) for cell in row]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            yield number, cells


def _value(cell: Any) -> object:
    value = cell.value
    if value is None or isinstance(value, str):
        return (value or "").strip()
    # A format such as 00000 shows an id with its leading zeros.
    if type(value) is int and value >= 0 and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    return value


def _with_merges_filled(rows: _Rows, xml: bytes) -> _Rows:
    """A cell that is merged down several rows holds for each of them."""
    from openpyxl.utils import column_index_from_string

    numbers, budget = [number for number, _ in rows], limits.MAX_CELLS // 10
    for letters, top, bottom in _MERGED.findall(xml):
        column = column_index_from_string(letters.decode()) - 1
        first, end = bisect_left(numbers, int(top)), bisect_right(numbers, int(bottom))
        if (budget := budget - max(end - first, 0)) < 0:
            raise ValueError("its merged cells overlap")
        if first < end and numbers[first] == int(top) and column < len(rows[first][1]):
            for _, cells in rows[first + 1 : end]:
                cells.extend([""] * (column + 1 - len(cells)))
                cells[column] = rows[first][1][column]
    return rows
