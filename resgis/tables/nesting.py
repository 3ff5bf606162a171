"""Refuses XML and JSON that is built to exhaust a parser."""

import re
from pathlib import Path
from typing import IO
from xml.parsers import expat

import numpy as np

from resgis.errors import InputError
from resgis.tables import limits

_BLOCK_BYTES = 1 << 22
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))
_GEOMETRY = re.compile(rb'"geometry"\s{0,9}:\s{0,9}\{')
_LINKED_CRS = re.compile(rb'"crs"\s{0,99}:\s{0,99}\{[^}]{0,999}"(?:href|url)"', re.IGNORECASE)


def check_xml(file: IO[bytes], name: str) -> None:
    """Well formed, with no entities to expand and no deep nesting."""
    depth = 0

    def enter(*_: object) -> None:
        nonlocal depth
        depth += 1
        if depth > limits.MAX_NESTING:
            raise limits.too_deep(name)

    def leave(_: str) -> None:
        nonlocal depth
        depth -= 1

    def refuse_entity(*_: object) -> None:
        raise InputError(f"{name}: its XML declares entities, which resgis does not expand.")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = enter, leave
    parser.EntityDeclHandler = refuse_entity
    try:
        parser.ParseFile(file)
    except InputError:
        raise
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise InputError(f"{name}: its XML is damaged ({error}).") from None


def check_json(path: Path, name: str) -> int:
    """No deep nesting, and no CRS that would have to be downloaded. Counts the geometries."""
    depth, quotes, tail, geometries = 0, 0, b"", 0
    with path.open("rb") as file:
        while block := file.read(_BLOCK_BYTES):
            if block.endswith(b"\\"):
                block += file.readline(_BLOCK_BYTES)
            if _LINKED_CRS.search(tail + block):
                raise InputError(f"{name}: its CRS is a web link. Save it with an EPSG code.")
            tail, geometries = block[-1200:], geometries + len(_GEOMETRY.findall(block))
            plain = block.replace(b"\\\\", b"").replace(b'\\"', b"")
            marks = np.frombuffer(plain.translate(None, _NOT_STRUCTURE), dtype=np.uint8)
            if not len(marks):
                continue
            seen = quotes + np.cumsum(marks == ord('"'))
            step = np.isin(marks, list(b"[{")).astype(int) - np.isin(marks, list(b"]}"))
            depths = depth + np.cumsum(step * (seen % 2 == 0))
            if depths.max() > limits.MAX_NESTING:
                raise limits.too_deep(name)
            depth, quotes = int(depths[-1]), int(seen[-1])
    return geometries
