"""How hard a search tries, and what it tells of its progress."""

import math
import time
from dataclasses import dataclass, field

from resgis.errors import InputError
from resgis.notes import Progress, no_progress
from resgis.parallel import Workers


@dataclass
class Effort:
    """Budgets are counts times ``scale``, so results repeat. Only a time limit can break that."""

    scale: float = 1.0
    time_limit_seconds: float | None = None
    seed: int = 1
    workers: Workers = field(default_factory=Workers)
    progress: Progress = no_progress
    timed_out: bool = False
    _began: float = field(default_factory=time.monotonic)

    def __post_init__(self) -> None:
        if not 0 <= self.scale < math.inf:
            raise InputError(f"The effort must be a number from 0 up, not {self.scale}.")
        if self.time_limit_seconds is not None and not self.time_limit_seconds > 0:
            raise InputError(f"The time limit must be above 0, not {self.time_limit_seconds}.")
        if self.seed < 0:
            raise InputError("The seed cannot be negative.")

    def count(self, by_default: float) -> int:
        return math.ceil(by_default * self.scale)

    def seconds_left(self) -> float:
        if self.time_limit_seconds is None:
            return math.inf
        return max(self._began + self.time_limit_seconds - time.monotonic(), 0)

    def must_stop(self) -> bool:
        """Ask only when there is more to do, since a yes is reported as a search cut short."""
        self.timed_out |= self.seconds_left() == 0
        return self.timed_out
