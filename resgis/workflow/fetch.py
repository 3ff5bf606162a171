"""Saves a place's roads, facilities and bridges beside a study file that is ready to run."""

import json
import os
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import shapely

from resgis.errors import InputError
from resgis.network.area import Area
from resgis.network.read import read_network
from resgis.notes import Notes, Progress, no_progress, notes_or_warnings
from resgis.output.publish import publishing
from resgis.study.roads import BUFFER_KM, NOMINATIM_URL, OVERPASS_URL
from resgis.study.template import study_template

NBI_URL = (
    "https://services.arcgis.com/xOi1kZaI0eWDREZv/arcgis/rest/services/"
    "NTAD_National_Bridge_Inventory/FeatureServer/0"
)
_ROADS, _BOUNDARY, _STUDY = "roads.osm.pbf", "boundary.geojson", "study.toml"
_FACILITIES, _BRIDGES = "facilities.geojson", "nbi.geojson"


def fetch(
    place: str,
    out: str | os.PathLike[str],
    *,
    classes: Sequence[str] | None = None,
    buffer_km: float = BUFFER_KM,
    nominatim_url: str = NOMINATIM_URL,
    overpass_url: str = OVERPASS_URL,
    nbi_url: str | None = NBI_URL,
    refresh: bool = False,
    notes: Notes | None = None,
    progress: Progress = no_progress,
) -> Path:
    """Download what a study of a place needs, and return the path of its study file.

    Nothing in ``out`` changes unless every download succeeds.

    Parameters
    ----------
    place
        A name that OpenStreetMap knows as an area, such as ``"Shelby County, Tennessee"``.
    out
        The folder to save in.
    classes
        Road classes, each with its ramps. By default tertiary and above.
    buffer_km
        Roads, facilities and bridges this far beyond the boundary are included.
    nominatim_url, overpass_url, nbi_url
        The services to ask. With ``nbi_url=None`` no inventory is downloaded.
    refresh
        Download again, and replace the data files that ``out`` already has. A study file that is
        there is kept.
    """
    from resgis.download.nbi import download_nbi
    from resgis.download.place import download_place

    notes, folder = notes_or_warnings(notes), Path(out)
    if not place.strip() or not 0 <= buffer_km <= 500:
        raise InputError("Name a place, and keep buffer_km between 0 and 500.")
    _check_folder(folder, refresh)
    roads, boundary = download_place(
        place, classes=classes, buffer_km=buffer_km, nominatim_url=nominatim_url,
        overpass_url=overpass_url, refresh=refresh, notes=notes, progress=progress,
    )  # fmt: skip
    # Reading the roads proves that the study will run. Its remarks belong to that run.
    network = read_network(
        roads, classes=classes, boundary=boundary, buffer_km=buffer_km, notes=Notes()
    )
    files = {_BOUNDARY: json.dumps(_outline(place, boundary))}
    if len(network.facilities):
        files[_FACILITIES] = network.facilities.to_json(drop_id=True)
    else:
        notes.warn(f"OpenStreetMap has no hospital or fire station in '{place}'.")
    if nbi_url is not None:
        bridges = download_nbi(Area(boundary, buffer_km).buffered, nbi_url, notes, progress)
        if bridges["features"]:
            files[_BRIDGES] = json.dumps(bridges)
        else:
            notes.warn(f"The NBI has no structure in '{place}', so tagged bridges will be used.")
    if (folder / _STUDY).exists():
        notes.warn(f"{_STUDY} was already there and is kept. Check that it names the new files.")
    else:
        files[_STUDY] = study_template(
            title=place,
            network={"roads": _ROADS, "boundary": _BOUNDARY, "buffer_km": buffer_km}
            | ({"classes": list(classes)} if classes else {}),
            bridges=_BRIDGES if _BRIDGES in files else None,
            facilities=_FACILITIES if _FACILITIES in files else None,
        )
    with publishing(folder) as draft:
        shutil.copyfile(roads, draft / _ROADS)
        for name, text in files.items():
            (draft / name).write_text(text, encoding="utf-8")
    return folder / _STUDY


def _check_folder(folder: Path, refresh: bool) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, not a folder.")
    there = [n for n in (_ROADS, _BOUNDARY, _FACILITIES, _BRIDGES) if (folder / n).exists()]
    if there and not refresh:
        raise InputError(
            f"{folder} already has {', '.join(there)}. Choose another folder, or refresh them."
        )


def _outline(place: str, boundary: shapely.Geometry) -> dict[str, Any]:
    shape = shapely.geometry.mapping(boundary)
    feature = {"type": "Feature", "properties": {"name": place}, "geometry": shape}
    return {"type": "FeatureCollection", "features": [feature]}
