"""What a result was computed from and with, so that it can be checked and repeated."""

import hashlib
import os
import platform
from importlib import metadata
from pathlib import Path
from typing import Any

from resgis.notes import Notes
from resgis.study.schema import Study
from resgis.version import __version__

_PACKAGES = ("geopandas", "numba", "numpy", "osmnx", "pymoo", "rasterio", "scipy", "shapely")


def provenance(study: Study, notes: Notes, folder: Path) -> dict[str, Any]:
    """Versions, the seed, and the SHA-256 of each input by its path from ``folder``."""
    versions = {"resgis": __version__, "python": platform.python_version()}
    return {
        "versions": versions | {name: metadata.version(name) for name in _PACKAGES},
        "seed": study.seed,
        "inputs": {_relative(path, folder): _checksum(path) for path in notes.inputs},
    }


def settings(study: Study, folder: Path) -> Any:
    """Every key of the study, defaults included."""

    def portable(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: portable(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [portable(item) for item in value]
        if isinstance(value, Path):
            return _relative(value, folder)
        plain = value is None or isinstance(value, str | int | float)
        return value if plain else type(value).__name__

    return portable(study.model_dump(warnings=False))


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # On another drive.
        return path.as_posix()


def _checksum(path: Path) -> str:
    digest = hashlib.sha256()
    for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
        if file.is_file():
            with file.open("rb") as stream:
                while chunk := stream.read(1 << 20):
                    digest.update(chunk)
    return digest.hexdigest()
