"""The recovery on the clock of the Temporal Controller."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import QgsDateTimeRange
from qgis.PyQt.QtCore import QDateTime, Qt

from ..core.results import Results

# A scenario has no date, so day 0 is 1 January 2001, the first day of year "01".
_START_MS = 978_307_200_000
_DAY_MS = 86_400_000
_MOST_FRAMES = 100

DAY_EXPRESSION = f"coalesce((epoch(@map_start_time) - {_START_MS}) / {_DAY_MS}, 0)"


def time_of(day: float) -> Any:
    time = QDateTime.fromMSecsSinceEpoch(_START_MS + round(day * _DAY_MS))
    return time.toTimeSpec(Qt.TimeSpec.UTC)


def day_of(time: Any) -> float:
    return float((time.toMSecsSinceEpoch() - _START_MS) / _DAY_MS)


def frame_days(results: Results) -> int:
    return max(1, math.ceil(results.summary["recovery"]["trt"] / _MOST_FRAMES))


def time_range(results: Results) -> Any:
    """Whole frames, the last of which begins once every repair has ended."""
    step = frame_days(results)
    frames = math.ceil(results.summary["recovery"]["trt"] / step) + 1
    return QgsDateTimeRange(time_of(0), time_of(frames * step))
