"""Catches coordinates that are valid, and yet not those of these roads."""

import numpy as np
import shapely

from resgis.arrays import Bools, Floats
from resgis.bridges.ground import Ground
from resgis.bridges.read import Inventory
from resgis.errors import InputError
from resgis.geo import NO_SHAPE

_MARGIN_M = 2_000.0
# Fewer structures than this may all be off the network by chance.
_CONVINCING = 10


def check_placement(inventory: Inventory, ground: Ground, max_distance_m: float) -> None:
    """Raise if the structures miss the roads, and say why if a usual slip explains it."""
    placed = inventory.frame[~shapely.is_missing(inventory.frame.geometry.to_numpy())]
    if placed.empty:
        return
    x, y = shapely.get_coordinates(placed.geometry.to_numpy()).T

    def lie(lon: Floats, lat: Floats) -> tuple[Bools, Bools]:
        """Whether each point is in the network's area, and whether it is at a road."""
        points = ground.flat(np.where(np.abs(lat) <= 90, shapely.points(lon, lat), NO_SHAPE))
        inside = shapely.dwithin(ground.outline, points, max(_MARGIN_M, max_distance_m))
        on_road = np.zeros(len(points), dtype=bool)
        on_road[ground.tree.query(points, predicate="dwithin", distance=max_distance_m)[0]] = True
        return inside, on_road

    inside, on_road = lie(x, y)
    if on_road.all():
        return
    slips = (
        ("latitude and longitude look swapped", y, x),
        ("the longitude seems to have the wrong sign", -x, y),
        ("the latitude seems to have the wrong sign", x, -y),
        ("latitude and longitude look swapped, and their signs too", -y, -x),
    )
    for slip, lon, lat in slips:
        then_inside, then_on_road = lie(lon, lat)
        cured = ~inside & then_inside & (then_on_road | ~inside.any())
        # Near where latitude equals longitude, swapped points stay in the area but miss its roads.
        if then_on_road.sum() >= max(3, 3 * on_road.sum(), len(x) / 2):
            cured = then_on_road & ~on_road
        # One stray row of a federal file is left unmatched, since the user did not write it.
        if cured.any() and not (inventory.nbi and cured.sum() < inside.sum()):
            at = int(np.argmax(cured))
            where = f"longitude {x[at]:.6g}, latitude {y[at]:.6g}"
            raise inventory.error(placed["id"].iloc[at], f"at {where} misses the roads: {slip}")
    if not inside.any() and len(placed) >= _CONVINCING and not any(placed["links"]):
        west, south, east, north = ground.network.links.total_bounds
        raise InputError(
            f"{inventory.name}: none of its {len(placed):,} structures is near the roads. They "
            f"are around longitude {np.median(x):.2f}, latitude {np.median(y):.2f}, and the roads "
            f"around {(west + east) / 2:.2f}, {(south + north) / 2:.2f}."
        )
