"""Picks one of the sheets, layers or files that a source holds."""

from collections.abc import Callable, Sequence
from pathlib import PurePosixPath

from resgis.errors import InputError
from resgis.notes import Notes, listing


def named(options: Sequence[str], wanted: str) -> str | None:
    """The option with this name, in any case, and with or without its folder and extension."""
    if wanted in options:
        return wanted
    fits = [
        option
        for option in options
        for path in [PurePosixPath(option.casefold())]
        if wanted.casefold() in (option.casefold(), path.name, path.stem)
    ]
    return fits[0] if len(fits) == 1 else None


def choose(
    options: Sequence[str],
    wanted: str | None,
    merit: Callable[[str], int],
    name: str,
    kind: str,
    notes: Notes,
) -> str:
    """The option that is asked for, or the only one, or the one with clearly the most merit."""
    if not options:
        raise InputError(f"{name}: it holds no table.")
    if wanted is not None:
        if (found := named(options, wanted)) is None:
            raise InputError(f"{name}: there is no {kind} '{wanted}'. It has {listing(options)}.")
        return found
    if len(options) == 1:
        return options[0]
    merits = {option: merit(option) for option in options}
    best, second = sorted(merits.values(), reverse=True)[:2]
    # Two that both look like the table may be two versions of it, so neither is guessed.
    rivals = [o for o in options if merits[o] == best or merits[o] >= max(2, 0.6 * best)]
    if len(rivals) > 1:
        raise InputError(
            f"{name}: several {kind}s could be the table: {listing(rivals)}. Name one as `layer`, "
            "or save it as a file of its own."
        )
    if second >= 0:
        notes.assume(f"Of the {kind}s in {name}, '{rivals[0]}' is read: it has the right columns.")
    return rivals[0]
