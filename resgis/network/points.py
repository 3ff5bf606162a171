"""One point for each row of a table."""

import numpy as np
import shapely

from resgis.arrays import Bools
from resgis.errors import InputError
from resgis.network.measure import Shapes
from resgis.tables.read import Table

# No road network lies south of this, but most of the Americas do once their axes are swapped.
_SOUTHERNMOST_ROADS = -60


def points_of(table: Table, *, optional: Bools | None = None) -> Shapes:
    """Each row's point; for a polygon its centre, or a point inside if the centre is not.

    Rows that are not ``optional`` must have a position.
    """
    shapes = shapely.force_2d(table.geometry().to_numpy())
    absent = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    lacking = absent if optional is None else absent & ~optional
    if lacking.any():
        raise table.error(int(np.argmax(lacking)), "the position is missing")
    shapes[absent] = None
    points: Shapes = shapes.copy()
    extended = ~absent & (shapely.get_type_id(shapes) != shapely.GeometryType.POINT)
    valid = shapely.make_valid(shapes[extended])
    centres = shapely.centroid(valid)
    inside = shapely.intersects(valid, centres)
    points[extended] = np.where(inside, centres, shapely.point_on_surface(valid))
    refuse_swapped(table.name, points)
    return points


def refuse_swapped(name: str, shapes: Shapes) -> None:
    """Catch swapped axes that happen to be valid coordinates."""
    lat = shapely.get_coordinates(shapes)[:, 1]
    if len(lat) and lat.max() < _SOUTHERNMOST_ROADS:
        raise InputError(
            f"{name}: every position is in Antarctica (latitude {lat.max():.1f}), so latitude and "
            "longitude look swapped."
        )
