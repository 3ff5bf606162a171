"""Finds the further links on a structure's deck: the other carriageway, and links end to end."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from resgis.arrays import Bools, Ints
from resgis.bridges.assign import NONE
from resgis.bridges.ground import Ground
from resgis.network.classes import base_class, is_ramp

_OPPOSED, _STRAIGHT_ON, _PARALLEL = -0.85, 0.9, 0.97
_UNKNOWN_WIDTH_M = 30.0
# How far a drawn centre line may be from the real one.
_DRAWING_M = 6.0
_WORSE_BY = 4.0


class Deck(NamedTuple):
    """The rows of a structure's links and tagged spans, and of the links that lead on from it."""

    links: list[int]
    spans: list[int]
    both_ways: bool
    approaches: list[int]


def find_decks(
    pairs: pd.DataFrame, chosen: Ints, bridges: pd.DataFrame, one_way: Bools, ground: Ground
) -> dict[int, Deck]:
    """The deck of each structure that has a link."""
    links = ground.network.links
    rows = list(
        pairs.assign(
            oneway=links["oneway"].to_numpy(bool)[pairs["link"]],
            highway=links["highway"].to_numpy()[pairs["link"]],
            label=(links["name"] + ";" + links["ref"]).to_numpy()[pairs["link"]],
            tail=ground.network.tail[pairs["link"]],
            head=ground.network.head[pairs["link"]],
        ).itertuples()
    )
    nearby, claims = defaultdict(list), defaultdict(list)
    for row in rows:
        nearby[row.bridge].append(row)
    for at in chosen[chosen != NONE]:
        for node in (rows[at].tail, rows[at].head):
            claims[node].append(rows[at])
    widths = bridges["width_m"].to_numpy()
    on_span = ground.span_links.groupby("span")["link"].agg(list).to_dict()
    # Layers such as TIGER draw both carriageways of a road, but give neither a direction.
    undirected = not links["oneway"].any()
    decks = {}
    for bridge in np.flatnonzero(chosen != NONE).tolist():
        main = rows[chosen[bridge]]
        sides = [main]
        if (main.oneway or (undirected and widths[bridge] > 0)) and not one_way[bridge]:
            sides += _other_side(main, nearby[bridge], widths[bridge], claims)
        both_ways, width_m = len(sides) > 1, widths[bridge]
        sides += [
            row for side in sides for row in _alongside(side, nearby[bridge], width_m, claims)
        ]
        found = [link for side in sides for link in _along(side, nearby[bridge], on_span, ground)]
        spans = [side.span for side in sides if side.span >= 0]
        approaches = [row.link for row in nearby[bridge] if any(_continues(s, row) for s in sides)]
        decks[bridge] = Deck(list(dict.fromkeys(found)), spans, both_ways, approaches)
    return decks


def _cosine(a: Any, b: Any) -> float:
    return float(a.east * b.east + a.north * b.north)


def _offsets(origin: Any, other: Any) -> tuple[float, float]:
    """How far one candidate's place is from another's, along that one's link and across it."""
    dx, dy = other.x - origin.x, other.y - origin.y
    return abs(dx * origin.east + dy * origin.north), abs(dx * origin.north - dy * origin.east)


def _is_opposite(main: Any, other: Any) -> bool:
    if main.oneway:
        return bool(other.oneway) and _cosine(main, other) < _OPPOSED
    abreast = _offsets(main, other)[0] <= _DRAWING_M < 2 * _offsets(main, other)[1]
    return abreast and other.label == main.label and _runs_with(main, other) > _PARALLEL


def _other_side(
    main: Any, nearby: Sequence[Any], width_m: float, claims: Mapping[int, list[Any]]
) -> list[Any]:
    """The opposite carriageway, if the deck is wide enough and no twin carries it."""
    if np.isnan(width_m):
        # Opposite ramps seldom share a deck, so they need a width to show it.
        width_m = 0.0 if is_ramp(main.highway) else _UNKNOWN_WIDTH_M
    opposite = [
        other
        for other in nearby
        if other.highway == main.highway
        and _is_opposite(main, other)
        and (other.span >= 0) == (main.span >= 0)
        and other.score - other.nearness > main.score - main.nearness - _WORSE_BY
        and _offsets(main, other)[0] <= main.length / 2 + _DRAWING_M
        and _offsets(main, other)[1] <= width_m + _DRAWING_M
    ]
    if not opposite:
        return []
    other = min(opposite, key=lambda row: (row.distance, row.link))
    return [] if _has_twin(main, other, claims) else [other]


def _alongside(
    side: Any, nearby: Sequence[Any], width_m: float, claims: Mapping[int, list[Any]]
) -> list[Any]:
    """Links that run beside this one on its deck: a ramp that merges, or a road drawn twice."""
    return [
        other
        for other in nearby
        if other.link != side.link
        and base_class(other.highway) == base_class(side.highway)
        and (other.span >= 0) == (side.span >= 0)
        and _runs_with(side, other) > _PARALLEL
        and _offsets(side, other)[0] <= 2.0
        and _offsets(side, other)[1] <= np.fmax(_DRAWING_M / 2, width_m / 3)
        and not _has_twin(side, other, claims)
    ]


def _runs_with(a: Any, b: Any) -> float:
    return _cosine(a, b) if a.oneway and b.oneway else abs(_cosine(a, b))


def _has_twin(main: Any, other: Any, claims: Mapping[int, list[Any]]) -> bool:
    """Whether another structure of about this size carries the other link here."""
    for twin in (*claims.get(other.tail, ()), *claims.get(other.head, ())):
        along, across = _offsets(other, twin)
        beside = along <= max(main.length, twin.length, 30) and across <= 2 * _DRAWING_M
        alike = 0.5 < twin.length / main.length < 2
        in_lane = beside and _runs_with(other, twin) > _STRAIGHT_ON
        if twin.bridge != main.bridge and alike and (in_lane or twin.span == other.span >= 0):
            return True
    return False


def _continues(side: Any, other: Any) -> bool:
    """Whether the other link is the same road, running straight on beyond a junction."""
    if other.link == side.link or (other.highway, other.oneway) != (side.highway, side.oneway):
        return False
    if side.oneway:
        follows = side.head == other.tail or side.tail == other.head
        return follows and _cosine(side, other) > _STRAIGHT_ON
    meet = {side.tail, side.head} & {other.tail, other.head}
    return bool(meet) and abs(_cosine(side, other)) > _STRAIGHT_ON


def _along(
    side: Any, nearby: Sequence[Any], on_span: Mapping[int, list[int]], ground: Ground
) -> list[int]:
    """The link, and those that continue it where a junction lies on the deck."""
    if side.span >= 0:
        others = np.array([link for link in on_span[side.span] if link != side.link], dtype=int)
        if not len(others):
            return [side.link]
        # The inventory's point may be anywhere along a structure that fills most of its span.
        fills = side.length > 0.7 * shapely.length(ground.spans[side.span])
        reach = side.length * (1.5 if fills else 0.5)
        within = shapely.dwithin(ground.lines[others], shapely.Point(side.x, side.y), reach)
        return [side.link, *others[within].tolist()]
    onward = [
        other
        for other in nearby
        if _continues(side, other) and np.hypot(*_offsets(side, other)) <= side.length / 4
    ]
    straightest = max(onward, key=lambda row: (abs(_cosine(side, row)), row.link), default=None)
    return [side.link] if straightest is None else [side.link, straightest.link]
