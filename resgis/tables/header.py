"""Finds a table's header row, and which of its columns is which."""

import difflib
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence

from resgis.errors import InputError
from resgis.notes import listing

Aliases = Mapping[str, Sequence[str]]
Recognizer = Callable[[str], bool]
"""Whether a cell is the name of a column that the caller knows."""

ROWS_SEARCHED = 100


def key(name: object) -> str:
    """A name without its case, spaces and punctuation: ``Length (km)`` equals ``length_km``."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(name)).casefold())


def recognizer(*tables: Aliases, also: Iterable[str] = ()) -> Recognizer:
    names = [name for table in tables for own, others in table.items() for name in (own, *others)]
    keys = {key(name) for name in (*names, *also)}
    return lambda cell: key(cell) in keys


def find_header(rows: Sequence[Sequence[object]], is_known: Recognizer) -> tuple[int, int]:
    """The position of the row with the most known names (else the first full one), and how many."""
    filled = [[str(cell) for cell in row if cell != ""] for row in rows[:ROWS_SEARCHED]]
    known = [len({c for c in row if len(c) < 200 and is_known(c)}) for row in filled]
    widths = [len(row) for row in filled]
    # A title may happen to be a known name, but it does not span the table.
    spans = [
        count > 0 and 2 * width > max(widths) for count, width in zip(known, widths, strict=True)
    ]
    if max(known, default=0) > 1:
        best = known.index(max(known))
    elif any(spans) or any(known):
        best = spans.index(True) if any(spans) else known.index(1)
    else:
        best = next((at for at, width in enumerate(widths) if 2 * width > max(widths)), 0)
    return best, known[best] if known else 0


def resolve(
    headers: Sequence[str], columns: Aliases, renames: Mapping[str, str], name: str
) -> dict[str, list[int]]:
    """For each canonical name, the positions of the columns with its best-ranked spelling."""
    keys = [key(header) for header in headers]

    def places(spelling: str, skip: set[int]) -> list[int]:
        return [at for at, found in enumerate(keys) if found == key(spelling) and at not in skip]

    found: dict[str, list[int]] = {}
    for own, theirs in renames.items():
        if own not in columns:
            raise InputError(
                f"columns: resgis has no column '{own}'{_hint(own, columns)}. "
                f"It has {', '.join(columns)}."
            )
        exact = [at for at, header in enumerate(headers) if header == theirs]
        found[own] = exact or places(theirs, set())
        if not found[own]:
            raise missing_column(name, theirs, headers)
    taken = {at for chosen in found.values() for at in chosen}
    # A column's own name beats another column's alias for it.
    for rank in range(1 + max(map(len, columns.values()), default=0)):
        for own, others in columns.items():
            usable = own not in found and rank <= len(others)
            if usable and (chosen := places([own, *others][rank], taken)):
                found[own] = chosen
                taken.update(chosen)
    return found


def missing_column(name: str, column: str, headers: Sequence[str]) -> InputError:
    shown = listing((f"'{header[:40]}'" for header in headers), 20) or "none"
    return InputError(
        f"{name}: the column '{column}' is missing{_hint(column, headers)}. Its columns: {shown}."
    )


def _hint(word: str, choices: Iterable[str]) -> str:
    by_key = {key(choice)[:80]: choice for choice in choices}
    close = difflib.get_close_matches(key(word), by_key, n=1, cutoff=0.75)
    return f" (is '{by_key[close[0]]}' meant?)" if close else ""


def distinct(headers: Iterable[str], reserved: Iterable[str] = ()) -> list[str]:
    """The headers, numbered where one repeats another or a reserved name, in any case."""
    used, names = {name.casefold() for name in reserved}, []
    for header in headers:
        name, count = header, 1
        while name.casefold() in used:
            count += 1
            name = f"{header}_{count}"
        used.add(name.casefold())
        names.append(name)
    return names
