"""Splits delimited text into cells, whatever its separator and its quotes."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from resgis.errors import InputError
from resgis.notes import Notes
from resgis.tables import limits
from resgis.tables.header import ROWS_SEARCHED, Recognizer, find_header
from resgis.tables.sheet import Sheet, sheet_from_rows

_SEPARATORS = (",", ";", "\t", "|")
_DECLARED = re.compile(r'(?i)"?sep=(.)"?[,;\t]*\n')
_SAMPLE_CHARACTERS = 200_000
_LONGEST_CELL = 50_000_000

_Rows = Iterator[tuple[int, list[str]]]


def read_delimited(text: str, name: str, is_known: Recognizer, notes: Notes) -> Sheet:
    limits.check_shape(name, rows=text.count("\n") - ROWS_SEARCHED)
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() - 1 :]
        if separator == '"':
            raise InputError(f"{name}: a quote cannot be the separator.")
    else:
        separator = _find_separator(text[:_SAMPLE_CHARACTERS], is_known)
    limits.check_shape(name, cells=text.count(separator))
    if single_quotes := _has_single_quotes(text[:_SAMPLE_CHARACTERS], separator):
        rows = list(_single_quoted(text, separator))
    else:
        rows = list(_double_quoted(text, separator, name))
    if '="' in text:
        rows = [(number, [_without_formula(cell) for cell in cells]) for number, cells in rows]
    whole_rows = single_quotes or separator == " "
    return sheet_from_rows(name, rows, is_known, notes, separator, whole_rows=whole_rows)


def _find_separator(sample: str, is_known: Recognizer) -> str:
    """The one that shows the most known column names, and then the most columns."""
    lines = [line for line in sample.split("\n") if line.strip(' \t,;|"')][:ROWS_SEARCHED]

    def merit(separator: str) -> tuple[int, int]:
        rows = [line.split(separator, limits.MAX_COLUMNS) for line in lines]
        rows = [[cell.strip() for cell in row] for row in rows]
        at, known = find_header(rows, is_known)
        return known, len(rows[at]) if rows else 0

    merits = {separator: merit(separator) for separator in _SEPARATORS if separator in sample}
    best = max(merits, key=merits.__getitem__, default=",")
    known, width = merits.get(best) or merit(best)
    if width == 1 and merit(" ")[0] > max(known, 1):
        return " "
    return best


def _double_quoted(text: str, separator: str, name: str) -> _Rows:
    if separator not in " \t":
        # Padding after a closing quote is harmless, but a strict reader stops at it.
        text = re.sub(rf'"[ \t]+(?={re.escape(separator)}|\n|$)', '"', text)
    # A road's WKT can be longer than csv allows. Its limit is global, so it is only ever raised.
    if len(text) > csv.field_size_limit() < _LONGEST_CELL:
        csv.field_size_limit(_LONGEST_CELL)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    number = 1
    while True:
        try:
            cells = [cell.strip() for cell in next(reader)]
        except StopIteration:
            return
        except csv.Error:
            raise InputError(
                f'{name}, row {number}: a quote (") opens a value but does not close it. '
                "Write a quote inside a value twice."
            ) from None
        if reader.line_num > number and _swallows_rows(cells, separator):
            raise InputError(
                f'{name}, row {number}: a quote (") is not closed until row {reader.line_num}, '
                "which makes one value of the rows between."
            )
        if any(cells):
            yield number, cells
        number = reader.line_num + 1


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """Two stray quotes, such as ditto marks, enclose at least a row's worth of separators."""
    return len(cells) > 2 and any(
        "\n" in cell and "(" not in cell[:30] and cell.count(separator) >= len(cells) - 1
        for cell in cells
    )


def _has_single_quotes(sample: str, separator: str) -> bool:
    mark = re.escape(separator)
    quoted = re.compile(rf"(?:^|{mark}) ?'[^\n]{{0,300}}?'(?:{mark}|$)")
    lines = list(islice((line for line in sample.split("\n") if line.strip(" \t,;|")), 500))
    return 3 * sum(bool(quoted.search(line)) for line in lines) >= max(len(lines), 1)


def _single_quoted(text: str, separator: str) -> _Rows:
    """FHWA's form: a row on each line, and apostrophes inside quotes left as they are."""
    for number, line in enumerate(text.split("\n"), 1):
        end = line.find(separator, max(line.rfind("'"), line.rfind('"'), 0))
        head, tail = (line, []) if end < 0 else (line[:end], line[end + 1 :].split(separator))
        cells = _rejoined(head.split(separator), separator) + [cell.strip() for cell in tail]
        if any(cells):
            yield number, cells


def _rejoined(pieces: list[str], separator: str) -> list[str]:
    cells, at = [], 0
    while at < len(pieces):
        cell, last = pieces[at].strip(), at
        if cell[:1] in ("'", '"'):
            last = _closing_piece(pieces, at, cell[0])
            cell = separator.join(pieces[at : last + 1]).strip()
            if len(cell) > 1 and cell[-1] == cell[0]:
                cell = (cell[1:-1].replace('""', '"') if cell[0] == '"' else cell[1:-1]).strip()
        cells.append(cell)
        at = last + 1
    return cells


def _closing_piece(pieces: list[str], first: int, quote: str) -> int:
    """The last piece that ends in a quote before the next quoted value: ``'20', E OF MAIN'``."""
    last, closed = first, len(pieces[first].strip()) > 1 and pieces[first].rstrip().endswith(quote)
    for at in range(first + 1, min(first + 25, len(pieces))):
        piece = pieces[at].strip()
        opens = len(piece) > 1 and piece[0] in "'\""
        if (closed and quote == '"') or (opens and quote == "'"):
            break
        if piece.endswith(quote):
            last, closed = at, True
    return last


def _without_formula(cell: str) -> str:
    """``="007"`` is how exports keep a spreadsheet from dropping the zeros."""
    is_wrapped = cell.startswith('="') and cell.endswith('"')
    return cell[2:-1].replace('""', '"').strip() if is_wrapped else cell
