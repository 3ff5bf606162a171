"""The links near each structure, and how each lies to it."""

import numpy as np
import pandas as pd
import shapely

from resgis.arrays import Floats
from resgis.bridges.ground import Ground, feet
from resgis.network.measure import Shapes

UNKNOWN_LENGTH_M = 40.0
_ACROSS = 0.94  # The cosine of 20 degrees: lines any closer to parallel do not count as crossing.


def find_candidates(
    points: Shapes, lengths: Floats, ground: Ground, reach_m: float
) -> pd.DataFrame:
    """A row for each structure and link within reach, sorted by both.

    ``x, y`` is the nearest place on the link and ``east, north`` its direction there. ``span`` is
    the link's nearest tagged bridge (-1 if none is in reach) and ``span_m`` the distance to it.
    """
    bridge, link = ground.tree.query(points, predicate="dwithin", distance=reach_m)
    pairs = pd.DataFrame({"bridge": bridge, "link": link})
    pairs = pairs.sort_values(["bridge", "link"], ignore_index=True)
    here, lines = points[pairs["bridge"]], ground.lines[pairs["link"]]
    foot, direction = feet(lines, here)
    pairs["distance"] = shapely.distance(here, lines)
    pairs[["x", "y"]], pairs[["east", "north"]] = foot, direction
    pairs["length"] = np.nan_to_num(lengths, nan=UNKNOWN_LENGTH_M)[pairs["bridge"]]

    tagged = pairs[["bridge", "link"]].merge(ground.span_links, on="link")
    tagged["span_m"] = shapely.distance(points[tagged["bridge"]], ground.spans[tagged["span"]])
    tagged = tagged[tagged["span_m"] <= reach_m].sort_values(["span_m", "span"])
    pairs = pairs.merge(tagged.drop_duplicates(["bridge", "link"]), how="left")
    return pairs.assign(span=pairs["span"].fillna(-1).astype(np.int64))


def with_crossings(pairs: pd.DataFrame, ground: Ground, slack_m: float) -> pd.DataFrame:
    """Mark links that cross another at the structure without a junction, and those beneath."""
    rows = pairs[["bridge", "link", "east", "north", "span"]].reset_index(names="pair")
    both = rows.merge(rows, on="bridge", suffixes=("", "_other"))
    link, other = both["link"].to_numpy(), both["link_other"].to_numpy()
    cosine = both["east"] * both["east_other"] + both["north"] * both["north_other"]
    both = both[(cosine.abs() < _ACROSS) & ~ground.meet(link, other)]
    unique, which = np.unique(both[["link", "link_other"]].to_numpy(), axis=0, return_inverse=True)
    crossing = shapely.intersection(*ground.lines[unique.T])[which.ravel()]
    near = pairs.iloc[both["pair"]]
    away = shapely.distance(shapely.points(near[["x", "y"]].to_numpy()), crossing)
    here = away <= np.minimum(near["length"].to_numpy(), 150) + slack_m
    both, crossing = both[here], crossing[here]

    def layer_at(spans: pd.Series) -> Floats:
        """The layer of each span that passes through the crossing, and 0 for the ground."""
        layers, at = np.zeros(len(spans)), (spans >= 0).to_numpy()
        on = shapely.dwithin(ground.spans[spans[at]], crossing[at], 1.0)
        layers[at] = on * np.maximum(ground.network.spans["layer"].to_numpy(float)[spans[at]], 1)
        return layers

    own, others = layer_at(both["span"]), layer_at(both["span_other"])
    return pairs.assign(
        crossing=pairs.index.isin(both["pair"]),
        over=pairs.index.isin(both["pair"][own > others]),
        beneath=pairs.index.isin(both["pair"][own < others]),
    )
