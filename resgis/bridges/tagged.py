"""Bridges that OpenStreetMap tags, and that no inventory row accounts for."""

from collections.abc import Collection

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from resgis.bridges.ground import Ground
from resgis.bridges.read import read_inventory
from resgis.geo import WGS84
from resgis.notes import Notes

# The NBI's lower limit for a bridge, 20 feet.
_SHORTEST_BRIDGE_M = 6.1


def tagged_bridges(ground: Ground, claimed: Collection[int], hwb: str) -> gpd.GeoDataFrame:
    """A structure for each run of spans in which none is claimed, named after its first span."""
    spans = ground.network.spans.assign(run=ground.runs)
    spans = spans[~np.isin(ground.runs, ground.runs[list(claimed)])]
    runs = spans.groupby("run")
    longest = spans.sort_values(["length_m", "id"]).groupby("run").tail(1).set_index("run")
    longest = longest.sort_index()
    middles = shapely.line_interpolate_point(longest.geometry.to_numpy(), 0.5, normalized=True)
    rows = {
        "id": runs["id"].min(),
        "links": runs["links"].agg(lambda each: " ".join(sorted(set().union(*each)))),
        "carries": longest["name"].where(longest["name"] != "", longest["ref"]),
        "length_m": runs["length_m"].sum(min_count=1).round(1),
        "hwb": hwb,
    }
    table = gpd.GeoDataFrame(pd.DataFrame(rows).reset_index(drop=True), geometry=middles, crs=WGS84)
    frame = read_inventory(table, columns={}, notes=Notes()).frame
    short = (frame["length_m"] < _SHORTEST_BRIDGE_M).to_numpy()
    return frame.assign(
        status=np.where(short, "excluded", "matched"),
        reason=np.where(
            short,
            f"tagged as a bridge, but under {_SHORTEST_BRIDGE_M} m long",
            "tagged as a bridge, with no inventory row",
        ),
        links=pd.Series([() if s else ids for s, ids in zip(short, frame["links"], strict=True)]),
        distance_m=np.where(short, np.nan, 0.0),
        confidence=np.where(short, np.nan, 1.0),
    )
