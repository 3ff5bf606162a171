"""Numbers the distinct rows of a ragged table as they arrive."""

import numpy as np
from numpy.typing import NDArray

from resgis.arrays import Ints, kernel


class DistinctRows:
    """Gives equal rows of integers the same number, counting up from zero as new ones arrive."""

    def __init__(self) -> None:
        self.count = 0
        self._start: Ints = np.zeros(1, dtype=np.int64)
        self._items: Ints = np.empty(0, dtype=np.int32)
        self._slots: Ints = np.empty(0, dtype=np.int32)

    @property
    def start(self) -> Ints:
        return self._start[: self.count + 1]

    @property
    def items(self) -> Ints:
        return self._items[: self._start[self.count]]

    def add(self, start: Ints, items: Ints) -> Ints:
        """The number of each row ``items[start[r]:start[r + 1]]``."""
        most = self.count + len(start)
        self._start = with_room(self._start, most)
        self._items = with_room(self._items, len(self.items) + len(items))
        if 2 * most > len(self._slots):
            self._slots = np.full(1 << (2 * most).bit_length(), -1, dtype=np.int32)
            _number_rows(self.start, self.items, self._slots, self._start, self._items, 0)
        numbers, self.count = _number_rows(
            start.astype(np.int64, copy=False),
            items.astype(np.int32, copy=False),
            self._slots,
            self._start,
            self._items,
            self.count,
        )
        return numbers


def with_room(array: NDArray[np.generic], rows: int) -> NDArray:  # type: ignore[type-arg]
    """The array itself if it has that many rows, else a longer copy padded with zeros."""
    if len(array) >= rows:
        return array
    longer = np.zeros((max(rows, len(array) * 3 // 2), *array.shape[1:]), dtype=array.dtype)
    longer[: len(array)] = array
    return longer


@kernel
def _number_rows(
    start: Ints, items: Ints, slots: Ints, kept_start: Ints, kept: Ints, count: int
) -> tuple[Ints, int]:
    numbers = np.empty(len(start) - 1, dtype=np.int32)
    mask = len(slots) - 1
    for row in range(len(numbers)):
        first, size = start[row], start[row + 1] - start[row]
        digest = np.uint64(size)
        for k in range(size):
            digest = (digest ^ np.uint64(items[first + k])) * np.uint64(0x9E3779B97F4A7C15)
            digest ^= digest >> np.uint64(29)
        slot = np.int64(digest >> np.uint64(1)) & mask
        while slots[slot] >= 0:
            other = kept_start[slots[slot]]
            if kept_start[slots[slot] + 1] - other == size:
                k = 0
                while k < size and kept[other + k] == items[first + k]:
                    k += 1
                if k == size:
                    break
            slot = (slot + 1) & mask
        if slots[slot] < 0:
            slots[slot] = count
            for k in range(size):
                kept[kept_start[count] + k] = items[first + k]
            kept_start[count + 1] = kept_start[count] + size
            count += 1
        numbers[row] = slots[slot]
    return numbers, count
