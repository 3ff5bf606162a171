"""Builders of small made-up bridges, rasters and ShakeMaps."""

import geopandas as gpd
import numpy as np
import rasterio

MEMPHIS = {"model": "AB95", "magnitude": 7.7, "lat": 35.3, "lon": -90.3}


def points(lon, lat, **columns):
    lon, lat = np.broadcast_arrays(np.atleast_1d(lon), np.atleast_1d(lat))
    table = {"id": [f"b{i:02}" for i in range(len(lon))], **columns}
    return gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(lon, lat), crs=4326)


def write_raster(path, values, west=-90.2, north=35.3, cell=0.1, crs=4326, **options):
    values = np.array(values, dtype=options.pop("dtype", "float32"), ndmin=3)
    count, height, width = values.shape
    options.setdefault("transform", rasterio.Affine(cell, 0, west, 0, -cell, north))
    with rasterio.open(
        path, "w", "GTiff", width, height, count, crs, dtype=values.dtype, **options
    ) as raster:
        raster.write(values)
    return path


def sloping(lon, lat):
    """Percent of g on a plane, which bilinear interpolation reproduces exactly."""
    return 30 + 20 * ((np.asarray(lon) + 90.2) % 360) + 50 * (np.asarray(lat) - 35.0)


def grid_xml(fields=None, *, west=-90.2, east=-89.8, event="made-up", reverse=False):
    """Five by four nodes between 35.0 and 35.3 N. `fields` maps a name to (units, function)."""
    fields = fields or {
        "PGA": ("pctg", lambda x, y: 50),
        "PSA10": ("pctg", sloping),
        "PSA03": ("pctg", lambda x, y: 90),
    }
    fields = {"LON": ("dd", lambda x, y: x), "LAT": ("dd", lambda x, y: y), **fields}
    lons = (west + np.linspace(0, (east - west) % 360, 5) + 180) % 360 - 180
    rows = [
        " ".join(f"{value(x, y):.6f}" for _, value in fields.values())
        for y in np.linspace(35.3, 35.0, 4)
        for x in lons
    ]
    tags = "".join(
        f'<grid_field index="{index}" name="{name}" units="{units}" />'
        for index, (name, (units, _)) in enumerate(fields.items(), 1)
    )
    data = "\n".join(reversed(rows) if reverse else rows)
    return (
        '<?xml version="1.0"?>\n'
        f'<shakemap_grid xmlns="http://earthquake.usgs.gov/eqcenter/shakemap" event_id="{event}">\n'
        '<event magnitude="6.5" event_description="Made-up" />\n'
        f'<grid_specification lon_min="{west}" lon_max="{east}" lat_min="35.0" lat_max="35.3" '
        'nominal_lon_spacing="0.09" nominal_lat_spacing="0.09" nlon="5" nlat="4" />\n'
        f"{tags}\n<grid_data>\n{data}\n</grid_data>\n</shakemap_grid>\n"
    )


def flt_pair(stem, function):
    """The bytes of a ShakeMap raster on the nodes of `grid_xml`, by file name."""
    lon, lat = np.meshgrid(np.linspace(-90.2, -89.8, 5), np.linspace(35.3, 35.0, 4))
    header = (
        "BYTEORDER LSBFIRST\nLAYOUT BIL\nNROWS 4\nNCOLS 5\nNBANDS 1\nNBITS 32\nPIXELTYPE FLOAT\n"
        "ULXMAP -90.2\nULYMAP 35.3\nXDIM 0.1\nYDIM 0.1\nNODATA 999.0\n"
    )
    values = np.broadcast_to(function(lon, lat), lon.shape).astype("<f4")
    return {f"{stem}.flt": values.tobytes(), f"{stem}.hdr": header.encode()}
