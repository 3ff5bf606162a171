"""Reads a table from a GIS layer, through GDAL."""

import warnings
from pathlib import Path

import pyogrio
import shapely

from resgis.errors import InputError
from resgis.notes import Notes
from resgis.tables import limits
from resgis.tables.choice import choose
from resgis.tables.header import Recognizer
from resgis.tables.sheet import Sheet, sheet_from_frame

# GDAL, GEOS and PROJ raise these for a file that they cannot make sense of.
_FAILURES = (RuntimeError, ValueError, OverflowError, LookupError, shapely.errors.ShapelyError)


def read_layer(
    path: Path,
    name: str,
    layer: str | None,
    is_known: Recognizer,
    notes: Notes,
    options: dict[str, str] | None = None,
) -> Sheet:
    """The layer named ``layer``, or else the one with the most known columns."""
    source, options = str(path.resolve()), options or {}

    def merit(title: str) -> int:
        fields = pyogrio.read_info(source, layer=title, **options)["fields"]
        return sum(is_known(str(field)) for field in fields)

    try:
        with warnings.catch_warnings(record=True) as complaints:
            warnings.simplefilter("always")
            titles = [str(t) for t, _ in pyogrio.list_layers(source) if t != "layer_styles"]
            title = choose(titles, layer, merit, name, "layer", notes)
            info = pyogrio.read_info(source, layer=title, **options)
            limits.check_shape(name, rows=info["features"], columns=len(info["fields"]))
            frame = pyogrio.read_dataframe(
                source, layer=title, fid_as_index=True, on_invalid="warn", **options
            )
    except InputError:
        raise
    except _FAILURES as error:
        cause = str(error).replace(source, name).split("; It might help")[0][:300]
        raise InputError(f"{name}: cannot read it as a table or a GIS layer ({cause}).") from None
    if len(frame) < info["features"] and info["driver"] != "ESRI Shapefile":
        raise InputError(f"{name}: only {len(frame):,} of {info['features']:,} rows are readable.")
    for cause in sorted({str(c.message) for c in complaints if c.category is RuntimeWarning})[:3]:
        notes.warn(f"{name}: GDAL reports: {cause.replace(source, name)[:200]}")
    # A GeoPackage may keep the user's own id as its key, which is not listed among the fields.
    frame.index.name = info["fid_column"] if is_known(info["fid_column"] or "") else None
    return sheet_from_frame(frame, name)
