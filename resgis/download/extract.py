"""Saves Overpass replies as an OpenStreetMap file, so that a download reads like any extract."""

import json
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import osmium
from osmium.osm import mutable

from resgis.errors import DownloadError

_KINDS = ("node", "way", "relation")


def write_extract(replies: Iterable[Path], path: Path) -> None:
    """Write each element once, in the usual order. The file appears whole or not at all."""
    with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        draft = Path(scratch) / path.name
        try:
            elements: dict[tuple[int, int], dict[str, Any]] = {}
            for reply in (json.loads(file.read_bytes()) for file in replies):
                known = (element for element in reply["elements"] if element["type"] in _KINDS)
                elements |= {(_KINDS.index(e["type"]), e["id"]): e for e in known}
            with osmium.SimpleWriter(str(draft)) as writer:
                for key in sorted(elements):
                    _write(writer, elements[key])
        except (AttributeError, KeyError, TypeError, ValueError, RuntimeError) as error:
            raise DownloadError(
                f"The Overpass reply holds a malformed element ({error})."
            ) from None
        draft.replace(path)


def _write(writer: Any, element: dict[str, Any]) -> None:
    common = {"id": element["id"], "tags": element.get("tags", {})}
    if element["type"] == "node":
        writer.add_node(mutable.Node(location=(element["lon"], element["lat"]), **common))
    elif element["type"] == "way":
        writer.add_way(mutable.Way(nodes=element["nodes"], **common))
    else:
        members = [(m["type"][:1], m["ref"], m.get("role", "")) for m in element["members"]]
        writer.add_relation(mutable.Relation(members=members, **common))
