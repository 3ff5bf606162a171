"""Downloads an area's rows of the National Bridge Inventory from an ArcGIS feature layer."""

from typing import Any

import requests
import shapely
from shapely.geometry.base import BaseGeometry

from resgis.download.web import TIMEOUT_SECONDS, USER_AGENT, checked_json, host_of, with_retries
from resgis.errors import DownloadError
from resgis.notes import Notes, Progress

# The whole inventory has about 620,000 rows, and the largest state under a tenth of them.
MAX_ROWS = 200_000
_PAGE_ROWS = 1000
_STEP = "Downloading bridges"


def download_nbi(area: BaseGeometry, url: str, notes: Notes, progress: Progress) -> dict[str, Any]:
    """The structures inside an area in degrees, as a GeoJSON FeatureCollection."""
    host = host_of(url)

    def ask(path: str, **parameters: Any) -> Any:
        def attempt() -> Any:
            response = requests.get(
                url.rstrip("/") + path,
                params={**parameters, "f": "json"},
                headers={"User-Agent": USER_AGENT},
                timeout=TIMEOUT_SECONDS,
            )
            return checked_json(response)

        return with_retries(attempt, step=_STEP, url=url, notes=notes, progress=progress)

    where = {
        "where": "1=1",
        "geometry": ",".join(f"{edge:.6f}" for edge in area.bounds),
        "geometryType": "esriGeometryEnvelope",
        "inSR": 4326,
        "spatialRel": "esriSpatialRelIntersects",
    }
    rows: dict[Any, dict[str, Any]] = {}
    try:
        key = _object_id_field(ask(""))
        total = int(ask("/query", **where, returnCountOnly="true")["count"])
        if total > MAX_ROWS:
            raise DownloadError(f"{host} has {total:,} rows here, over the limit of {MAX_ROWS:,}.")
        while len(rows) < total:
            progress(_STEP, len(rows), total)
            before = len(rows)
            page = ask(
                "/query", **where, outFields="*", outSR=4326, orderByFields=key,
                resultOffset=before, resultRecordCount=_PAGE_ROWS,
            )  # fmt: skip
            rows |= {row["attributes"][key]: _feature(row) for row in page["features"]}
            if len(rows) == before:
                raise DownloadError(f"{host} announced {total:,} rows but sent only {before:,}.")
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError, StopIteration):
        raise DownloadError(f"{host} did not answer as an ArcGIS layer of points does.") from None
    progress(_STEP, total, total)
    inside = [
        f for f in rows.values() if shapely.intersects_xy(area, *f["geometry"]["coordinates"])
    ]
    return {"type": "FeatureCollection", "features": inside}


def _object_id_field(layer: Any) -> str:
    """Pages are in a fixed order only when they are sorted by a unique field."""
    declared = (f["name"] for f in layer.get("fields", ()) if f["type"] == "esriFieldTypeOID")
    return str(layer.get("objectIdField") or next(declared))


def _feature(row: dict[str, Any]) -> dict[str, Any]:
    position = [float(row["geometry"][axis]) for axis in "xy"]
    point = {"type": "Point", "coordinates": position}
    return {"type": "Feature", "properties": row["attributes"], "geometry": point}
