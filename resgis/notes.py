"""What the steps of a run have to tell the user beside their numbers."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path

from resgis.errors import ResgisWarning

Progress = Callable[[str, int, int], None]
"""Called with a step's name, the work done and the work in all. Raise from it to stop."""


def no_progress(step: str, done: int, total: int) -> None:
    """The default progress callback, which reports nothing."""


@dataclass
class Notes:
    """Collects the assumptions, warnings and input files of a run, each once and in order."""

    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    inputs: list[Path] = field(default_factory=list)

    def assume(self, sentence: str) -> None:
        """Record a default or a modelling choice that shapes the result."""
        if sentence not in self.assumptions:
            self.assumptions.append(sentence)

    def warn(self, sentence: str) -> None:
        """Record something that needs the user's attention."""
        if sentence not in self.warnings:
            self.warnings.append(sentence)

    def read(self, path: Path) -> None:
        """Record an input file, for its checksum."""
        if path not in self.inputs:
            self.inputs.append(path)


class _SpokenNotes(Notes):
    def warn(self, sentence: str) -> None:
        warnings.warn(sentence, ResgisWarning, stacklevel=3)


def notes_or_warnings(notes: Notes | None) -> Notes:
    """The caller's notes, or ones that raise Python warnings so that nothing is lost."""
    return _SpokenNotes() if notes is None else notes


def listing(items: Iterable[object], most: int = 10) -> str:
    """Name the first few items for a message, and count the rest."""
    names = [str(item) for item in items]
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def counted(figure: float | str, noun: str, plural: str = "") -> str:
    """A count, or a figure already written out, with the words that agree with it.

    >>> counted(1200, "link"), counted(1, "link is", "links are")
    ('1,200 links', '1 link is')
    """
    text = figure if isinstance(figure, str) else f"{figure:,.0f}"
    return f"{text} {noun if text == '1' else plural or noun + 's'}"
