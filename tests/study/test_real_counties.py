import numpy as np
import pytest
from study_files import study_with

import resgis


def test_shelby_runs_all_three_stages_with_proofs(real_data, tmp_path):
    keys = study_with(real_data / "shelby" / "study.toml", damage={"planning_percentile": 100})
    summary = resgis.run(keys, out=tmp_path).summary
    bridges = resgis.load_results(tmp_path).bridges
    assert len(bridges) == summary["bridges"]["read"] == 1071
    assert (bridges["status"] == "matched").sum() == summary["bridges"]["matched"] >= 600
    assert bridges.set_index("id")["carries"]["79002040003"] == "State route 15"
    assert summary["access"]["population"] == 927_644

    front = summary["retrofit"]["front"]
    costs = bridges[bridges["status"] == "matched"].set_index("id")["retrofit_cost"]
    for plan in front:
        assert costs[plan["bridges"]].sum() == pytest.approx(plan["cost"])
        if plan["cost"] >= 0.02 * costs.sum():
            assert plan["value"] - front[0]["value"] >= 0.98 * (
                plan["upper_bound"] - front[0]["value"]
            )
    emergency, recovery = summary["emergency"], summary["recovery"]
    assert emergency["cut_off"] and emergency["hours"] == emergency["lower_bound_hours"]
    assert recovery["trt_lower_bound"] <= recovery["trt"] <= 1.03 * recovery["trt_lower_bound"]
    assert len(recovery["schedule"]) == (bridges["damage"] > 0).sum()


def test_portland_runs_from_its_two_raw_files(real_data, tmp_path):
    folder = real_data / "portland"
    study = {
        "network": {"roads": folder / "portland.osm.pbf"},
        "bridges": {"file": folder / "infobridge.csv"},
        "hazard": {"model": "BSSA14", "magnitude": 6.8, "lat": 45.55, "lon": -122.75},
        "uncertainty": {"samples": 200},
        "retrofit": {"effort": 0.2},
    }
    summary = resgis.run(study, out=tmp_path).summary
    assert summary["bridges"]["matched"] >= 110 and summary["network"]["facilities"] == 4
    assert summary["skipped"] == {} and 0 < summary["metrics"]["ripw"] < summary["metrics"]["ipw"]


def test_alameda_runs_under_the_loma_prieta_shakemap(real_data, tmp_path):
    folder = real_data / "alameda"
    study = {
        "network": {"roads": folder / "roads.geojson"},
        "bridges": {"file": folder / "bridges.geojson"},
        "hazard": {"shakemap": folder / "grid.xml"},
    }
    results = resgis.run(study, out=tmp_path)
    assert results.summary["bridges"]["matched"] > 0
    assert np.all((results.bridges["sa10_g"] > 0.1) & (results.bridges["sa10_g"] < 1))
    assert any("uncertainty" in warning for warning in results.summary["warnings"])
