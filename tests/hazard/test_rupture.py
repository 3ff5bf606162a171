import geopandas as gpd
import numpy as np
import pyproj
import pytest
import shapely

from resgis.errors import InputError
from resgis.geo import great_circle_km
from resgis.hazard.rupture import Fault, read_trace
from resgis.notes import Notes

KM = np.degrees(1 / 6371.0)


def test_a_dipping_plane_on_paper():
    # It runs north along the meridian, so it dips east, and its outline is 10 km wide.
    fault = Fault(np.array([[0, -20 * KM], [0, 0], [0, 20 * KM]]), 45, 2, 12)
    east = np.array([-5.0, 6, 40, 0])
    rjb, rrup = fault.distances_km(east * KM, np.array([0, 0, 0, 30]) * KM)
    assert rjb == pytest.approx([5, 0, 30, 10], abs=1e-6)
    assert rrup == pytest.approx([np.hypot(5, 2), 8 / 2**0.5, np.hypot(30, 12), np.hypot(10, 2)])


@pytest.mark.parametrize("dip", [90, 60, 25])
def test_distances_agree_with_a_mesh_of_the_rupture(dip):
    globe = pyproj.Geod(a=6371000, b=6371000)
    trace = np.array([[-90.6, 35.4], [-90.2, 35.6], [-89.9, 36.1]])
    top = shapely.get_coordinates(shapely.segmentize(shapely.LineString(trace), 0.003))
    strike = globe.inv(*trace[0], *trace[-1])[0] + 0.23  # as seen from the middle of the trace
    depth = np.linspace(3, 18, 100)
    across = np.repeat(1000 * (depth - 3) / np.tan(np.radians(dip)), len(top))
    x, y, _ = globe.fwd(*np.tile(top, (100, 1)).T, np.full(len(across), strike + 90), across)
    lon, lat = np.random.default_rng(1).uniform([-91, 35], [-89.3, 36.4], (40, 2)).T
    surface = great_circle_km(lon[:, None], lat[:, None], x, y)

    rjb, rrup = Fault(trace, dip, 3, 18).distances_km(lon, lat)
    assert rjb == pytest.approx(surface.min(axis=1), abs=0.25)
    assert rrup == pytest.approx(
        np.hypot(surface, np.repeat(depth, len(top))).min(axis=1), abs=0.25
    )


def test_a_trace_from_a_projected_layer_or_a_table_of_points(tmp_path):
    trace = [(-90.6, 35.4), (-90.2, 35.6), (-89.9, 36.1)]
    pieces = [shapely.LineString(trace[1:]), shapely.LineString(trace[:2])]
    gpd.GeoDataFrame({"n": [1, 2]}, geometry=pieces, crs=4326).to_crs(32615).to_file(
        tmp_path / "fault.gpkg"
    )
    (tmp_path / "fault.csv").write_text("lon,lat\n" + "".join(f"{x},{y}\n" for x, y in trace))
    for name in ("fault.gpkg", "fault.csv"):
        assert read_trace(tmp_path / name, Notes()) == pytest.approx(np.array(trace))
    (tmp_path / "fault.csv").write_text("n,lon,lat\n1,-90.6,35.4\n2,,\n3,-89.9,36.1\n")
    with pytest.raises(InputError, match="row 3"):
        read_trace(tmp_path / "fault.csv", Notes())


@pytest.mark.parametrize(
    ("trace", "cause"),
    [
        ([], "two points"),
        ([(-90, 35)], "two points"),
        ([(35, -90.3), (36, -90.4)], "off the globe"),
        ([(-90, 35), (-89, 36), (-90, 35)], "ends where it starts"),
        ([(-90, 35), (90, 35)], "km long"),
    ],
)
def test_bad_traces(trace, cause):
    with pytest.raises(InputError, match=cause):
        read_trace(trace, Notes())
