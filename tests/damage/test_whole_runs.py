import json
import tomllib

import pytest
from made_up_hazards import write_raster

import resgis
from resgis.errors import InputError
from resgis.hazard.models import Motion


def test_the_copula_case(cases):
    expected = json.loads((cases / "copula" / "expected.json").read_text())
    found = resgis.run(cases / "copula" / "study.toml", stages=[]).summary["metrics"]
    for name, value in expected["metrics"].items():
        assert found[name] == pytest.approx(value, rel=expected["tolerance"])


def test_own_model_weighted_scenarios_and_flooded_roads_are_saved(cases, tmp_path):
    class Constant:
        name, includes_site = "constant", True

        def predict(self, measure, setting):
            return Motion(0.3, 0.2, 0.5)

    write_raster(tmp_path / "flood.tif", [[0.5]], west=-91, north=36, cell=2)
    (tmp_path / "curves.csv").write_text(
        "class,measure,units,damage,median,beta\npaved,flood,m,extensive,0.5,0.2\n"
    )
    (tmp_path / "roads.csv").write_text("id\nl3\nl5\n")
    study = tomllib.loads((cases / "town" / "study.toml").read_text())
    for table in ("network", "bridges"):
        study[table] = {key: cases / "town" / name for key, name in study[table].items()}
    flood = {"measure": "flood", "file": tmp_path / "flood.tif", "units": "m"}
    quake = {"model": Constant(), "magnitude": 7, "lat": 35, "lon": -90}
    study |= {
        "hazard": quake | {"scenarios": [{"weight": 4}, {"rasters": [flood]}]},
        "damage": {
            "fragility": tmp_path / "curves.csv",
            "roads": tmp_path / "roads.csv",
            "road_fragility": "paved",
        },
    }
    results = resgis.run(study, out=tmp_path / "out", stages=[])
    assert results.roads_at_risk["reliability"].tolist() == pytest.approx([0.9, 0.9])
    assert results.shaking.values == pytest.approx(0.3)
    assert "constant model" in (tmp_path / "out" / "summary.json").read_text(encoding="utf-8")


def test_alameda_under_loma_prieta(real_data):
    folder = real_data / "alameda"
    study = {
        "network": {"roads": folder / "roads.geojson"},
        "bridges": {"file": folder / "bridges.geojson"},
        "hazard": {"shakemap": folder / "grid.xml"},
    }
    results = resgis.run(study, stages=[])
    assert results.bridges["sa10_g"].between(0.3, 0.5).all()
    assert results.summary["metrics"]["ripw"] < results.summary["metrics"]["ipw"]
    assert "uncertainty.xml covers none of the bridges." in results.summary["warnings"]


def test_a_raster_that_covers_part_of_shelby(real_data):
    folder = real_data / "shelby"
    study = {
        "network": {"roads": folder / "roads.gpkg"},
        "bridges": {"file": folder / "nbi.csv"},
        "hazard": {
            "rasters": [{"measure": "sa10", "file": folder / "partial_sa.tif", "units": "g"}]
        },
    }
    with pytest.raises(InputError, match=r"partial_sa.tif has no value at \d+ of \d+ bridges \(79"):
        resgis.check(study)
