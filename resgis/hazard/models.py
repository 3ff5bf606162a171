"""The interface of a ground-motion model."""

from dataclasses import dataclass
from typing import Protocol

from resgis.arrays import Floats


@dataclass(frozen=True, eq=False)
class Setting:
    """An earthquake as some sites see it. Each array has a value for every site.

    Attributes
    ----------
    magnitude
        Moment magnitude.
    mechanism
        ``unspecified``, ``strike-slip``, ``normal`` or ``reverse``.
    rjb_km
        Distance to the rupture's outline on the ground; for a point source, to the epicentre.
    rrup_km
        Distance to the rupture; for a point source, to the hypocentre.
    vs30_mps
        Mean shear-wave speed of the top 30 m, in metres a second.
    """

    magnitude: float
    mechanism: str
    rjb_km: Floats
    rrup_km: Floats
    vs30_mps: Floats


@dataclass(frozen=True, eq=False)
class Motion:
    """What a model predicts, as arrays over the sites or as single numbers.

    Attributes
    ----------
    median_g
        Median 5 %-damped horizontal acceleration, in g.
    tau, phi
        The between-event and within-event standard deviations of its natural log.
    out_of_range
        A phrase for each limit of the model that the setting breaks. Each becomes a warning.
    """

    median_g: Floats | float
    tau: Floats | float
    phi: Floats | float
    out_of_range: tuple[str, ...] = ()


class GroundMotionModel(Protocol):
    """Predicts shaking. Any object with these three members will do."""

    @property
    def name(self) -> str:
        """What reports call the model."""

    @property
    def includes_site(self) -> bool:
        """True if medians are for each site's Vs30; False if they are for B/C rock (760 m/s)."""

    def predict(self, measure: str, setting: Setting) -> Motion | None:
        """The motion in ``pga``, ``sa03`` or ``sa10``, or None for a measure that it lacks."""
