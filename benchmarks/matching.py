"""Measures how often a bridge is matched to the road that its inventory says it carries.

    python benchmarks/matching.py DATA_FOLDER [--map misses.png]

The folder holds portland/ (portland.osm.pbf, infobridge.csv) and shelby/ (roads.gpkg, nbi.csv).
The evidence that judges a match is hidden from the matcher.
"""

import argparse
import re
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from resgis.bridges.ground import Ground
from resgis.bridges.match import match_bridges
from resgis.bridges.read import read_bridges
from resgis.network.read import read_network
from resgis.notes import Notes

# The judge reads descriptions by rules of its own, so that it shares no fault with the matcher.
RAMP = re.compile(r"RAMP|RMP|CONN|\bCON?\b|\)CO|\bTO\b|\bFROM\b|INTCHG")
SIGNED = re.compile(r"\b(I|US|OR)[- ]?(\d+[EW]?)\b")
INTERNAL = re.compile(r"\bHW?Y ?0*(\d+[EW]?)")
STREET = re.compile(r"^(?:[NS][EW]? )?(\w+)")


def signed_routes(text):
    return {" ".join(found) for found in SIGNED.findall(text)}


def internal_numbers(bridges):
    """Oregon's own highway numbers are not signed routes. Rows such as I-5 (HWY 001) pair them."""
    routes = {}
    for text in bridges["carries"].str.upper():
        if len(signed := signed_routes(text)) == len(own := INTERNAL.findall(text)) == 1:
            routes.setdefault(own[0], set()).update(signed)
    return routes


def claim(text, internal):
    """What the description lets one check: ("route", refs), ("street", word) or why nothing."""
    text = text.upper()
    if RAMP.search(text):
        return "ramp", None
    if routes := signed_routes(text):
        return "route", routes
    if own := INTERNAL.findall(text):
        return ("route", internal[own[0]]) if own[0] in internal else ("unknown", None)
    if "APPROACH" in text or not (street := STREET.match(text)):
        return "unknown", None
    return "street", street[1]


def agrees(kind, expected, links):
    if kind == "route":
        return any(expected & set(ref.split(";")) for ref in links["ref"])
    if kind == "street":
        words = {"MLK": "MARTIN", "DENNY": "DENNEY"}.get(expected, expected)
        return any(words in name.upper().split() for name in links["name"].str.replace(";", " "))
    return any(links["highway"].str.endswith("_link")) if kind == "ramp" else None


def nearest_links(bridges, network):
    ground = Ground(network)
    rows = ground.tree.nearest(ground.flat(bridges.geometry.to_numpy()))
    return [(link,) for link in network.links["id"].to_numpy()[rows]]


def share(right):
    right = np.asarray(right, dtype=bool)
    return f"{right.sum()} of {len(right)} ({right.mean():.1%})" if len(right) else "none"


def portland(folder):
    """A row for each structure near the roads, with the verdicts on its blind and full match."""
    network = read_network(folder / "portland.osm.pbf", notes=Notes())
    bridges = read_bridges(folder / "infobridge.csv", notes=Notes())
    nameless = replace(
        network,
        links=network.links.assign(name="", ref=""),
        spans=network.spans.assign(name="", ref=""),
    )
    hidden = bridges.assign(carries="", crosses="", route_number="")
    blind = match_bridges(hidden, nameless, notes=Notes())
    full = match_bridges(bridges, network, notes=Notes())
    internal, links = internal_numbers(bridges), network.links.set_index("id")
    table = blind.assign(carries=bridges["carries"], full=full["links"], full_review=full["review"])
    table = table[blind["distance_m"].notna() | (full["status"] == "matched")]
    table = table.assign(nearest=nearest_links(table, network))
    claims = [claim(text, internal) for text in table["carries"]]
    table = table.assign(kind=[kind for kind, _ in claims])
    labelled = set(links.index[(links["name"] + links["ref"]) != ""])
    table["labelled"] = [bool(labelled & set(ids)) for ids in table["links"]]
    for column in ("links", "full", "nearest"):
        table[f"{column}_right"] = [
            agrees(*told, links.loc[list(ids)]) if ids else None
            for told, ids in zip(claims, table[column], strict=True)
        ]
    return table, network


def report_portland(table):
    matched, full = table[table["status"] == "matched"], table[table["full"].map(len) > 0]
    named = ("route", "street")
    judged, ramps = matched[matched["kind"].isin(named)], matched[matched["kind"] == "ramp"]
    print(f"Portland: {len(full)} matched, and {len(matched)} with names and numbers hidden")
    print(f"  on the named road, hidden:      {share(judged['links_right'])}")
    print(f"    where the link has a name     {share(judged['links_right'][judged['labelled']])}")
    print(f"    of those not marked to review {share(judged['links_right'][~judged['review']])}")
    print(f"    the nearest link, same rows   {share(judged['nearest_right'])}")
    print(f"  described as ramps, on a ramp:  {share(ramps['links_right'])}")
    print(f"  no road that can be checked:    {(matched['kind'] == 'unknown').sum()}")
    print(
        f"  on the named road, not hidden:  {share(full['full_right'][full['kind'].isin(named)])}"
    )
    print(f"  same links, hidden or not:      {share(full['links'] == full['full'])}")
    return judged[~judged["links_right"].astype(bool)]


def shelby(folder):
    """These roads have no names, so the test is whether freeways land on motorways."""
    network = read_network(folder / "roads.gpkg", notes=Notes())
    start = time.process_time()
    bridges = read_bridges(folder / "nbi.csv", notes=Notes())
    full = match_bridges(bridges, network, notes=Notes())
    seconds = time.process_time() - start
    print(f"Shelby: {full['status'].value_counts().to_dict()}, {seconds:.2f} s of CPU time")
    print(f"  marked to review:               {full['review'].sum()}")
    hidden = bridges.assign(functional_class=np.nan, route_prefix=np.nan, route_number="")
    blind = match_bridges(hidden, network, notes=Notes())
    judged = (blind["status"] == "matched") & (bridges["service_level"] == 1)
    freeway = bridges["functional_class"].isin([1, 11, 12])[judged]
    highway = network.links.set_index("id")["highway"]
    for label, chosen in (
        ("right kind of road, class hidden", blind["links"][judged]),
        ("the nearest link, same rows", pd.Series(nearest_links(blind[judged], network))),
    ):
        on_motorway = np.array([highway[links[0]] == "motorway" for links in chosen])
        print(f"  {label + ':':<34}{share(on_motorway == freeway)}")


def draw(rows, network, path):
    """A small map of each structure: its links red, tagged spans blue, other roads grey."""
    from matplotlib.figure import Figure

    ground, columns = Ground(network), min(4, max(len(rows), 1))
    figure = Figure(figsize=(4.5 * columns, 4.8 * max(1, -(-len(rows) // columns))), layout="tight")
    points = ground.flat(rows.geometry.to_numpy())
    for at, (row, point) in enumerate(zip(rows.itertuples(), points, strict=True)):
        axes = figure.add_subplot(-(-len(rows) // columns), columns, at + 1)
        window = point.buffer(130, cap_style="square")
        for span in ground.spans[shapely.intersects(window, ground.spans)]:
            axes.plot(*span.xy, color="lightskyblue", linewidth=7, solid_capstyle="butt")
        for link in ground.tree.query(window, predicate="intersects"):
            road, line = network.links.iloc[link], ground.lines[link]
            width = 2 if road["highway"] == "motorway" else 1
            axes.plot(*line.xy, color="red" if road["id"] in row.links else "grey", linewidth=width)
            label = line.intersection(window).representative_point()
            words = re.sub(r"(North|South)\w* ", "", road["ref"] or road["name"])
            axes.text(label.x, label.y, words[:20], fontsize=7, clip_on=True)
        axes.plot(point.x, point.y, "k*", markersize=12)
        west, south, east, north = window.bounds
        axes.set(xlim=(west, east), ylim=(south, north), xticks=[], yticks=[], aspect=1)
        title = f"{row.id}: {row.carries}\n{row.length_m:.0f} m long, confidence {row.confidence}"
        axes.set_title(title, fontsize=9)
    figure.savefig(path, dpi=80)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--map", type=Path, help="draw Portland's misses in this image")
    arguments = parser.parse_args()
    table, network = portland(arguments.data / "portland")
    misses = report_portland(table)
    for row in misses.itertuples():
        print(f"  miss: {row.id}, {row.carries}: {row.reason}")
    if arguments.map:
        draw(misses, network, arguments.map)
    shelby(arguments.data / "shelby")


if __name__ == "__main__":
    main()
