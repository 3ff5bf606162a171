"""The ground-motion models that come with resgis."""

from typing import NamedTuple

import numpy as np

from resgis.arrays import Floats
from resgis.errors import InputError
from resgis.hazard.measures import CM_S2_PER_G
from resgis.hazard.models import GroundMotionModel, Motion, Setting

# fmt: off
# c1 to c4, sigma
_AB95 = {
    "pga": (3.79, 0.298, -0.0536, 0.00135, 0.62),
    "sa03": (3.54, 0.475, -0.0717, 0.000106, 0.5730878),
    "sa10": (2.77, 0.62, -0.0409, 0.0, 0.55),
}
_AB95_GSC = {
    "pga": (-1.329, 1.272, -0.0824, -2.556, 0.1722, -1.96, 0.1746, -0.004535),
    "sa03": (-7.567, 2.284, -0.1193, -1.734, 0.08814, -0.9551, 0.04392, -0.00257),
    "sa10": (-11.134, 2.47, -0.10569, -1.52, 0.06165, -0.9106, 0.05248, -0.001497),
}
_AB95_GSC_SIGMA = 0.69
_AB95_HARD_ROCK_TO_BC = {"pga": 1.52, "sa03": 1.72, "sa10": 1.34}

_PZT11 = {
    "pga": (1.582785, 0.22980485, -0.038467279, -3.8325245, 0.3535179, 0.33208645, -0.091649259,
            -2.5516989, 0.18307091, -0.000422375, 6.6520975),
    "sa03": (-1.6800046, 0.88602986, -0.071623704, -2.8893864, 0.24814951, 0.48693812,
             -0.043237709, -1.1489939, 0.070555429, -0.000904897, 5.9890843),
    "sa10": (-5.4113334, 1.6901701, -0.11960083, -2.8998486, 0.24646305, 0.37663707, -0.02928394,
             -0.94703476, 0.05249251, -0.000456318, 6.1234329),
}
# c12 to c14, and the standard deviation of the regression
_PZT11_SIGMA = {
    "pga": (-0.021050254, 0.37776584, 0.27905505, 0.020605025),
    "sa03": (-0.018365879, 0.38669103, 0.30677086, 0.014961957),
    "sa10": (-0.011795872, 0.35880759, 0.32487746, 0.022183642),
}
_PZT11_LOG_HARD_ROCK_TO_BC = {"pga": -0.1, "sa03": 0.136193495, "sa10": 0.11}

# EPRI (2013): tau and phi at magnitudes 5, 6 and 7
_EASTERN_TAU_PHI = {
    "pga": ((0.432, 0.3779, 0.3525), (0.6269, 0.5168, 0.5039)),
    "sa03": ((0.4106, 0.3543, 0.3302), (0.6623, 0.5846, 0.5727)),
    "sa10": ((0.462, 0.3887, 0.365), (0.6219, 0.6283, 0.6227)),
}


class _Bssa14Row(NamedTuple):
    mechanism: tuple[float, float, float, float]  # e0 to e3
    magnitude: tuple[float, float, float, float]  # e4 to e6, Mh
    path: tuple[float, float, float, float]  # c1 to c3, h
    site: tuple[float, float, float, float]  # c, Vc, f4, f5
    phi_change: tuple[float, float, float, float]  # R1, R2, with distance, with Vs30
    scatter: tuple[float, float, float, float]  # phi1, phi2, tau1, tau2


_BSSA14 = {
    "pga": _Bssa14Row(
        (0.4473, 0.4856, 0.2459, 0.4539), (1.431, 0.05053, -0.1662, 5.5),
        (-1.134, 0.1917, -0.008088, 4.5), (-0.6, 1500, -0.15, -0.00701),
        (110, 270, 0.1, 0.07), (0.695, 0.495, 0.398, 0.348)),
    "sa03": _Bssa14Row(
        (1.2217, 1.2401, 1.0246, 1.2653), (0.95676, -0.1959, -0.092855, 6.14),
        (-1.0948, 0.13388, -0.005475, 4.93), (-0.84165, 1308.47, -0.21912, -0.0067),
        (103.15, 268.59, 0.138, 0.05), (0.675, 0.561, 0.363, 0.229)),
    "sa10": _Bssa14Row(
        (0.3932, 0.4218, 0.207, 0.4124), (1.5004, -0.18983, 0.17895, 6.2),
        (-1.193, 0.10248, -0.00121, 5.74), (-1.05, 1109.95, -0.10521, -0.00844),
        (116.39, 270, 0.098, 0.02), (0.553, 0.625, 0.498, 0.298)),
}
# fmt: on
MECHANISMS = ("unspecified", "strike-slip", "normal", "reverse")


def eastern_tau_phi(measure: str, magnitude: float) -> tuple[float, float]:
    """Between-event and within-event scatter in the central and eastern United States."""
    tau, phi = (float(np.interp(magnitude, (5, 6, 7), row)) for row in _EASTERN_TAU_PHI[measure])
    return tau, phi


def _split(sigma: float, measure: str, magnitude: float) -> tuple[float, float]:
    """A model's total scatter, shared out in the proportions of the regional model."""
    tau, phi = eastern_tau_phi(measure, magnitude)
    scale = sigma / float(np.hypot(tau, phi))
    return tau * scale, phi * scale


def _beyond(
    what: str, values: Floats | float, low: float, high: float, unit: str = ""
) -> list[str]:
    values = np.atleast_1d(values)
    outside = values[(values < low) | (values > high)]
    if not len(outside):
        return []
    worst = outside[np.argmax(np.maximum(low - outside, outside - high))]
    return [f"{what} {worst:.4g}{unit} is not within {low:g} to {high:g}{unit}"]


class AB95:
    """Atkinson and Boore (1995) for eastern North America, in its quadratic form."""

    name = "AB95"
    includes_site = False

    def hard_rock(self, measure: str, magnitude: float, km: Floats) -> tuple[Floats, float]:
        """The median in g and the total sigma, at 10 km or more."""
        c1, c2, c3, c4, sigma = _AB95[measure]
        log_cm_s2 = c1 + c2 * (magnitude - 6) + c3 * (magnitude - 6) ** 2 - np.log10(km) - c4 * km
        return 10**log_cm_s2 / CM_S2_PER_G, sigma

    def predict(self, measure: str, setting: Setting) -> Motion:
        """The motion on B/C rock."""
        median, sigma = self.hard_rock(measure, setting.magnitude, np.maximum(setting.rrup_km, 10))
        faults = _beyond("magnitude", setting.magnitude, 4, 7.25)
        faults += _beyond("distance", setting.rrup_km, 10, 500, " km")
        tau, phi = _split(sigma, measure, setting.magnitude)
        return Motion(median * _AB95_HARD_ROCK_TO_BC[measure], tau, phi, tuple(faults))


class AB95GSC(AB95):
    """The Geological Survey of Canada's closer fit to the tables of Atkinson and Boore (1995)."""

    name = "AB95-GSC"

    def hard_rock(self, measure: str, magnitude: float, km: Floats) -> tuple[Floats, float]:
        """The median in g and the total sigma, at 10 km or more."""
        c1, c2, c3, c4, c5, c6, c7, c8 = _AB95_GSC[measure]
        source = c1 + c2 * magnitude + c3 * magnitude**2
        near = (c4 + c5 * magnitude) * np.log(np.minimum(km, 70))
        far = (c6 + c7 * magnitude) * np.log(np.maximum(km, 130) / 130)
        return np.exp(source + near + far + c8 * km), _AB95_GSC_SIGMA


class PZT11:
    """Pezeshk, Zandieh and Tavakoli (2011) for the central and eastern United States."""

    name = "PZT11"
    includes_site = False

    def hard_rock(self, measure: str, magnitude: float, km: Floats) -> tuple[Floats, float]:
        """The median in g and the total sigma."""
        c1, c2, c3, c4, c5, c6, c7, c8, c9, c10, c11 = _PZT11[measure]
        r = np.hypot(km, c11)
        source = c1 + c2 * magnitude + c3 * magnitude**2
        near = (c4 + c5 * magnitude) * np.log10(np.minimum(r, 70))
        middle = (c6 + c7 * magnitude) * np.log10(np.clip(r, 70, 140) / 70)
        far = (c8 + c9 * magnitude) * np.log10(np.maximum(r, 140) / 140)
        c12, c13, c14, regression = _PZT11_SIGMA[measure]
        scatter = c12 * magnitude + c13 if magnitude <= 7 else c14 - 0.00695 * magnitude
        sigma = float(np.log(10) * np.hypot(scatter, regression))
        return 10 ** (source + near + middle + far + c10 * r), sigma

    def predict(self, measure: str, setting: Setting) -> Motion:
        """The motion on B/C rock."""
        median, sigma = self.hard_rock(measure, setting.magnitude, setting.rrup_km)
        faults = _beyond("magnitude", setting.magnitude, 5, 8)
        faults += _beyond("distance", setting.rrup_km, 0, 1000, " km")
        tau, phi = _split(sigma, measure, setting.magnitude)
        return Motion(median * 10 ** _PZT11_LOG_HARD_ROCK_TO_BC[measure], tau, phi, tuple(faults))


class BSSA14:
    """Boore, Stewart, Seyhan and Atkinson (2014) for active crust, without the basin term."""

    name = "BSSA14"
    includes_site = True

    def predict(self, measure: str, setting: Setting) -> Motion:
        """The motion at each site's Vs30."""
        row, vs30 = _BSSA14[measure], setting.vs30_mps
        c, limit, f4, f5 = row.site
        rock_pga = np.exp(self._ln_rock(_BSSA14["pga"], setting))
        softening = f4 * (np.exp(f5 * (np.minimum(vs30, 760) - 360)) - np.exp(400 * f5))
        site = c * np.log(np.minimum(vs30, limit) / 760) + softening * np.log1p(rock_pga / 0.1)

        phi1, phi2, tau1, tau2 = row.scatter
        r1, r2, with_distance, with_vs30 = row.phi_change
        size = min(max(setting.magnitude - 4.5, 0), 1)
        phi = (
            phi1
            + (phi2 - phi1) * size
            + with_distance * np.log(np.clip(setting.rjb_km, r1, r2) / r1) / np.log(r2 / r1)
            - with_vs30 * np.log(300 / np.clip(vs30, 225, 300)) / np.log(300 / 225)
        )
        faults = _beyond("magnitude", setting.magnitude, 3, 8.5)
        faults += _beyond("distance", setting.rjb_km, 0, 300, " km")
        faults += _beyond("Vs30", vs30, 150, 1500, " m/s")
        median = np.exp(self._ln_rock(row, setting) + site)
        return Motion(median, tau1 + (tau2 - tau1) * size, phi, tuple(faults))

    @staticmethod
    def _ln_rock(row: _Bssa14Row, setting: Setting) -> Floats:
        e4, e5, e6, hinge = row.magnitude
        c1, c2, c3, h = row.path
        over = setting.magnitude - hinge
        source = row.mechanism[MECHANISMS.index(setting.mechanism)]
        source += e4 * over + e5 * over**2 if over <= 0 else e6 * over
        r = np.hypot(setting.rjb_km, h)
        return np.asarray(source + (c1 + c2 * (setting.magnitude - 4.5)) * np.log(r) + c3 * (r - 1))


def find_model(model: str | GroundMotionModel) -> GroundMotionModel:
    """The published model of this name, or the caller's own once it is checked."""
    published: list[GroundMotionModel] = [AB95(), AB95GSC(), PZT11(), BSSA14()]
    if isinstance(model, str):
        for candidate in published:
            if candidate.name == model.strip().upper():
                return candidate
        names = ", ".join(candidate.name for candidate in published)
        raise InputError(f"Unknown ground-motion model '{model}'. Choose one of {names}.")
    lacking = [name for name in ("name", "includes_site", "predict") if not hasattr(model, name)]
    if lacking:
        raise InputError(f"The ground-motion model has no `{lacking[0]}`.")
    return model
