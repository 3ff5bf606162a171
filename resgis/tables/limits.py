"""How much input resgis accepts. Texas, the largest state inventory, is far below each limit."""

from resgis.errors import InputError

MAX_FILE_BYTES = 2_000_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_TEXT_BYTES = 250_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 40_000_000
MAX_ZIP_MEMBERS = 2_000
MAX_ZIP_DEPTH = 2
MAX_NESTING = 64


def check_bytes(name: str, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(
            f"{name}: it holds over {limit / 1e6:,.0f} MB, the limit. Cut it down to your area."
        )


def check_shape(name: str, *, rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (max(cells, rows * columns), MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(
                f"{name}: it has over {limit:,} {what}, the limit. Cut it down to your area."
            )


def too_deep(name: str) -> InputError:
    return InputError(f"{name}: it is nested over {MAX_NESTING} levels deep, the limit.")
