"""Chooses a link for each structure, so that twins go to their own carriageways."""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
import shapely

from resgis.arrays import Floats, Ints
from resgis.bridges.ground import Ground
from resgis.network.measure import Shapes

NONE = -1
_CLASH = 3.5
_OPTIONS = 6
_ROUNDS = 5
_MOST_AT_ONE_PLACE = 12
_SAME_WAY = 0.9
_SAME_LANE_M = 6.0


@dataclass(frozen=True, eq=False)
class Choice:
    """For each structure its row of the candidates, or NONE. ``scores`` allow for the others."""

    chosen: Ints
    scores: Floats


def choose_links(pairs: pd.DataFrame, points: Shapes, ground: Ground, floor: float) -> Choice:
    """Raise the total score, less a penalty where two structures claim the same piece of road.

    Structures move two at a time, since a twin gains by leaving only if the other stays.
    """
    score, owner = pairs["score"].to_numpy(), pairs["bridge"].to_numpy()
    ranked = pairs[score > floor].sort_values(["score", "link"], ascending=[False, True])
    ranked = ranked.groupby("bridge").head(_OPTIONS)
    options: dict[int, list[int]] = defaultdict(list)
    for row, bridge in zip(ranked.index.tolist(), ranked["bridge"].tolist(), strict=True):
        options[bridge].append(row)
    chosen = np.full(len(points), NONE)
    for bridge, rows in options.items():
        chosen[bridge] = rows[0]
    # A heap of rows at one placeholder position would clash in every pair.
    place = [ranked["link"], ranked["x"] // 20, ranked["y"] // 20]
    clashes = _clashes(ranked.groupby(place).head(_MOST_AT_ONE_PLACE), ground)
    xy = np.column_stack([shapely.get_x(points), shapely.get_y(points)])
    foot = pairs[["x", "y"]].to_numpy()

    def value(row: int, ignoring: int = NONE) -> float:
        if row == NONE:
            return floor
        taken = (r for r in clashes.get(row, ()) if chosen[owner[r]] == r and owner[r] != ignoring)
        return float(score[row]) - _CLASH * any(taken)

    def in_order(p: int, q: int) -> float:
        """Twins that are drawn off to one side still lie in the order of their carriageways."""
        if NONE in (p, q):
            return 0.0
        return 0.3 * math.tanh((xy[owner[p]] - xy[owner[q]]) @ (foot[p] - foot[q]) / 50)

    rivals = sorted({(owner[p], owner[q]) for p in clashes for q in clashes[p] if p < q})
    for _ in range(_ROUNDS):
        before = chosen.copy()
        for a, b in rivals:
            first = {row: value(row, b) for row in options[a]}
            second = {row: value(row, a) for row in options[b]}
            _, chosen[a], chosen[b] = max(
                (
                    first[p] + second[q] + (-_CLASH if q in clashes.get(p, ()) else in_order(p, q)),
                    p,
                    q,
                )
                for p, q in product(first, second)
            )
        if (chosen == before).all():
            break
    scores = score.copy()
    for row in clashes:
        # A clash steers a structure to another link. It is no reason to drop the structure.
        scores[row] = max(value(row), min(score[row], floor + 0.5))
    return Choice(chosen, scores)


def _clashes(options: pd.DataFrame, ground: Ground) -> dict[int, set[int]]:
    """For each candidate, those of other structures that would occupy the same piece of road."""
    rows, feet = options.index.to_numpy(), shapely.points(options[["x", "y"]].to_numpy())
    reach = np.clip(options["length"].to_numpy(), 20, 300)
    a, b = shapely.STRtree(feet).query(feet, predicate="dwithin", distance=reach)
    column = {name: options[name].to_numpy() for name in options.columns}
    link, span, length = column["link"], column["span"], column["length"]
    dx, dy = column["x"][a] - column["x"][b], column["y"][a] - column["y"][b]
    east, north = column["east"], column["north"]
    cosine = east[a] * east[b] + north[a] * north[b]
    oneway = ground.network.links["oneway"].to_numpy(bool)[link]
    aligned = np.where(oneway[a] & oneway[b], cosine, np.abs(cosine)) > _SAME_WAY
    in_lane = np.abs(dx * north[a] - dy * east[a]) < _SAME_LANE_M
    onward = ground.meet(link[a], link[b]) & aligned & in_lane & (span[a] < 0) & (span[b] < 0)
    overlap = np.hypot(dx, dy) <= np.minimum(reach[a], reach[b])
    # A long tagged span has room for several structures, one after another.
    span_m = np.append(ground.network.spans["length_m"].to_numpy(float), np.nan)[span]
    crowded = (span[a] == span[b]) & (length[a] + length[b] > 1.4 * span_m[a])
    untagged = (span[a] < 0) | (span[b] < 0) | np.isnan(span_m[a])
    clash = crowded | (((link[a] == link[b]) | onward) & overlap & untagged)
    clash &= column["bridge"][a] != column["bridge"][b]
    found: dict[int, set[int]] = defaultdict(set)
    for p, q in zip(rows[a[clash]].tolist(), rows[b[clash]].tolist(), strict=True):
        found[p].add(q)
        found[q].add(p)
    return dict(found)
