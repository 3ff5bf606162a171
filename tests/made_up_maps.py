"""Made-up road maps, drawn in metres east and north of a point near Memphis."""

import math
from xml.sax.saxutils import quoteattr

import geopandas as gpd
import pandas as pd
import shapely

METRES_PER_DEGREE = math.radians(6_371_000)


def degrees(east, north):
    lon = -90 + east / METRES_PER_DEGREE / math.cos(math.radians(35))
    return round(lon, 7), round(35 + north / METRES_PER_DEGREE, 7)


def line_layer(*lines, **columns):
    shapes = [shapely.LineString([degrees(*point) for point in line]) for line in lines]
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=4326)


def point_table(points, **columns):
    lon, lat = zip(*(degrees(*point) for point in points.values()), strict=True)
    return pd.DataFrame({"id": list(points), "lon": lon, "lat": lat, **columns})


def link_table(*names, **columns):
    """Links named for their nodes: 'ab' runs from a to b."""
    ends = {"from": [name[0] for name in names], "to": [name[1] for name in names]}
    return pd.DataFrame({"id": names, **ends, **columns})


def box(west, south, east, north):
    return shapely.box(*degrees(west, south), *degrees(east, north))


def road(*nodes, highway="primary", **tags):
    return list(nodes), {"highway": highway, **tags}


def osm_xml(nodes, ways, extra=""):
    """Nodes are (east, north) or (east, north, tags); ways are (node ids, tags)."""

    def tagged(tags):
        return "".join(f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in tags.items())

    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
    for key, (east, north, *tags) in nodes.items():
        lon, lat = degrees(east, north)
        inner = tagged(tags[0]) if tags else ""
        lines.append(f'<node id="{key}" lat="{lat}" lon="{lon}">{inner}</node>')
    for key, (refs, tags) in ways.items():
        members = "".join(f'<nd ref="{ref}"/>' for ref in refs)
        lines.append(f'<way id="{key}">{members}{tagged(tags)}</way>')
    return "\n".join([*lines, extra, "</osm>"])


def arcs(network):
    """Every (from, to) that can be driven along one link."""
    links = network.links
    two_way = links[~links["oneway"]]
    forward = zip(links["from"], links["to"], strict=True)
    return sorted([*forward, *zip(two_way["to"], two_way["from"], strict=True)])


def assert_same(one, other):
    for table in ("nodes", "links", "spans"):
        a, b = (getattr(network, table).to_wkt(rounding_precision=7) for network in (one, other))
        pd.testing.assert_frame_equal(a, b)


TOWN_NODES = {
    1: (0, 0), 2: (1500, 0), 3: (1530, 0), 4: (3000, 0), 5: (3000, 1000), 6: (0, 1000),
    7: (-500, 0), 8: (3500, 0), 9: (1500, 1200),
    20: (100, 100, {"amenity": "hospital", "name": "St. Made-Up's"}),
}  # fmt: skip
TOWN_WAYS = {
    101: road(7, 1, 2, name="Main Street", maxspeed="30 mph"),
    102: road(2, 3, name="Main Street", bridge="yes", layer="1"),
    103: road(3, 4, 8, name="Main Street"),
    104: road(1, 6, 9, 5, 4, highway="secondary", oneway="-1", ref="TN 1"),
}
