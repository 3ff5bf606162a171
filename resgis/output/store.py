"""Saves results to a folder, and loads them again."""

import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from resgis.errors import InputError
from resgis.output.geopackage import read_layers, write_layers
from resgis.output.geotiff import read_shaking, write_shaking
from resgis.output.publish import publishing
from resgis.output.report import write_report
from resgis.output.results import FORMAT_VERSION, LAYERS, REQUIRED_LAYERS, Results
from resgis.output.spreadsheets import write_spreadsheets

_SUMMARY, _GEOPACKAGE, _REPORT, _SHAKING = (
    "summary.json",
    "results.gpkg",
    "report.html",
    "shaking.tif",
)
_OPTIONAL_FILES = {"shaking": _SHAKING} | {
    stage: f"{stage}.csv" for stage in ("retrofit", "emergency", "recovery")
}
# SQLite would apply the journal of an earlier GeoPackage to the new one, and corrupt it.
_JOURNALS = tuple(f"{_GEOPACKAGE}-{suffix}" for suffix in ("wal", "shm", "journal"))


def save_results(results: Results, folder: str | os.PathLike[str]) -> None:
    """Write the GeoPackage, summary, report and plans. A failure leaves earlier results whole."""
    folder = Path(folder)
    with publishing(folder, [*_JOURNALS, *_optional_files_in(folder)]) as draft:
        layers = {name: getattr(results, name) for name in LAYERS}
        write_layers({k: v for k, v in layers.items() if v is not None}, draft / _GEOPACKAGE)
        if results.shaking is not None:
            write_shaking(results.shaking, draft / _SHAKING)
        write_spreadsheets(results, draft)
        write_report(results, draft / _REPORT)
        text = json.dumps(results.summary, indent=1, ensure_ascii=False, allow_nan=False)
        (draft / _SUMMARY).write_text(text + "\n", encoding="utf-8")


def load_results(folder: str | os.PathLike[str]) -> Results:
    """Load the results that this or any earlier release saved in a folder."""
    folder = Path(folder)
    summary = _read_summary(folder)
    layers = read_layers(folder / _GEOPACKAGE, LAYERS)
    if missing := [name for name in REQUIRED_LAYERS if name not in layers]:
        raise InputError(f"{folder / _GEOPACKAGE}: the layer '{missing[0]}' is missing.")
    has_shaking = _SHAKING in _optional_files(summary) and (folder / _SHAKING).is_file()
    return Results(
        summary, **layers, shaking=read_shaking(folder / _SHAKING) if has_shaking else None
    )


def rebuild_report(folder: Path) -> Path:
    """Write the report of stored results anew."""
    results = load_results(folder)
    with publishing(folder) as draft:
        write_report(results, draft / _REPORT)
    return folder / _REPORT


def check_destination(folder: Path, inputs: Iterable[Path]) -> None:
    """Refuse a folder where the results would overwrite one of the study's own files."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, and the results need a folder.")
    names = {_SUMMARY, _GEOPACKAGE, _REPORT, *_OPTIONAL_FILES.values()}
    for path in inputs:
        if path.name.lower() in names and path.parent.resolve() == folder.resolve():
            raise InputError(
                f"The results would overwrite the input {path}. Choose another folder."
            )


def _optional_files(summary: dict[str, Any]) -> list[str]:
    return [name for key, name in _OPTIONAL_FILES.items() if summary.get(key)]


def _optional_files_in(folder: Path) -> list[str]:
    """The optional files that an earlier run wrote here, as against the user's own."""
    try:
        return _optional_files(_read_summary(folder))
    except InputError:
        return []


def _read_summary(folder: Path) -> dict[str, Any]:
    path = folder / _SUMMARY
    try:
        summary = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot read the results ({error.strerror}).") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON ({error}).") from None
    if not isinstance(summary, dict) or not isinstance(summary.get("format_version"), int):
        raise InputError(f"{path}: not a resgis summary, as it has no format_version.")
    if summary["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{path}: format version {summary['format_version']} comes from a later resgis. "
            "Upgrade resgis to open it."
        )
    return summary
