from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from made_up_hazards import MEMPHIS, points

from resgis.errors import InputError, ResgisWarning
from resgis.hazard.fields import Field, jayaram_baker_range_km
from resgis.hazard.measures import PERIODS_S
from resgis.hazard.models import Motion, Setting
from resgis.hazard.published import AB95, AB95GSC, BSSA14, PZT11, eastern_tau_phi
from resgis.hazard.scenario import scenario_shaking
from resgis.hazard.soil import CLASS_VS30_MPS, Soil, site_classes
from resgis.notes import Notes
from resgis.study.hazard import measure_name

MECHANISMS = {"U": "unspecified", "SS": "strike-slip", "NS": "normal", "RS": "reverse"}
SITE = points(-90.05, 35.15)


def oracle(name):
    table = pd.read_csv(Path(__file__).parent / "oracles" / f"{name}.csv")
    if "imt" in table:
        table["imt"] = table["imt"].map(measure_name)
    return list(table.itertuples())


def setting(magnitude, km, vs30=760.0, mechanism="unspecified"):
    return Setting(magnitude, mechanism, np.array([km]), np.array([km]), np.array([vs30]))


def test_ab95_in_both_forms():
    to_bc = {"pga": 1.52, "sa03": 1.72, "sa10": 1.34}
    for row in oracle("ab95"):
        for model, median, sigma in (
            (AB95(), row.median_g, row.sigma_ln),
            (AB95GSC(), row.table_fit_median_g, row.table_fit_sigma_ln),
        ):
            motion = model.predict(row.imt, setting(row.mw, row.rhypo_km))
            assert motion.median_g[0] / to_bc[row.imt] == pytest.approx(median, rel=1e-6)
            assert np.hypot(motion.tau, motion.phi) == pytest.approx(sigma, rel=1e-6)


def test_pzt11():
    for row in oracle("pzt11"):
        rock, _ = PZT11().hard_rock(row.imt, row.mw, np.array([row.rrup_km]))
        motion = PZT11().predict(row.imt, setting(row.mw, row.rrup_km))
        found = (rock[0], motion.median_g[0], np.hypot(motion.tau, motion.phi))
        assert found == pytest.approx((row.median_hard_rock_g, row.median_bc_g, row.sigma_ln), 1e-6)
        assert eastern_tau_phi(row.imt, row.mw) == pytest.approx((row.ceus_tau, row.ceus_phi), 1e-6)
        assert motion.tau / motion.phi == pytest.approx(row.ceus_tau / row.ceus_phi, rel=1e-6)


def test_bssa14():
    for row in oracle("bssa14"):
        where = setting(row.mw, row.rjb_km, row.vs30, MECHANISMS[row.mechanism])
        motion = BSSA14().predict(row.imt, where)
        found = (motion.median_g[0], motion.tau, motion.phi[0])
        assert found == pytest.approx((row.median_g, row.tau, row.phi), rel=1e-6)


def test_jayaram_baker():
    for row in oracle("jb09"):
        range_km = jayaram_baker_range_km(PERIODS_S[row.imt], clustered=row.vs30_clustering)
        north = np.degrees(row.distance_km / 6371.0)
        field = Field.over(np.zeros(2), np.array([0, north]), range_km / 3)
        assert field.correlation()[tuple(field.site)] == pytest.approx(row.rho, rel=1e-6)


@pytest.mark.parametrize("row", oracle("memphis"), ids=lambda row: f"{row.model}, {row.site}")
def test_memphis_from_the_epicentre_to_the_soil(row):
    model = {"AB95 q": AB95(), "AB95 t": AB95GSC(), "PZT11": PZT11()}.get(row.model[:6], BSSA14())
    if row.site == "hard rock":
        km = np.array([np.hypot(28.17582, 10)])
        found = [model.hard_rock(measure, 7.7, km)[0][0] for measure in PERIODS_S]
    else:
        soil = (
            Soil(vs30_mps=float(row.site[5:]))
            if "Vs30" in row.site
            else Soil(site_class=row.site[0])
        )
        keys = MEMPHIS | {"model": model, "mechanism": "strike-slip"}
        shaking = scenario_shaking(SITE, **keys, soil=soil, notes=Notes())
        found = shaking.loc[0, ["pga_g", "sa03_g", "sa10_g"]].tolist()
    assert found == pytest.approx([row.pga_g, row.sa03_g, row.sa10_g], rel=2e-6)


def test_site_factors_at_every_tabled_level_and_beyond():
    vs30 = np.array(list(CLASS_VS30_MPS.values()))
    for row in oracle("site_factors"):
        soil = Soil(site_factors=row.edition)
        factors = soil.amplify(row.imt, np.full(5, row.rock_g), vs30, Notes()) / row.rock_g
        assert factors == pytest.approx([row.A, row.B, row.C, row.D, row.E])
    rock = np.array([0.01, 0.15, 3.0])
    assert Soil().amplify("sa10", rock, np.full(3, 260), Notes()) == pytest.approx(
        rock * [2.4, 2.2, 1.5]
    )


def test_class_boundaries():
    vs30 = np.array([1501, 1500, 760, 759, 361, 360, 180, 179, np.nan])
    assert site_classes(vs30).tolist() == [0, 1, 1, 2, 2, 3, 3, 4, -1]


@pytest.mark.parametrize(
    ("keys", "phrase"),
    [
        ({}, "magnitude 7.7 is not within 4 to 7.25"),
        ({"magnitude": 7, "lat": 41.0}, "km is not within 10 to 500 km"),
        ({"model": "PZT11", "magnitude": 4.5}, "magnitude 4.5"),
        ({"model": "BSSA14", "soil": Soil(vs30_mps=100)}, "Vs30 100 m/s"),
    ],
)
def test_a_model_outside_its_range_warns(keys, phrase):
    with pytest.warns(ResgisWarning, match=phrase):
        scenario_shaking(SITE, **MEMPHIS | keys)


def test_a_model_inside_its_range_is_quiet_and_states_the_soil():
    notes = Notes()
    scenario_shaking(SITE, **MEMPHIS | {"magnitude": 6.5}, notes=notes)
    assert not notes.warnings
    assert any("class D" in sentence for sentence in notes.assumptions)


class Flat:
    name = "flat"

    def __init__(self, includes_site, median=0.2):
        self.includes_site, self.median = includes_site, median

    def predict(self, measure, setting):
        return Motion(self.median, 0.3, 0.5) if measure == "sa10" else None


@pytest.mark.parametrize(("includes_site", "median"), [(True, 0.2), (False, 0.4)])
def test_own_model_gets_site_factors_once(includes_site, median):
    shaking = scenario_shaking(SITE, **MEMPHIS | {"model": Flat(includes_site)})
    assert shaking.iloc[0].to_dict() == pytest.approx(
        {"sa10_g": median, "sa10_tau": 0.3, "sa10_phi": 0.5}
    )


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"model": "AB06"}, "Choose one of"),
        ({"model": object()}, "has no `name`"),
        ({"model": Flat(True, np.nan)}, "finite"),
        ({"model": Flat(True, np.ones(3))}, "one for each site"),
        ({"magnitude": 77}, "magnitude"),
        ({"lat": -90.3, "lon": 35.3}, "off the globe"),
        ({"lon": 90.3}, "km from the nearest"),
        ({"lat": None}, "needs `lat`"),
        ({"mechanism": "thrust"}, "reverse"),
    ],
)
def test_bad_scenarios(keys, cause):
    with pytest.raises(InputError, match=cause):
        scenario_shaking(SITE, **MEMPHIS | keys, notes=Notes())


def test_points_may_be_in_any_crs_and_keep_their_index():
    sites = points([-90.05, -89.9], [35.15, 35.0]).set_axis(["x", "y"])
    plain = scenario_shaking(sites, **MEMPHIS, notes=Notes())
    pd.testing.assert_frame_equal(
        scenario_shaking(sites.to_crs(2274), **MEMPHIS, notes=Notes()), plain
    )
    assert plain.index.tolist() == ["x", "y"]
    sites.loc["y", "geometry"] = None
    with pytest.raises(InputError, match=r"no position on the globe for 1 of 2 points \(b01\)"):
        scenario_shaking(sites, **MEMPHIS)
