"""The study keys that the dock and the algorithms offer, by their dotted names."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

_EVENT_PATHS = (
    "fault_trace", "shakemap", "shakemap_uncertainty", "rasters.file", "rasters.sigma_file",
    "vs30_raster",
)  # fmt: skip

# Every key that names a file, with or without a widget: these move when a study is saved elsewhere.
PATH_KEYS = frozenset(
    {
        "network.nodes", "network.links", "network.roads", "network.boundary",
        "bridges.file", "bridges.area", "bridges.overrides", "facilities.file", "places.file",
        "damage.observed", "damage.fragility", "damage.roads", "retrofit.new_roads",
        "emergency.schedule_file", "emergency.progress_file",
        "recovery.schedule_file", "recovery.progress_file",
        *(f"{table}.{key}" for table in ("hazard", "hazard.scenarios") for key in _EVENT_PATHS),
    }
)  # fmt: skip


@dataclass(frozen=True)
class Setting:
    """A plain value. `blank` says what happens without one, where `default` does not."""

    key: str
    label: str
    kind: Literal["text", "integer", "number", "choice", "crews", "names"]
    default: Any = None
    choices: tuple[tuple[str, str], ...] = ()
    blank: str = ""
    help: str = ""


@dataclass(frozen=True)
class Source:
    """A table or layer. `columns` pairs resgis's column names with their labels."""

    key: str
    label: str
    geometry: Literal["line", "links", "site", "polygon", "any"]
    help: str
    layer_key: str | None = None
    columns: tuple[tuple[str, str], ...] = ()

    def column_key(self, column: str) -> str:
        return f"{self.key.partition('.')[0]}.columns.{column}"


_LINK_COLUMNS = (
    ("id", "Id"),
    ("adt", "Daily traffic"),
    ("oneway", "One-way"),
    ("highway", "Road class"),
    ("name", "Name"),
    ("speed_kmh", "Speed (km/h)"),
    ("speed_mph", "Speed (mph)"),
)
_BRIDGE_COLUMNS = (
    ("id", "Id"),
    ("links", "Link ids"),
    ("hwb", "Hazus class"),
    ("year_built", "Year built"),
    ("material", "Material (43A)"),
    ("design", "Design (43B)"),
    ("spans", "Spans"),
    ("length_m", "Length (m)"),
    ("width_m", "Width (m)"),
    ("adt", "Daily traffic"),
    ("reliability", "Reliability"),
    ("retrofit_cost", "Retrofit cost"),
    ("replacement_cost", "Replacement cost"),
    ("damage", "Damage"),
    ("repair_days", "Repair days"),
    ("emergency_hours", "Emergency hours"),
)
_SITE_COLUMNS = (("id", "Id"), ("name", "Name"))

ROADS = Source(
    "network.roads",
    "Roads",
    "line",
    "A line layer, an OpenStreetMap file or GraphML.",
    "network.layer",
    _LINK_COLUMNS,
)
NODES = Source("network.nodes", "Nodes", "site", "Points, or a table of id, lon and lat.")
LINKS = Source(
    "network.links",
    "Links",
    "links",
    "A table of id, from and to.",
    columns=(("from", "From node"), ("to", "To node"), *_LINK_COLUMNS),
)
BOUNDARY = Source("network.boundary", "Study area", "polygon", "Polygons to clip the roads to.")
BRIDGES = Source(
    "bridges.file",
    "Bridges",
    "any",
    "The National Bridge Inventory in any published form, or a table of your own.",
    "bridges.layer",
    _BRIDGE_COLUMNS,
)
OVERRIDES = Source(
    "bridges.overrides", "Corrections", "any", "A table of id and links that beats matching."
)
FACILITIES = Source(
    "facilities.file",
    "Hospitals",
    "site",
    "Hospitals and other emergency facilities, as points or polygons.",
    "facilities.layer",
    _SITE_COLUMNS,
)
PLACES = Source(
    "places.file",
    "Places",
    "site",
    "Where people live, as points or polygons with a population.",
    "places.layer",
    (*_SITE_COLUMNS, ("population", "Population")),
)
INSPECTIONS = Source("damage.observed", "Inspections", "any", "A table of bridge id and damage.")
NEW_ROADS = Source(
    "retrofit.new_roads", "New roads", "links", "Candidate roads: id, from, to and cost."
)

TITLE = Setting("title", "Title", "text", help="The heading of the report.")
PLACE_NAME = Setting(
    "network.place", "Place name", "text", blank="Such as Shelby County, Tennessee"
)
COUNTY = Setting(
    "bridges.county",
    "County",
    "names",
    blank="All in the file",
    help="Keeps part of a state's inventory: county names or codes, with ; between them.",
)
JOIN_AT = Setting(
    "network.join_at",
    "Lines meet",
    "choice",
    "ends",
    (("ends", "At their ends"), ("vertices", "At any shared vertex")),
)

MODEL = Setting(
    "hazard.model",
    "Ground motion",
    "choice",
    choices=(
        ("AB95", "AB95: eastern North America"),
        ("AB95-GSC", "AB95-GSC: eastern Canada"),
        ("PZT11", "PZT11: eastern North America"),
        ("BSSA14", "BSSA14: active crust, such as California"),
    ),
    blank="Choose a model",
)
MAGNITUDE = Setting("hazard.magnitude", "Magnitude", "number", help="Moment magnitude.")
LATITUDE = Setting("hazard.lat", "Latitude", "number", blank="Degrees north")
LONGITUDE = Setting("hazard.lon", "Longitude", "number", blank="Degrees east")
DEPTH = Setting("hazard.depth_km", "Depth (km)", "number", 10)
SITE_CLASS = Setting(
    "hazard.site_class",
    "Ground",
    "choice",
    choices=(
        ("A", "A: hard rock"),
        ("B", "B: rock"),
        ("C", "C: dense soil or soft rock"),
        ("D", "D: stiff soil"),
        ("E", "E: soft soil"),
    ),
    blank="Not known",
    help="The NEHRP site class. With no site conditions at all, D is assumed.",
)
OUTSIDE = Setting(
    "hazard.outside",
    "Bridges off it",
    "choice",
    "error",
    (("error", "Stop the run"), ("nearest", "Take the nearest value"), ("zero", "Feel no shaking")),
)
SHAKING_UNITS = ("g", "%g", "ln(g)", "cm/s2", "m/s2")
SHAKING_MEASURES = (("sa10", "SA(1.0 s)"), ("sa03", "SA(0.3 s)"), ("pga", "PGA"))
UNINSPECTED = Setting(
    "damage.uninspected",
    "Other bridges",
    "choice",
    "sampled",
    (
        ("sampled", "Estimate their damage"),
        ("undamaged", "Are undamaged"),
        ("closed", "Are closed"),
    ),
    help="What to assume for bridges that have not been inspected.",
)
UNCERTAINTY = Setting(
    "uncertainty.model",
    "Bridges fail",
    "choice",
    choices=(
        ("ground-motion", "Under correlated shaking"),
        ("copula", "Together when close (copula)"),
        ("independent", "Independently"),
    ),
    blank="Automatic",
    help="Automatic is correlated shaking with an earthquake, and independent without.",
)
SAMPLES = Setting("uncertainty.samples", "Samples", "integer", 1000, help="Simulated outcomes.")
SEED = Setting("seed", "Seed", "integer", 1, help="The same study and seed give the same numbers.")

_WIPW = ("wipw", "Routes near hospitals (WIPW)")
RETROFIT = (
    Setting("retrofit.budget", "Budget", "number", blank="The knee of the curve"),
    Setting("retrofit.metric", "Protect", "choice", "ripw", (("ripw", "All routes (RIPW)"), _WIPW)),
    Setting(
        "retrofit.reliability_after",
        "Reliability after",
        "number",
        0.99,
        help="The chance that a retrofitted bridge stays open.",
    ),
    Setting(
        "retrofit.cost_share",
        "Cost share",
        "number",
        0.2,
        help="Where no retrofit cost is given, it is this share of the replacement cost.",
    ),
)
EMERGENCY = (Setting("emergency.crews", "Crews", "integer", 2),)
RECOVERY = (
    Setting(
        "recovery.crews",
        "Crews",
        "crews",
        5,
        help="A number, or day: crews pairs such as 0: 6; 210: 4.",
    ),
    Setting(
        "recovery.metric", "Restore", "choice", "tipw", (("tipw", "Busy routes (TIPW)"), _WIPW)
    ),
    Setting(
        "recovery.time_weight",
        "Time weight",
        "number",
        0.5,
        help="1 cares only for the day of the last repair, 0 only for early service.",
    ),
    Setting("recovery.horizon_days", "Horizon (days)", "number", blank="Automatic"),
)
PLANNING = Setting(
    "damage.planning_percentile",
    "Percentile of loss",
    "number",
    50,
    help="Where damage is not known, reopening and rebuilding are planned for one simulated "
    "outcome: 50 is a typical one, and 95 a bad one.",
)
STAGE_SETTINGS = {"retrofit": RETROFIT, "emergency": EMERGENCY, "recovery": RECOVERY}
