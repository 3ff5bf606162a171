from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from made_up_hazards import points

from resgis.damage.assess import assess_damage
from resgis.errors import InputError
from resgis.notes import Notes

HEADER = "class,measure,units,damage,median,beta,repair_days\n"
CHANCES = ["p_none", "p_slight", "p_moderate", "p_extensive", "p_complete"]
BRIDGES = points([-90.0, -89.9], 35.1, hwb=[17, 5], spans=3, skew_deg=0)
HAZARD = pd.DataFrame(
    {"sa10_g": [0.4, 0.4], "pga_g": 0.5, "pga_tau": 0.3, "pga_phi": 0.4, "flood_m": 0.6096}
)
phi = NormalDist().cdf


def assess(tmp_path, rows, bridges=BRIDGES, hazard=HAZARD, notes=None, **keys):
    (tmp_path / "curves.csv").write_text(HEADER + rows)
    damage = {"fragility": tmp_path / "curves.csv", **keys}
    return assess_damage(bridges, hazard, damage=damage, notes=notes or Notes())


def hazus_reliability():
    return assess_damage(BRIDGES, HAZARD, notes=Notes()).reliability[0]


def test_regional_curves_on_pga_replace_hazus(tmp_path):
    rows = "Steel,PGA,%g,slight,20,0.9,\nsteel,pga,g,3,0.6,0.5,40\n"
    model = assess(tmp_path, rows, BRIDGES.assign(fragility=["STEEL", None]))
    slight, extensive = (
        phi(np.log(0.5 / m) / np.hypot(b, 0.5)) for m, b in ((0.2, 0.9), (0.6, 0.5))
    )
    expected = [1 - slight, slight - extensive, 0, extensive, 0]
    assert model.table.loc[0, CHANCES].tolist() == pytest.approx(expected)
    assert model.reliability[0, 1] == hazus_reliability()[1]
    assert model.repair_days[:, 3].tolist() == [40, 75]
    rates = np.bincount(model.sample(20_000).states[:, 0], minlength=5) / 20_000
    assert rates == pytest.approx(expected, abs=0.015)


def test_curves_named_after_a_hazus_class_serve_that_class(tmp_path):
    model = assess(tmp_path, "HWB5,SA(1.0),g,extensive,0.4,0.5,\n")
    assert model.reliability[0] == pytest.approx([hazus_reliability()[0], 0.5])


def test_a_flood_adds_to_shaking_or_stands_alone(tmp_path):
    rows = "low,Flood,ft,extensive,2,0.3,\n"
    both = assess(tmp_path, rows, bridge_fragility="low")
    assert both.reliability[0] == pytest.approx(0.5 * hazus_reliability())
    notes = Notes()
    alone = assess(
        tmp_path, rows, BRIDGES.assign(fragility=["low", ""]), HAZARD[["flood_m"]], notes
    )
    assert alone.reliability[0] == pytest.approx([0.5, 1])
    assert "No curve lets this hazard damage 1 of 2 bridges (b01)" in " ".join(notes.warnings)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("a,pga,g,none,0.3,0.5,\n", "must be slight"),
        ("a,pga,g,1,0,0.5,\n", "above zero"),
        ("a,pga,g,1,0.3,0,\n", "above zero"),
        ("a,pga,g,1,,0.5,\n", "median"),
        ("a,pga,,1,0.3,0.5,\n", "'units' is blank"),
        ("a,pga,m,1,0.3,0.5,\n", "units of pga"),
        ("a,pga,g,1,0.3,0.5,\na,pga,g,slight,0.4,0.5,\n", "3.*second slight"),
        ("a,pga,g,1,0.3,0.5,\na,pga,g,2,0.2,0.5,\n", "3.*below that of a lighter"),
        ("a,pga,g,1,0.3,0.5,\na,sa10,g,2,0.4,0.5,\n", "both pga_g and sa10_g"),
        ("a,sa03,g,1,0.3,0.5,\n", "need sa03_g"),
        ("a,flood,m/s,1,0.3,0.5,\n", "need flood_m/s"),
        ("b,pga,g,1,0.3,0.5,\n", "class 'a'"),
    ],
)
def test_bad_tables(tmp_path, rows, cause):
    with pytest.raises(InputError, match=cause):
        assess(tmp_path, rows, bridge_fragility="a")
