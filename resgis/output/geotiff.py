"""Writes and reads the median shaking as a GeoTIFF."""

import os
from pathlib import Path

from resgis.errors import InputError
from resgis.geo import WGS84
from resgis.hazard.grid import ShakingGrid


def write_shaking(grid: ShakingGrid, path: str | os.PathLike[str]) -> None:
    """One band of SA(1.0) in g, in EPSG:4326, with NaN for nodata."""
    from rasterio import Affine, MemoryFile

    height, width = grid.values.shape
    west, south, east, north = grid.bounds
    # Python writes the bytes, so that a full disk is an OSError rather than a line in GDAL's log.
    with MemoryFile() as memory:
        with memory.open(
            driver="GTiff",
            height=height,
            width=width,
            count=1,
            dtype="float32",
            crs=WGS84,
            transform=Affine((east - west) / width, 0, west, 0, (south - north) / height, north),
            nodata=float("nan"),
            compress="deflate",
            predictor=3,
        ) as raster:
            raster.write(grid.values, 1)
            raster.set_band_description(1, "Median SA(1.0)")
            raster.set_band_unit(1, "g")
        Path(path).write_bytes(memory.read())


def read_shaking(path: Path) -> ShakingGrid:
    import rasterio

    try:
        with rasterio.open(path, driver="GTiff") as raster:
            return ShakingGrid(raster.read(1), tuple(raster.bounds))
    except rasterio.RasterioIOError as error:
        raise InputError(f"{path}: cannot read the shaking ({error}).") from None
