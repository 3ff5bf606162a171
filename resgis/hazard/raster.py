"""Reads any raster at points, by window, so that its size does not matter."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from resgis.arrays import Floats
from resgis.errors import InputError
from resgis.geo import WGS84
from resgis.hazard.surface import closest
from resgis.notes import Notes, counted

_WINDOW_CELLS = 512
# A search for the nearest value thins out a window that is wider than this.
_SEARCH_CELLS = 1500


@contextmanager
def open_dataset(path: Path, driver: str | None = None) -> Iterator[Any]:
    """A rasterio dataset whose faults, then or while it is read, are input errors."""
    import rasterio
    from rasterio.errors import NotGeoreferencedWarning, RasterioError

    if not path.exists():
        raise InputError(f"{path}: the file does not exist.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            dataset = rasterio.open(path, driver=driver)
        with dataset:
            yield dataset
    except (RasterioError, UnicodeDecodeError) as error:
        cause = str(error.__cause__ or error).replace(f"{path.parent}{os.sep}", "").rstrip(".")
        raise InputError(f"{path.name}: cannot be read as a raster ({cause}).") from None


@contextmanager
def open_raster(
    path: str | os.PathLike[str], notes: Notes, *, band: int = 1, crs: str | None = None
) -> Iterator["Raster"]:
    """One band of a raster file, as a surface."""
    path = Path(path)
    with open_dataset(path) as dataset:
        if not 1 <= band <= dataset.count:
            raise InputError(
                f"{path.name} has {counted(dataset.count, 'band')}, so there is no band {band}."
            )
        if dataset.transform.is_identity or dataset.transform.is_degenerate:
            raise InputError(f"{path.name} does not say where on the ground it lies.")
        for file in dataset.files:
            if Path(file).is_file():
                notes.read(Path(file))
        yield Raster(path.name, dataset, band, _projection(dataset, path.name, crs, notes))


def _projection(dataset: Any, name: str, stated: str | None, notes: Notes) -> Any:
    import pyproj

    try:
        own = pyproj.CRS(dataset.crs.to_wkt()) if dataset.crs else None
        crs = pyproj.CRS(stated) if stated else own
        if own is not None and crs is not None and not crs.equals(own, ignore_axis_order=True):
            notes.warn(f"{name} is read in {stated}, as the study says, not in its own CRS.")
        if crs is None:
            west, south, east, north = np.abs(dataset.bounds)
            if max(west, east) > 361 or max(south, north) > 91:
                raise InputError(f"{name} states no CRS and is not in degrees. Give its `crs`.")
            notes.assume(f"{name} states no CRS, so it is read as longitude and latitude.")
        return pyproj.Transformer.from_crs(WGS84, crs or WGS84, always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise InputError(f"{name}: its CRS cannot be used ({error}).") from None


def _mapped(affine: Any, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    # Written out, since versions of the affine package disagree on the operator.
    return affine.a * x + affine.b * y + affine.c, affine.d * x + affine.e * y + affine.f


@dataclass(frozen=True, eq=False)
class Raster:
    """A band of an open dataset. A point takes the value of the cell that it lies in."""

    name: str
    dataset: Any
    band: int
    projection: Any

    def at(self, lon: Floats, lat: Floats) -> Floats:
        """The values at these points; NaN off the raster and on nodata."""
        height, width = self.dataset.shape
        row, column = self._cells(lon, lat)
        inside = np.flatnonzero((row >= 0) & (row < height) & (column >= 0) & (column < width))
        rows, columns = row[inside].astype(np.int64), column[inside].astype(np.int64)
        tile = rows // _WINDOW_CELLS * width + columns // _WINDOW_CELLS
        order = np.argsort(tile)
        values = np.full(len(lon), np.nan)
        for group in np.split(order, np.flatnonzero(np.diff(tile[order])) + 1):
            if len(group):
                r, c = rows[group], columns[group]
                cells = self._read((r.min(), r.max() + 1), (c.min(), c.max() + 1))
                values[inside[group]] = cells[r - r.min(), c - c.min()]
        return values

    def nearest(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        """The values of the nearest cells that have one, and how many km away."""
        height, width = self.dataset.shape
        row, column = (np.nan_to_num(v, posinf=0, neginf=0) for v in self._cells(lon, lat))
        row, column = np.clip(row, 0, height - 1), np.clip(column, 0, width - 1)
        margin = 32
        while True:
            rows = max(int(row.min()) - margin, 0), min(int(row.max()) + margin + 1, height)
            columns = max(int(column.min()) - margin, 0), min(int(column.max()) + margin + 1, width)
            whole = rows == (0, height) and columns == (0, width)
            values, r, c = self._valid_cells(rows, columns)
            if len(values):
                x, y = _mapped(self.dataset.transform, c, r)
                which, km = closest(lon, lat, *self.projection.transform(x, y, direction="INVERSE"))
                # With a match this close, no cell beyond the window can be closer.
                if whole or np.hypot(r[which] - row, c[which] - column).max() < margin / 2:
                    return values[which], km
            elif whole:
                raise InputError(f"{self.name} holds no values at all.")
            margin *= 4

    def _cells(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        # Lists, since pyproj takes an array of one for a scalar.
        x, y = map(np.array, self.projection.transform(lon.tolist(), lat.tolist()))
        if self.projection.target_crs.is_geographic:
            # Some grids count longitude from 0 to 360.
            west = min(self.dataset.bounds.left, self.dataset.bounds.right)
            east = max(self.dataset.bounds.left, self.dataset.bounds.right)
            x = x + 360 * np.round(((west + east) / 2 - x) / 360)
        with np.errstate(invalid="ignore"):
            column, row = _mapped(~self.dataset.transform, x, y)
        return np.floor(row), np.floor(column)

    def _valid_cells(
        self, rows: tuple[int, int], columns: tuple[int, int]
    ) -> tuple[Floats, Floats, Floats]:
        """The values in a window, and the row and column of each one's centre."""
        height, width = rows[1] - rows[0], columns[1] - columns[0]
        shape = min(height, _SEARCH_CELLS), min(width, _SEARCH_CELLS)
        cells = self._read(rows, columns, shape)
        r, c = np.nonzero(~np.isnan(cells))
        centre_row = rows[0] + (r + 0.5) * height / shape[0]
        return cells[r, c], centre_row, columns[0] + (c + 0.5) * width / shape[1]

    def _read(
        self, rows: tuple[int, int], columns: tuple[int, int], shape: tuple[int, int] | None = None
    ) -> Floats:
        cells = self.dataset.read(self.band, window=(rows, columns), out_shape=shape, masked=True)
        scale, offset = self.dataset.scales[self.band - 1], self.dataset.offsets[self.band - 1]
        return np.asarray(cells.astype(float).filled(np.nan) * scale + offset)
