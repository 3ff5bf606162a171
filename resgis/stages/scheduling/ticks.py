"""Time in whole billionths of an hour or a day, so that a job fits a gap exactly or not at all."""

import numpy as np
from numpy.typing import ArrayLike

from resgis.arrays import Floats, Ints
from resgis.errors import InputError

TICKS = 10**9
NEVER = 2**61
LONGEST = 1e6
"""The most hours or days that one job, or one date, may have."""
_MOST_IN_ALL = 1e9


def to_ticks(times: ArrayLike, what: str = "Times") -> Ints:
    values = np.asarray(times, dtype=float)
    if not ((values >= 0) & (values <= LONGEST)).all() or values.sum() > _MOST_IN_ALL:
        raise InputError(f"{what} must be numbers from 0 to {LONGEST:,.0f}, with none missing.")
    return np.asarray(np.rint(values * TICKS), dtype=np.int64)


def from_ticks(ticks: Ints) -> Floats:
    return np.where(ticks < NEVER, ticks / TICKS, np.inf)


def common_step(*ticks: Ints) -> int:
    """The largest time that divides all of these, and so every sum of them."""
    return int(np.gcd.reduce(np.concatenate(ticks))) or 1


def round_up(ticks: int, step: int) -> int:
    return -(-ticks // step) * step
