"""Parses a ShakeMap grid.xml or uncertainty.xml."""

from dataclasses import dataclass
from pathlib import Path
from xml.parsers import expat

import numpy as np

from resgis.arrays import Floats
from resgis.errors import InputError
from resgis.hazard.surface import NodeGrid
from resgis.tables.archive import first_bytes
from resgis.tables.limits import check_bytes

MOST_BYTES = 300_000_000
MOST_VALUES = 50_000_000
MOST_ELEMENTS = 1000
DEEPEST_NESTING = 8
# Expat reads an unfinished tag again with each chunk, so an endless one has to be cut short.
LONGEST_TAG_BYTES = 1_000_000

_CHUNK_BYTES = 1 << 18
_LONGEST_NUMBER = 100


@dataclass(frozen=True, eq=False)
class XmlGrid:
    """The fields of a file by their names in upper case, their units, and its header."""

    name: str
    fields: dict[str, NodeGrid]
    units: dict[str, str]
    header: dict[str, str]


def read_grid(path: Path) -> XmlGrid:
    """Read a file, unless it is too large to be a ShakeMap."""
    size = path.stat().st_size
    check_bytes(path.name, size, MOST_BYTES)
    return parse_grid(first_bytes(path, size), path.name)


def parse_grid(data: bytes, name: str) -> XmlGrid:
    """Read a grid. Each row is placed by its own longitude and latitude."""
    reader = _Reader(name)
    reader.feed(data)
    columns, rows = reader.shape
    names = reader.names
    values = np.concatenate(reader.numbers)
    if len(values) != reader.expected:
        raise reader.fault(
            f"it holds {len(values):,} numbers, but {columns} by {rows} nodes of {len(names)} "
            f"fields need {reader.expected:,}"
        )
    table = values.reshape(-1, len(names))
    west, east, south, north = map(reader.bound, ("lon_min", "lon_max", "lat_min", "lat_max"))
    width = (east - west) % 360  # a map may cross the antimeridian
    if not (width > 1e-6 and south >= -90 and south + 1e-6 < north <= 90):
        raise reader.fault("the bounds in grid_specification enclose no area on the globe")
    # The nominal spacings are rounded, and would drift across the grid.
    lon_step, lat_step = width / (columns - 1), (north - south) / (rows - 1)
    lon, lat = table[:, names.index("LON")], table[:, names.index("LAT")]
    with np.errstate(invalid="ignore", over="ignore"):
        column = np.floor((lon - west + lon_step / 2) % 360 / lon_step)
        row = np.round((north - lat) / lat_step)
        node = np.where((column < columns) & (row >= 0) & (row < rows), row * columns + column, -1)
    order = np.argsort(node, kind="stable")
    if not np.array_equal(node[order], np.arange(len(node))):
        raise reader.fault("the LON and LAT of its rows do not fill the grid that it specifies")
    fields = {
        field: NodeGrid(name, table[order, i].reshape(rows, -1), west, north, lon_step, lat_step)
        for i, field in enumerate(names)
        if field.startswith(("PGA", "PSA", "STDP", "GMPE_"))
    }
    return XmlGrid(name, fields, dict(reader.fields.values()), reader.header)


class _Reader:
    """Expat's handlers. They keep the header, and turn the text into numbers as it comes."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.header: dict[str, str] = {}
        self.specification: dict[str, str] = {}
        self.fields: dict[int, tuple[str, str]] = {}
        self.names: list[str] = []
        self.shape = (0, 0)
        self.expected = self.count = self.elements = 0
        self.numbers: list[Floats] = []
        self.path: list[str] = []
        self.unfinished = ""

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.name} cannot be read as a ShakeMap grid: {cause}.")

    def feed(self, data: bytes) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text, parser.buffer_size = True, _CHUNK_BYTES
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text
        parser.StartDoctypeDeclHandler = self._doctype
        data = data.removeprefix(b"\xef\xbb\xbf").lstrip()
        try:
            for start in range(0, len(data), _CHUNK_BYTES):
                parser.Parse(data[start : start + _CHUNK_BYTES], False)
                if start - parser.CurrentByteIndex > LONGEST_TAG_BYTES:
                    raise self.fault("it has a tag or comment of over 1 MB")
            parser.Parse(b"", True)
        except InputError:
            raise
        except (expat.ExpatError, LookupError, ValueError) as error:
            raise self.fault(f"it is not well-formed XML, or is cut short ({error})") from None
        if not self.expected:
            raise self.fault("it has no grid_data")

    def bound(self, key: str) -> float:
        try:
            value = float(self.specification[key])
        except (KeyError, ValueError):
            value = np.nan
        if not abs(value) <= MOST_VALUES:
            raise self.fault(f"grid_specification has no usable {key}")
        return value

    def _doctype(self, *_: object) -> None:
        raise self.fault("it has a DOCTYPE, which a ShakeMap never has")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self.path.append(tag)
        self.elements += 1
        if len(self.path) > DEEPEST_NESTING or self.elements > MOST_ELEMENTS:
            raise self.fault(
                f"it has over {MOST_ELEMENTS:,} elements or {DEEPEST_NESTING} levels of them"
            )
        if self.path[0] != "shakemap_grid":
            raise self.fault(f"its root is <{tag[:40]}>, not <shakemap_grid>")
        if tag in ("shakemap_grid", "event"):
            self.header |= attributes
        elif tag == "grid_specification":
            self.specification = attributes
        elif tag == "grid_field":
            index = attributes.get("index", "").strip()
            if not (index.isdecimal() and len(index) < 5) or int(index) in self.fields:
                raise self.fault("a grid_field has a missing or repeated index")
            name, units = attributes.get("name", ""), attributes.get("units", "")
            self.fields[int(index)] = name.strip().upper(), units.strip()
        elif tag == "grid_data":
            self._begin_data()

    def _begin_data(self) -> None:
        if self.expected:
            raise self.fault("it has two grid_data")
        self.names = [self.fields.get(i + 1, ("", ""))[0] for i in range(len(self.fields))]
        if "" in self.names or len(set(self.names)) < len(self.names):
            raise self.fault("each grid_field needs a name of its own, and an index from 1 up")
        if not {"LON", "LAT"} <= set(self.names):
            raise self.fault("it has no LON and LAT fields")
        self.shape = int(self.bound("nlon")), int(self.bound("nlat"))
        self.expected = self.shape[0] * self.shape[1] * len(self.names)
        if min(self.shape) < 2 or self.expected > MOST_VALUES:
            raise self.fault(f"a grid has at least 2 by 2 nodes and at most {MOST_VALUES:,} values")

    def _text(self, text: str) -> None:
        if self.path[-1] != "grid_data":
            return
        words = (self.unfinished + text).split()
        self.unfinished = words.pop() if words and not text[-1].isspace() else ""
        self.count += len(words)
        if self.count > self.expected:
            raise self.fault("it holds more numbers than its grid has room for")
        if len(self.unfinished) > _LONGEST_NUMBER:
            raise self.fault("grid_data holds something other than numbers")
        try:
            self.numbers.append(np.array(words, dtype=float))
        except ValueError as error:
            raise self.fault(f"grid_data holds a word ({str(error)[:80]})") from None

    def _end(self, tag: str) -> None:
        if self.path[-1] == "grid_data":
            self._text(" ")
        self.path.pop()
