"""How long work reports its progress and learns that it was cancelled."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

from .errors import Cancelled


@dataclass(frozen=True)
class Monitor:
    """`progress` takes the step's name and its share done, or None where that is unknown."""

    progress: Callable[[str, float | None], None] = lambda step, share: None
    warning: Callable[[str], None] = lambda message: None
    cancelled: Callable[[], bool] = lambda: False

    def stop_if_cancelled(self) -> None:
        if self.cancelled():
            raise Cancelled
