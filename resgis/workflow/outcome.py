"""What a step of a study hands on to the results."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Outcome:
    """A step's part of the summary, its columns for the system's bridges and places, its layers."""

    summary: dict[str, Any]
    bridges: dict[str, Any] = field(default_factory=dict)
    places: dict[str, Any] = field(default_factory=dict)
    layers: dict[str, Any] = field(default_factory=dict)


class Skipped(Exception):
    """A step lacks its inputs. The message is the reason given to the user."""
