"""Reads a road network from whatever form it comes in."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from resgis.errors import InputError
from resgis.network.area import Boundary, read_area
from resgis.network.classes import check_classes
from resgis.network.edges import Graph
from resgis.network.graphml import read_graphml
from resgis.network.graphs import network_from_graph, plain_graph
from resgis.network.lines import network_from_lines
from resgis.network.model import Network
from resgis.network.options import RoadOptions
from resgis.network.osmnx_graph import is_from_osmnx, ways_of
from resgis.network.tables import network_from_tables
from resgis.network.ways import network_from_ways
from resgis.network.xmlstream import UNPACKING_ERRORS, open_unpacked
from resgis.notes import Notes, Progress, no_progress, notes_or_warnings
from resgis.study.roads import BUFFER_KM, JOIN_TOLERANCE_M, MERGE_JUNCTIONS_M
from resgis.tables.read import Source

_LINE_OPTIONS = ("layer", "columns", "classes", "area", "join_at", "join_tolerance_m")
_OSM_OPTIONS = ("classes", "area", "merge_junctions_m")
_SUFFIXES = {".pbf": "pbf", ".osm": "osm", ".graphml": "graphml"}


def read_network(
    roads: Any = None,
    *,
    nodes: Source | None = None,
    links: Source | None = None,
    layer: str | None = None,
    columns: Mapping[str, str] | None = None,
    classes: Sequence[str] | None = None,
    boundary: Boundary | None = None,
    buffer_km: float = BUFFER_KM,
    join_at: Literal["ends", "vertices"] = "ends",
    join_tolerance_m: float = JOIN_TOLERANCE_M,
    merge_junctions_m: float = MERGE_JUNCTIONS_M,
    speeds_kmh: Mapping[str, float] | None = None,
    notes: Notes | None = None,
    progress: Progress = no_progress,
) -> Network:
    """Read a road network, from ``roads`` or from ``nodes`` and ``links``.

    Parameters
    ----------
    roads
        An OpenStreetMap file (PBF or XML), GraphML, a NetworkX or osmnx graph, or a layer of lines
        (a file or a GeoDataFrame) in any CRS.
    nodes, links
        Files or frames: ``id``, ``lon`` and ``lat`` in degrees; and ``id``, ``from`` and ``to``.
    layer
        The layer of ``roads``, if the file has several.
    columns
        resgis's names for link columns, mapped to the file's.
    classes
        The road classes to keep, each with its ramps. By default tertiary and above from
        OpenStreetMap, and every motor road of a line layer.
    boundary, buffer_km
        Keep the roads that come within ``buffer_km`` of these polygons.
    join_at, join_tolerance_m
        Lines meet where their ends are within the tolerance, or also at every shared vertex.
    merge_junctions_m
        OpenStreetMap nodes tied by ground-level links this short become one.
    speeds_kmh
        Speed by road class, for links that have none.
    notes
        Collects assumptions and warnings. Without it, warnings are Python warnings.

    Returns
    -------
    Network
        In EPSG:4326. Links with no traffic count have NaN until `fill_traffic`.

    Examples
    --------
    >>> nodes = pd.DataFrame({"id": ["a", "b"], "lon": [-90.0, -90.0], "lat": [35.0, 35.1]})
    >>> links = pd.DataFrame({"id": ["ab"], "from": ["a"], "to": ["b"]})
    >>> network = read_network(nodes=nodes, links=links)
    >>> round(float(network.links["length_km"][0]), 1)
    11.1
    """
    notes = notes_or_warnings(notes)
    if (nodes is None) != (links is None) or (roads is None) == (links is None):
        raise InputError("Give either roads, or both nodes and links.")
    check_classes([*(classes or ()), *(speeds_kmh or ())])
    if join_at not in ("ends", "vertices"):
        raise InputError(f"join_at is '{join_at}', and must be 'ends' or 'vertices'.")
    if not all(value >= 0 for value in (buffer_km, join_tolerance_m, merge_junctions_m)):
        raise InputError("buffer_km, join_tolerance_m and merge_junctions_m must be 0 or more.")
    if not all(speed > 0 for speed in (speeds_kmh or {}).values()):
        raise InputError("speeds_kmh must be above 0.")
    options = RoadOptions(
        layer=layer,
        columns=dict(columns or {}),
        classes=tuple(dict.fromkeys(classes)) if classes else None,
        area=None if boundary is None else read_area(boundary, buffer_km, notes),
        join_at=join_at,
        join_tolerance_m=join_tolerance_m,
        merge_junctions_m=merge_junctions_m,
        speeds_kmh=dict(speeds_kmh or {}),
    )
    if nodes is not None and links is not None:
        _refuse_idle(options, ("columns",), "node and link tables")
        return network_from_tables(
            nodes, links, columns=options.columns, speeds_kmh=options.speeds_kmh, notes=notes
        )
    if options.area is not None:
        notes.assume(f"Roads up to {buffer_km:g} km beyond the boundary are kept, as detours.")
    return _read_roads(roads, options, notes, progress)


def _read_roads(roads: Any, options: RoadOptions, notes: Notes, progress: Progress) -> Network:
    if not isinstance(roads, str | os.PathLike | pd.DataFrame):
        if not hasattr(roads, "is_directed"):
            raise InputError(
                f"roads must be a path, a GeoDataFrame or a graph, not {type(roads).__name__}."
            )
        return _from_graph(plain_graph(roads), options, notes)
    kind = "lines" if isinstance(roads, pd.DataFrame) else _kind_of(Path(roads))
    if kind == "lines":
        _refuse_idle(options, _LINE_OPTIONS, "a line layer")
        return network_from_lines(roads, options, notes)
    path = Path(roads)
    notes.read(path)
    if kind == "graphml":
        return _from_graph(read_graphml(path), options, notes)
    from resgis.network.osm import network_from_osm

    _refuse_idle(options, _OSM_OPTIONS, "OpenStreetMap data")
    return network_from_osm(path, options, notes, progress, xml=kind == "osm")


def _from_graph(graph: Graph, options: RoadOptions, notes: Notes) -> Network:
    if is_from_osmnx(graph):
        _refuse_idle(options, _OSM_OPTIONS, "an osmnx graph")
        return network_from_ways(ways_of(graph, options.highways), graph.name, options, notes)
    _refuse_idle(options, ("columns",), "a graph that is not from osmnx")
    return network_from_graph(graph, options, notes)


def _kind_of(path: Path) -> str:
    """The format by content, else by name. The table reader explains a file that will not open."""
    if not path.is_file():
        return "lines"
    try:
        with open_unpacked(path) as file:
            start = file.read(4096)
    except UNPACKING_ERRORS as error:
        raise InputError(f"{path.name}: cannot read the file ({error}).") from None
    if b"OSMHeader" in start[:32]:
        return "pbf"
    # Dropping zero bytes makes UTF-16 legible.
    text = re.sub(rb"(?s)<!--.*?-->", b"", start.replace(b"\0", b""))
    if root := re.match(
        rb"[^<]{0,99}(?:<[?!][^>]*>\s*)*<(?:\w+:)?(osm|graphml|html)\b", text, re.I
    ):
        if root[1].lower() == b"html":
            raise InputError(
                f"{path.name}: this is a web page, not roads. Download the file again."
            )
        return root[1].decode().lower()
    suffixes = [suffix for suffix in path.suffixes if suffix.lower() not in (".gz", ".bz2")]
    return _SUFFIXES.get("".join(suffixes[-1:]).lower(), "lines")


def _refuse_idle(options: RoadOptions, useful: Sequence[str], source: str) -> None:
    defaults = RoadOptions()
    for name in (*_LINE_OPTIONS, *_OSM_OPTIONS):
        if name not in useful and getattr(options, name) != getattr(defaults, name):
            raise InputError(
                f"{'boundary' if name == 'area' else name} does not apply to {source}."
            )
