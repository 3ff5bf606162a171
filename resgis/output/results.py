"""The results of a study, as they are stored and loaded."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import geopandas as gpd
import numpy as np

from resgis.hazard.grid import ShakingGrid

FORMAT_VERSION = 1
REQUIRED_LAYERS = ("nodes", "links", "places", "facilities", "bridges")
LAYERS = (*REQUIRED_LAYERS, "new_roads", "roads_at_risk")


@dataclass(frozen=True, eq=False)
class Results:
    """A study's summary and map layers.

    Attributes
    ----------
    summary
        What ``summary.json`` holds.
    nodes, links, places, facilities, bridges
        The layers of ``results.gpkg``, in EPSG:4326.
    new_roads, roads_at_risk
        Candidate roads and vulnerable road links, if the study has any.
    """

    summary: dict[str, Any]
    nodes: gpd.GeoDataFrame
    links: gpd.GeoDataFrame
    places: gpd.GeoDataFrame
    facilities: gpd.GeoDataFrame
    bridges: gpd.GeoDataFrame
    new_roads: gpd.GeoDataFrame | None = None
    roads_at_risk: gpd.GeoDataFrame | None = None
    shaking: ShakingGrid | None = field(default=None, kw_only=True)

    def __repr__(self) -> str:
        return f"Results({len(self.bridges):,} structures, {len(self.places):,} places)"


def plain_data(value: Any) -> Any:
    """The value in JSON's own types, with None for a number that is unknown."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain_data(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [item if type(item) is str else plain_data(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
