"""The road network that every later step works on."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from shapely.geometry.base import BaseGeometry

from resgis.arrays import Floats
from resgis.geo import WGS84


def _no_rows(**types: str) -> gpd.GeoDataFrame:
    columns = {name: pd.Series(dtype=dtype) for name, dtype in types.items()}
    return gpd.GeoDataFrame(columns, geometry=gpd.GeoSeries([], crs=WGS84))


def no_spans() -> gpd.GeoDataFrame:
    """An empty table of tagged bridge spans."""
    return _no_rows(
        id="str", links="object", layer="int64", name="str", ref="str", highway="str",
        length_m="float64",
    )  # fmt: skip


def no_facilities() -> gpd.GeoDataFrame:
    """An empty table of facilities."""
    return _no_rows(id="str", name="str", kind="str")


@dataclass(frozen=True, eq=False)
class Network:
    """Junctions and the roads between them.

    Every table is in EPSG:4326, has string ids and is sorted by them.

    Attributes
    ----------
    nodes
        ``id``, ``facility`` (bool), ``population`` (NaN if unknown) and a point.
    links
        ``id``, ``from``, ``to``, ``length_km``, ``adt`` (vehicles a day; NaN until
        `fill_traffic`), ``adt_source``, ``oneway`` (bool: only from ``from`` to ``to``),
        ``minutes``, ``highway`` (the OpenStreetMap class), ``name``, ``ref`` and a line that runs
        from ``from`` to ``to``. Unknown text is the empty string.
    spans
        Stretches of road that are tagged as bridges: ``id``, ``links`` (a tuple of link ids),
        ``layer``, ``name``, ``ref``, ``highway``, ``length_m`` and a line. May be empty.
    facilities
        Hospitals and fire stations that came with the roads: ``id``, ``name``, ``kind`` and a
        point. May be empty.
    credit
        Who must be credited under a map of this network.
    boundary
        The study area, if the roads were clipped to one. They reach a buffer beyond it.
    default_adt
        A study's own traffic by road class, which `fill_traffic` prefers to the built-in figures.
    """

    nodes: gpd.GeoDataFrame
    links: gpd.GeoDataFrame
    spans: gpd.GeoDataFrame = field(default_factory=no_spans)
    facilities: gpd.GeoDataFrame = field(default_factory=no_facilities)
    credit: str | None = None
    boundary: BaseGeometry | None = None
    default_adt: Mapping[str, float] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"Network({len(self.nodes):,} nodes, {len(self.links):,} links)"

    @cached_property
    def tail(self) -> NDArray[np.int32]:
        """For each link, the row in `nodes` of its ``from``."""
        return self.node_rows(self.links["from"])

    @cached_property
    def head(self) -> NDArray[np.int32]:
        """For each link, the row in `nodes` of its ``to``."""
        return self.node_rows(self.links["to"])

    @cached_property
    def lon(self) -> Floats:
        """The longitude of each node, in degrees."""
        return np.asarray(self.nodes.geometry.x, dtype=float)

    @cached_property
    def lat(self) -> Floats:
        """The latitude of each node, in degrees."""
        return np.asarray(self.nodes.geometry.y, dtype=float)

    def node_rows(self, ids: ArrayLike) -> NDArray[np.int32]:
        """The rows in `nodes` of these ids, and -1 for an unknown one."""
        return np.asarray(pd.Index(self.nodes["id"]).get_indexer(ids), dtype=np.int32)

    def link_rows(self, ids: ArrayLike) -> NDArray[np.int32]:
        """The rows in `links` of these ids, and -1 for an unknown one."""
        return np.asarray(pd.Index(self.links["id"]).get_indexer(ids), dtype=np.int32)
