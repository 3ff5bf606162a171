import contextlib
import io
import zipfile

import numpy as np
import pytest
import rasterio
from made_up_hazards import flt_pair, grid_xml, points, sloping
from scipy.interpolate import RegularGridInterpolator

from resgis.errors import InputError
from resgis.hazard import shakemap_xml
from resgis.hazard.mapped import raster_intensity
from resgis.hazard.shakemap import shakemap_shaking
from resgis.hazard.shakemap_xml import parse_grid
from resgis.notes import Notes

LON, LAT = np.array([-90.2, -90.03, -89.8]), np.array([35.0, 35.17, 35.3])
SITES = points(LON, LAT)
EXPECTED = sloping(LON, LAT) / 100
SIGMA = {"STDPSA10": ("ln(pctg)", lambda x, y: 0.5)}


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def read(folder, files, target=None, sites=SITES, **keys):
    for name, content in files.items():
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    notes = Notes()
    path = folder / (next(iter(files)) if target is None else target)
    return shakemap_shaking(sites, path, **keys, notes=notes), notes


def sigma_of(shaking):
    return np.hypot(shaking["sa10_tau"], shaking["sa10_phi"]).tolist()


@pytest.mark.parametrize(
    "content",
    [
        grid_xml(),
        grid_xml({"PSA10": ("%g", sloping), "MMI": ("intensity", lambda x, y: 7)}),
        grid_xml({"psa10": ("ln(g)", lambda x, y: np.log(sloping(x, y) / 100))}),
        grid_xml(reverse=True),
        grid_xml().replace("\n", "\r\n"),
        grid_xml().replace("\n</grid_data>", "</grid_data>"),
        "\ufeff\n" + grid_xml(),
        grid_xml().encode("utf-16"),
    ],
    ids=["3.5", "4", "ln", "reversed", "crlf", "no-last-newline", "bom", "utf-16"],
)
def test_every_spelling_of_a_grid(tmp_path, content):
    shaking, notes = read(tmp_path, {"map.xml": content})
    assert shaking["sa10_g"].tolist() == pytest.approx(EXPECTED, rel=1e-5)
    assert "sa10_tau" not in shaking
    assert "without its uncertainty" in notes.warnings[0]


@pytest.mark.parametrize(
    ("files", "target"),
    [
        ({"grid.xml": grid_xml(), "uncertainty.xml": grid_xml(SIGMA)}, None),
        ({"grid.xml": grid_xml(), "uncertainty.xml": grid_xml(SIGMA)}, ""),
        ({"my_grid.xml": grid_xml(), "my_uncertainty.xml": grid_xml(SIGMA)}, None),
        ({"a.zip": zipped({"x/GRID.XML": grid_xml(), "x/uncertainty.xml": grid_xml(SIGMA)})}, None),
        *(
            (
                {
                    "grid.xml.zip": zipped({"grid.xml": grid_xml(), "__MACOSX/._grid.xml": ""}),
                    "uncertainty.xml.zip": zipped({"uncertainty.xml": grid_xml(SIGMA)}),
                },
                target,
            )
            for target in (None, "")
        ),
    ],
)
def test_the_uncertainty_is_found_and_never_rescaled(tmp_path, files, target):
    shaking, notes = read(tmp_path, files, target)
    assert shaking["sa10_g"].tolist() == pytest.approx(EXPECTED)
    assert sigma_of(shaking) == pytest.approx([0.5] * 3)
    assert not notes.warnings
    assert {path.name for path in notes.inputs} == set(files)


def test_the_maps_own_split_keeps_the_total(tmp_path):
    parts = {
        "GMPE_INTER_STDPSA10": ("", lambda x, y: 0.6),
        "GMPE_INTRA_STDPSA10": ("", lambda x, y: 0.8),
    }
    files = {"grid.xml": grid_xml(), "sigma.xml": grid_xml(SIGMA | parts)}
    shaking, _ = read(tmp_path, files, uncertainty=tmp_path / "sigma.xml")
    assert shaking.loc[1, ["sa10_tau", "sa10_phi"]].tolist() == pytest.approx([0.3, 0.4])


def test_partial_and_foreign_uncertainty(tmp_path):
    files = {"grid.xml": grid_xml(), "uncertainty.xml": grid_xml(SIGMA, east=-90.0)}
    shaking, notes = read(tmp_path, files)
    assert sigma_of(shaking) == pytest.approx([0.5] * 3)
    assert "no uncertainty for 1 of 3 points (b02)" in notes.warnings[0]
    assert sigma_of(read(tmp_path, files, sigma_ln=0.7)[0]) == pytest.approx([0.5, 0.5, 0.7])

    unknown = grid_xml({"STDPSA10": ("", lambda x, y: -1)})
    assert "sa10_tau" not in read(tmp_path, files | {"uncertainty.xml": unknown})[0]

    shaking, notes = read(tmp_path, files | {"uncertainty.xml": grid_xml(SIGMA, event="other")})
    assert "sa10_tau" not in shaking
    assert "another earthquake" in notes.warnings[0]


def test_points_off_the_map(tmp_path):
    sites = points([-90.0, -89.7], [35.1, 35.1])
    with pytest.raises(InputError, match=r"grid.xml has no value at 1 of 2 points \(b01\)"):
        read(tmp_path, {"grid.xml": grid_xml()}, sites=sites)
    shaking, notes = read(tmp_path, {}, "grid.xml", sites, outside="nearest")
    assert shaking["sa10_g"][1] == pytest.approx(sloping(-89.8, 35.1) / 100)
    assert sum("9.1 km away" in warning for warning in notes.warnings) == 1


def test_a_map_across_the_antimeridian(tmp_path):
    xml = grid_xml({"PSA10": ("%g", lambda x, y: 10 * (x % 360 - 179))}, west=179.8, east=-179.8)
    shaking, _ = read(tmp_path, {"grid.xml": xml}, sites=points([179.95, -179.85], 35.1))
    assert shaking["sa10_g"].tolist() == pytest.approx([0.095, 0.115])


@pytest.mark.parametrize("version", [3.5, 4])
@pytest.mark.parametrize("form", ["zip", "folder", "file"])
def test_raster_products(tmp_path, version, form):
    if version == 4:
        files = flt_pair("psa1p0_mean", lambda x, y: np.log(sloping(x, y) / 100))
        files |= flt_pair("psa1p0_std", lambda x, y: 0.5)
    else:
        files = flt_pair("psa10", sloping) | flt_pair("psa10_std", lambda x, y: 0.5)
    files = {"raster.zip": zipped(files)} if form == "zip" else files
    shaking, _ = read(tmp_path, files, "" if form == "folder" else None)
    assert shaking["sa10_g"].tolist() == pytest.approx(EXPECTED, rel=1e-5)
    assert sigma_of(shaking) == pytest.approx([0.5] * 3)


def nested(depth):
    return zipped({"inner.zip": nested(depth - 1)} if depth else {"grid.xml": grid_xml()})


ENTITIES = '<!DOCTYPE a [<!ENTITY b "bbbb"><!ENTITY c "&b;&b;&b;&b;">]>\n<shakemap_grid'
PAIR = flt_pair("psa1p0_mean", lambda x, y: -1.0)
BAD = {
    "empty": ("", "not well-formed"),
    "html": ("<html><body>Not found</body></html>", "root is <html>"),
    "cut": (grid_xml()[:-200], "cut short"),
    "entities": (grid_xml().replace("<shakemap_grid", ENTITIES), "DOCTYPE"),
    "deep": ("<shakemap_grid>" + "<a>" * 100_000, "8 levels"),
    "wide": ("<shakemap_grid>" + "<a/>" * 100_000, "1,000 elements"),
    "endless-tag": ('<shakemap_grid a="' + "x" * 3_000_000, "over 1 MB"),
    "endless-word": (
        grid_xml().replace("<grid_data>", "<grid_data>" + "1" * 600_000),
        "other than numbers",
    ),
    "huge": (grid_xml().replace('nlon="5"', 'nlon="40000000"'), "at most 50,000,000"),
    "short": (grid_xml().replace('nlat="4"', 'nlat="5"'), "need 125"),
    "long": (grid_xml().replace('nlat="4"', 'nlat="3"'), "more numbers"),
    "moved": (grid_xml().replace('lat_max="35.3"', 'lat_max="36.3"'), "do not fill"),
    "word": (grid_xml().replace("90.000000\n", "n/a\n", 1), "n/a"),
    "units": (grid_xml({"PSA10": ("cms", sloping)}), "units of PSA10"),
    "no-medians": (grid_xml(SIGMA), "no field PSA10"),
    "bad-sigma": (grid_xml({"PSA10": ("%g", sloping), "STDPSA10": ("", sloping)}), "natural log"),
    "zip-of-other": (zipped({"notes.txt": "x"}), "neither a grid.xml"),
    "zip-in-zip": (nested(6), "nested over"),
    "two-grids": (zipped({"a/grid.xml": grid_xml(), "b/grid.xml": grid_xml()}), "more than one"),
    "no-header": (zipped({"psa1p0_mean.flt": PAIR["psa1p0_mean.flt"]}), "needs its header"),
    "cut-raster": (zipped(PAIR | {"psa1p0_mean.flt": b"\0" * 40}), "size that"),
}


@pytest.mark.parametrize("case", BAD)
def test_bad_files_name_their_fault(tmp_path, case):
    content, cause = BAD[case]
    with pytest.raises(InputError, match=cause):
        read(tmp_path, {"grid.xml" if isinstance(content, str) else "map.zip": content})


@pytest.mark.parametrize("name", ["grid.xml", "grid.zip"])
def test_an_oversized_file_is_refused_unread(tmp_path, monkeypatch, name):
    monkeypatch.setattr(shakemap_xml, "MOST_BYTES", 1000)
    content = grid_xml() if name == "grid.xml" else zipped({"grid.xml": grid_xml()})
    with pytest.raises(InputError, match="limit"):
        read(tmp_path, {name: content})


def mutations(data, count):
    rng = np.random.default_rng(7)
    pieces = [
        b"",
        b"nan",
        b"inf",
        b"-1",
        b"0",
        b"1e308",
        b"<",
        b'"',
        b"&",
        b" ",
        b"\0",
        b"\xff",
        b"9",
    ]
    for _ in range(count):
        start = rng.integers(len(data))
        yield data[:start] + pieces[rng.integers(len(pieces))] + data[start + rng.integers(9) :]


@pytest.mark.filterwarnings("error")
def test_fuzzed_xml_is_read_whole_or_refused():
    for data in mutations(grid_xml().encode(), 3000):
        with contextlib.suppress(InputError):
            assert all(
                grid.values.shape == (4, 5) for grid in parse_grid(data, "x").fields.values()
            )


@pytest.mark.filterwarnings("error")
def test_fuzzed_zips_and_headers_give_sane_values_or_are_refused(tmp_path):
    archives = [*mutations(zipped({"grid.xml": grid_xml()}), 200)]
    archives += [
        zipped(PAIR | {"psa1p0_mean.hdr": h}) for h in mutations(PAIR["psa1p0_mean.hdr"], 150)
    ]
    for archive in archives:
        with contextlib.suppress(InputError):
            assert read(tmp_path, {"map.zip": archive})[0]["sa10_g"].between(0, 10).all()


def test_loma_prieta_agrees_with_scipys_interpolation(real_data):
    path = real_data / "alameda" / "grid.xml"
    text = path.read_text().split("<grid_data>")[1].split("</grid_data>")[0]
    psa10 = np.loadtxt(io.StringIO(text))[:, 6].reshape(193, 241)
    nodes = np.linspace(39.434, 34.646, 193), np.linspace(-125.38, -119.38, 241)
    lon, lat = np.random.default_rng(1).uniform([-122.35, 37.72], [-122.2, 37.8], (20, 2)).T
    notes = Notes()
    shaking = shakemap_shaking(points(lon, lat), path, notes=notes)
    expected = RegularGridInterpolator(nodes, psa10)((lat, lon)) / 100
    assert shaking["sa10_g"].tolist() == pytest.approx(expected)
    assert notes.warnings == ["uncertainty.xml covers none of the points."]


def test_northridge_reads_in_g_as_a_product_and_as_a_plain_raster(real_data):
    folder = real_data / "northridge"
    with (
        rasterio.open(folder / "psa1p0_mean.flt") as mean,
        rasterio.open(folder / "psa1p0_std.flt") as std,
    ):
        cell = mean.index(-118.54, 34.21)
        site, median, sigma = points(*mean.xy(*cell)), np.exp(mean.read(1)[cell]), std.read(1)[cell]
    assert 0.3 < median < 1.5
    product = shakemap_shaking(site, folder, notes=Notes())
    plain = raster_intensity(
        site, mean.name, measure="sa10", units="ln(g)", sigma_file=std.name, notes=Notes()
    )
    for shaking in (product, plain):
        assert (shaking["sa10_g"][0], *sigma_of(shaking)) == pytest.approx((median, sigma), 1e-5)
