"""Intensity measures, their units, and the columns that hold them.

A table of intensities has a column for each measure, named with its unit: ``sa10_g``, ``pgd_m``.
Shaking also has ``sa10_tau`` and ``sa10_phi``, the between-event and within-event standard
deviations of its natural log.
"""

import numpy as np

from resgis.arrays import Floats
from resgis.errors import InputError

PERIODS_S = {"pga": 0.0, "sa03": 0.3, "sa10": 1.0}
LABELS = {"pga": "PGA", "sa03": "SA(0.3)", "sa10": "SA(1.0)", "pgd": "ground displacement"}
CM_S2_PER_G = 980.665
METRES_PER_INCH = 0.0254

# The largest motions on record are a few g, so more than this is a mistake of units.
_LARGEST_G = 10.0
_LARGEST_DISPLACEMENT_M = 100.0
_TO_G = {
    "g": 1.0, "%g": 0.01, "pctg": 0.01, "cm/s2": 1 / CM_S2_PER_G, "gal": 1 / CM_S2_PER_G,
    "m/s2": 100 / CM_S2_PER_G,
}  # fmt: skip
_TO_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 12 * METRES_PER_INCH, "in": METRES_PER_INCH}
_UNIT_WORDS = {
    "meter": "m", "meters": "m", "metre": "m", "metres": "m", "foot": "ft", "feet": "ft",
    "inch": "in", "inches": "in", "cm/s/s": "cm/s2", "m/s/s": "m/s2",
}  # fmt: skip


def _unit(units: str) -> str:
    unit = "".join(units.lower().split()).replace("^", "").replace("²", "2")
    return _UNIT_WORDS.get(unit, unit)


def column_name(measure: str, units: str) -> str:
    """The column that holds a measure once it is in standard units.

    >>> column_name("sa10", "%g"), column_name("flood", "feet"), column_name("pgv", "cm/s")
    ('sa10_g', 'flood_m', 'pgv_cm/s')
    """
    unit = _unit(units)
    standard = "g" if unit in _TO_G or unit == "ln(g)" else "m" if unit in _TO_METRES else unit
    if measure in PERIODS_S and standard != "g":
        raise InputError(f"The units of {measure} are g, %g, ln(g), cm/s2 or m/s2, not '{units}'.")
    if measure == "pgd" and standard != "m":
        raise InputError(f"The units of pgd are m, cm, mm, ft or in, not '{units}'.")
    return f"{measure}_{standard}"


def in_standard_units(values: Floats, units: str) -> Floats:
    """Accelerations in g and lengths in metres. Other values stay as they are."""
    unit = _unit(units)
    if unit == "ln(g)":
        with np.errstate(over="ignore"):
            return np.exp(values)
    return values * _TO_G.get(unit, _TO_METRES.get(unit, 1.0))


def check_plausible(values: Floats, measure: str, source: str) -> None:
    """Refuse values in standard units that no earthquake gives. NaN passes."""
    known = values[~np.isnan(values)]
    if not len(known):
        return
    label = LABELS.get(measure, measure)
    if known.min() < 0:
        hint = "Are its units ln(g), or is" if measure in PERIODS_S else "Is"
        raise InputError(
            f"{source}: {label} is negative ({known.min():g}). {hint} this an undeclared nodata "
            "value?"
        )
    limits = {"pgd": (_LARGEST_DISPLACEMENT_M, " m")} | dict.fromkeys(PERIODS_S, (_LARGEST_G, " g"))
    largest, unit = limits.get(measure, (1e30, ""))
    if known.max() > largest:
        raise InputError(
            f"{source}: {label} reaches {known.max():g}{unit}, which cannot be. Check the units "
            "and the nodata value."
        )
