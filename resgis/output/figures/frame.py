"""The part of the globe that a study's maps show."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from resgis.output.results import Results

_MARGIN = 0.03
_SMALLEST_MARGIN_DEG = 0.001
_NARROWEST, _WIDEST = 0.75, 2.2


@dataclass(frozen=True)
class Frame:
    """A box by its centre and size in degrees.

    ``squeeze`` is the length of a degree of longitude there over that of a degree of latitude.
    If the box ``wraps`` round the antimeridian, its longitudes run from 0 to 360.
    """

    lon: float
    lat: float
    width: float
    height: float
    squeeze: float
    wraps: bool

    @classmethod
    def around(cls, results: Results) -> "Frame":
        layers = results.links, results.nodes, results.places
        points = shapely.get_coordinates(np.concatenate([layer.geometry for layer in layers]))
        wraps = bool(np.ptp(points[:, 0]) > 180)
        if wraps:
            points[:, 0] %= 360
        low, high = points.min(axis=0), points.max(axis=0)
        margin = max(_MARGIN * (high - low).max(), _SMALLEST_MARGIN_DEG)
        (lon, lat), (width, height) = (low + high) / 2, high - low + 2 * margin
        squeeze = max(math.cos(math.radians(lat)), 0.01)
        width = max(width, _NARROWEST * height / squeeze)
        height = max(height, width * squeeze / _WIDEST)
        return cls(lon, lat, width, height, squeeze, wraps)

    @property
    def ratio(self) -> float:
        """Width over height on the page."""
        return self.width * self.squeeze / self.height

    def holds(self, lon: float, lat: float) -> bool:
        """Whether a label centred there is clear of the edge."""
        return abs(lon - self.lon) < 0.48 * self.width and abs(lat - self.lat) < 0.48 * self.height
