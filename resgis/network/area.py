"""The study area, and the wider one whose roads still count as detours."""

import os
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import geopandas as gpd
import shapely
from shapely.geometry.base import BaseGeometry

from resgis.errors import InputError
from resgis.geo import WGS84
from resgis.notes import Notes
from resgis.tables.read import read_table

Boundary: TypeAlias = str | os.PathLike[str] | gpd.GeoDataFrame | gpd.GeoSeries | BaseGeometry


@dataclass(frozen=True)
class Area:
    """A polygon in degrees, and how far beyond it roads are kept."""

    boundary: BaseGeometry
    buffer_km: float

    @cached_property
    def buffered(self) -> BaseGeometry:
        shape = self.boundary
        if self.buffer_km > 0:
            metres = 1000 * self.buffer_km
            flat = self._flat.simplify(metres / 100).buffer(metres)
            shape = shapely.make_valid(flat.to_crs(WGS84).iloc[0])
        shapely.prepare(shape)
        return shape

    @property
    def size_km2(self) -> float:
        return float(self._flat.area.iloc[0]) / 1e6

    @property
    def _flat(self) -> gpd.GeoSeries:
        centre = self.boundary.centroid
        # An edge that is straight in degrees is not straight once projected.
        outline = gpd.GeoSeries([shapely.segmentize(self.boundary, 0.05)], crs=WGS84)
        return outline.to_crs(f"+proj=aeqd +lon_0={centre.x} +lat_0={centre.y} +datum=WGS84")


def read_area(boundary: Boundary, buffer_km: float, notes: Notes) -> Area:
    """The union of a layer's polygons. A bare shape is taken to be in degrees."""
    if isinstance(boundary, BaseGeometry):
        boundary = gpd.GeoSeries([boundary], crs=WGS84)
    if isinstance(boundary, gpd.GeoSeries):
        boundary = gpd.GeoDataFrame(geometry=boundary)
    table = read_table(boundary, columns={}, notes=notes)
    shapes = shapely.make_valid(shapely.force_2d(table.geometry().to_numpy()))
    parts = shapely.get_parts(shapely.get_parts(shapes))
    polygons = parts[shapely.area(parts) > 0]
    if not len(polygons):
        raise InputError(f"{table.name}: a boundary needs polygons, and this has none.")
    return Area(shapely.union_all(polygons), buffer_km)


def nothing_inside(name: str, area: Area) -> InputError:
    west, south, east, north = area.boundary.bounds
    return InputError(
        f"{name}: no road lies within {area.buffer_km:g} km of the boundary (longitude {west:.2f} "
        f"to {east:.2f}, latitude {south:.2f} to {north:.2f})."
    )
