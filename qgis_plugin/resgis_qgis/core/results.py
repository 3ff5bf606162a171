"""A folder of results, and where the next run may write."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Collection
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QVariant

from .errors import PluginError

GEOPACKAGE = "results.gpkg"
SHAKING = "shaking.tif"
SUMMARY = "summary.json"
REPORT = "report.html"
# Not study.toml, which may be a study of the user's own in the same folder.
RUN_STUDY = "study_as_run.toml"


@dataclass(frozen=True)
class Results:
    """`columns` has the column names of each table in the GeoPackage."""

    folder: Path
    summary: dict[str, Any]
    columns: dict[str, frozenset[str]]

    @property
    def geopackage(self) -> Path:
        return self.folder / GEOPACKAGE

    @property
    def shaking(self) -> Path | None:
        path = self.folder / SHAKING
        return path if self.summary.get("shaking") and path.is_file() else None

    @property
    def title(self) -> str:
        return str(self.summary.get("title") or "resgis results")

    def currency(self, kind: str) -> str:
        """The sign of "repair" or "retrofit" costs, which the user's own costs do not have."""
        return "$" if (self.summary.get("cost_unit") or {}).get(kind) else ""

    def has(self, table: str, *columns: str) -> bool:
        return table in self.columns and self.columns[table].issuperset(columns)

    def values(self, table: str, column: str, where: str = "1") -> list[Any]:
        """The values that are not missing. Every argument is the plugin's own, never a user's."""
        if not self.has(table, column):
            return []
        query = f'SELECT "{column}" FROM "{table}" WHERE "{column}" IS NOT NULL AND {where}'
        with closing(sqlite3.connect(self.geopackage)) as database:
            return [value for (value,) in database.execute(query)]


def read_results(folder: Path) -> Results:
    if not all((folder / name).is_file() for name in (SUMMARY, GEOPACKAGE)):
        raise PluginError(f"{folder} holds no results: it needs {SUMMARY} and {GEOPACKAGE}.")
    columns: dict[str, set[str]] = {}
    query = "SELECT table_name, name FROM gpkg_contents, pragma_table_info(table_name)"
    try:
        summary = json.loads((folder / SUMMARY).read_text(encoding="utf-8"))
        with closing(sqlite3.connect(folder / GEOPACKAGE)) as database:
            for table, column in database.execute(query):
                columns.setdefault(table, set()).add(column)
    except (ValueError, sqlite3.Error) as error:
        raise PluginError(f"The results in {folder} are damaged.", str(error)) from None
    return Results(folder, summary, {table: frozenset(names) for table, names in columns.items()})


def new_folder(parent: Path, stem: str) -> Path:
    """Make the next of stem-001, stem-002 and so on."""
    numbers = (path.name.removeprefix(f"{stem}-") for path in parent.glob(f"{stem}-*"))
    number = max((int(text) for text in numbers if text.isdecimal()), default=0)
    parent.mkdir(parents=True, exist_ok=True)
    while True:
        number += 1
        folder = parent / f"{stem}-{number:03}"
        try:
            folder.mkdir()
        except FileExistsError:
            continue
        return folder


def held_open(folder: Path) -> bool:
    """Whether some program holds the results, so that replacing them would fail or harm it."""
    if (folder / f"{GEOPACKAGE}-wal").exists():
        return True
    try:
        # Windows refuses to rename an open file, even to its own name.
        for path in folder.glob("*.*"):
            if path.suffix in (".gpkg", ".tif", ".csv"):
                path.rename(path)
    except OSError:
        return True
    return False


def split_ids(listed: str, known: Collection[str]) -> list[str]:
    """The ids of a list with spaces between them, where an id may have spaces in it too."""
    words, ids = listed.split(" "), []
    while words:
        longest = next((n for n in range(len(words), 1, -1) if " ".join(words[:n]) in known), 1)
        ids.append(" ".join(words[:longest]))
        del words[:longest]
    return list(filter(None, ids))


def plain(value: Any) -> Any:
    """An attribute's value, with None for NULL."""
    return None if isinstance(value, QVariant) and value.isNull() else value
