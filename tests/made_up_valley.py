"""A made-up valley, small enough to work out every sentence of its report by hand.

One road runs from the hospital at n0 through n1 and n2 to n3, and a bypass joins n0 and n1.
"""

import csv

FORMULA = "=1+1"
MARKUP = '</td><script>document.title="x"</script><img src=x> $\\frac{ $ & Ünï 橋'

HAZARD = {"model": "AB95", "magnitude": 7, "lat": 60.2, "lon": -90}

BRIDGES = [
    {"id": FORMULA, "links": "a", "carries": MARKUP, "crosses": "@SUM(1);-2", "reliability": 0.9,
     "retrofit_cost": 500, "damage": 1, "repair_days": 10},
    {"id": "0176", "links": "b", "carries": "Main St", "crosses": "Mill Creek", "reliability": 0.5,
     "retrofit_cost": 1000, "damage": 3, "repair_days": 100},
    {"id": "79002000003", "links": "c", "carries": "$5 & $6 Rd", "crosses": "", "reliability": 0.8,
     "retrofit_cost": 2000, "damage": 4, "repair_days": 200},
]  # fmt: skip
PLACES = [
    {"id": f"p{k}", "name": name, "node": f"n{k}", "population": people, "side": side}
    for k, name, people, side in [
        (1, "Lower", 4000, "x"),
        (2, MARKUP, 4000, MARKUP),
        (3, "Upper", 2000, "x"),
    ]
]


def table(folder, name, rows, without=()):
    columns = [column for column in rows[0] if column not in without]
    with (folder / name).open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, columns, extrasaction="ignore")
        writer.writeheader()
        writer.writerows(rows)
    return str(folder / name)


def valley(folder, *, bridges=BRIDGES, without=(), hospital=True, west=-90.0, **sections):
    """The study's keys. ``without`` names columns to leave out of the bridges and places."""
    nodes = [
        {"id": f"n{k}", "lon": (west + 0.1 * k + 180) % 360 - 180, "lat": 60 + 0.02 * (k % 2),
         "facility": int(hospital and k == 0)}
        for k in range(4)
    ]  # fmt: skip
    ends = {"a": (0, 1), "bypass": (0, 1), "b": (1, 2), "c": (2, 3)}
    links = [
        {"id": id_, "from": f"n{i}", "to": f"n{j}", "adt": 100, "name": f"Road {id_}"}
        for id_, (i, j) in ends.items()
    ]
    places = [
        place | {"lon": n["lon"], "lat": n["lat"]}
        for place, n in zip(PLACES, nodes[1:], strict=True)
    ]
    return {
        "title": MARKUP,
        "credit": MARKUP,
        "network": {
            "nodes": table(folder, "nodes.csv", nodes),
            "links": table(folder, "links.csv", links),
        },
        "bridges": {"file": table(folder, "bridges.csv", bridges, without)},
        "places": {"file": table(folder, "places.csv", places, without), "groups": ["side"]},
        "retrofit": {"budget": 1200, "reliability_after": 1},
        "recovery": {"crews": 2},
    } | sections


def changed(**cells):
    """The bridges with other values in some columns."""
    return [bridge | cells for bridge in BRIDGES]
