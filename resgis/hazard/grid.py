"""The median shaking over an area, for maps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from resgis.arrays import Floats
from resgis.hazard.event import Event
from resgis.hazard.points import Points
from resgis.notes import Notes

_CELLS_ALONG_LONG_SIDE = 200
_MARGIN = 0.03
_SMALLEST_MARGIN_DEG = 0.005


@dataclass(frozen=True, eq=False)
class ShakingGrid:
    """Median SA(1.0) in g on a grid of longitudes and latitudes.

    Attributes
    ----------
    values
        North row first; NaN where the hazard has no value.
    bounds
        The outer edges of the cells: west, south, east and north, in WGS84 degrees.
    """

    values: NDArray[np.float32]
    bounds: tuple[float, float, float, float]


def shaking_grid(
    events: Sequence[Event], shares: Floats, bounds: Sequence[float]
) -> ShakingGrid | None:
    """The weighted mean of the events' medians, or None if these are known at bridges only."""
    west, south, east, north = (float(edge) for edge in bounds)
    margin = max(_MARGIN * max(east - west, north - south), _SMALLEST_MARGIN_DEG)
    west, east = west - margin, east + margin
    south, north = max(south - margin, -90.0), min(north + margin, 90.0)
    cell = max(east - west, north - south) / _CELLS_ALONG_LONG_SIDE
    columns, rows = round((east - west) / cell), round((north - south) / cell)
    lon, lat = np.meshgrid(
        west + (np.arange(columns) + 0.5) * (east - west) / columns,
        north - (np.arange(rows) + 0.5) * (north - south) / rows,
    )
    cells = Points(lon.ravel(), lat.ravel(), pd.DataFrame(index=range(lon.size)), lenient=True)

    total = np.zeros(lon.size)
    for event, share in zip(events, shares, strict=True):
        shaking = _between_bridges(event).shaking(cells, Notes())
        if "sa10_g" not in shaking:
            return None
        total += share * shaking["sa10_g"].to_numpy()
    if np.isnan(total).all():
        return None
    return ShakingGrid(total.reshape(lon.shape).astype(np.float32), (west, south, east, north))


def _between_bridges(event: Event) -> Event:
    """The event without what only the bridge table knows, and without what the map leaves out."""
    rasters = [
        raster.model_copy(update={"sigma_file": None})
        for raster in event.keys.rasters
        if raster.measure == "sa10"
    ]
    changes = {"columns": [], "rasters": rasters, "site_column": None}
    return replace(event, keys=event.keys.model_copy(update=changes))
