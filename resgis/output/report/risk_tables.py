"""The tables on what the earthquake does."""

import pandas as pd

from resgis.output import plans
from resgis.output.findings.finding import likely_range
from resgis.output.report.table import Column, Table, figures, named, ranked
from resgis.output.results import Results
from resgis.output.wording import known, level, number, percent

# Each metric's meaning, and its keys when intact, on average and in the planning event.
_METRICS = (
    ("IPW, RIPW", "Between two places", "ipw", "ripw", ""),
    ("IPW", "Between two places, counting detours", "ipw", "", "ipw_rerouted"),
    ("EIPW", "From a place to a facility", "eipw_intact", "eipw_damaged", "eipw_damaged"),
    ("TIPW", "Weighted by traffic", "tipw_intact", "tipw_damaged", "tipw_damaged"),
    ("WIPW", "Weighted by traffic, length and access", "wipw_intact", "wipw", "wipw_damaged"),
)
_PLACE_NUMBERS = ("population", "minutes_before", "p_cut_off", "p_cut_off_retrofitted")


def metrics(results: Results) -> Table:
    values, spreads = results.summary["metrics"], results.summary["distributions"]
    rows = [row for row in _METRICS if known(values[row[2]]) and (row[3] or known(values[row[4]]))]
    sampled = [spreads.get(row[3]) or {} for row in rows]
    note = (
        "Independent routes share no stretch of road. They are found on today's network, and one "
        "is lost if any bridge on it closes. In TIPW, and in WIPW with the planning damage, a "
        "damaged bridge counts at its service level."
    )
    if known(values["ipw_max"]):
        note += (
            f" Shortest routes are taken first; the most possible is {level(values['ipw_max'])}."
        )
    ranges = [likely_range(spread, level) if spread else "" for spread in sampled]
    columns = [
        Column("Routes", [row[1] for row in rows]),
        Column("Metric", [row[0] for row in rows], "position"),
        figures("Today", (values[row[2]] for row in rows), level),
        figures("After, on average", (spread.get("mean") for spread in sampled), level),
        Column("9 in 10 earthquakes", ranges, "number"),
        figures("With the planning damage", (values.get(row[4]) for row in rows), level),
    ]
    return Table("Independent routes before and after", columns, note)


def critical_bridges(results: Results) -> Table:
    table, intact = plans.modelled(results), results.summary["metrics"]["ipw"]
    chance = 1 - table["reliability"]
    table = table.assign(chance=chance, risk=chance.fillna(1) * table["loss_if_closed"])
    cutting = table["people_cut_off_if_closed"].fillna(0)
    table = table.assign(people=cutting * chance.fillna(1))[(table["risk"] > 0) | (cutting > 0)]
    unit = plans.access_unit(results).capitalize()

    def columns(rows: pd.DataFrame) -> list[Column]:
        return [
            *named(rows),
            figures("Chance of closing", rows["chance"], percent),
            figures("Routes lost", rows["loss_if_closed"], lambda v: _fine_percent(v, intact)),
            figures(
                f"{unit} cut off", rows["people_cut_off_if_closed"] if cutting.any() else [], number
            ),
        ]

    note = "The losses are for that bridge closing alone."
    if "access" in results.summary and not cutting.any():
        note += f" No single closure cuts any {unit.lower()} off."
    note += " Ranked by routes lost"
    return ranked(
        "The bridges that put the network most at risk",
        table.sort_values(["risk", "people", "id"], ascending=[False, False, True]),
        columns,
        note=note + (" times the chance of closing." if chance.notna().any() else "."),
    )


def exposed_places(results: Results) -> Table:
    places = results.places
    table = pd.DataFrame(
        {name: plans.texts(places, name) for name in ("id", "name")}
        | {name: plans.numbers(places, name) for name in _PLACE_NUMBERS}
    )
    table["people"] = table["p_cut_off"] * table["population"]
    sampled = results.summary["uncertainty"]["samples"] > 0

    def columns(rows: pd.DataFrame) -> list[Column]:
        names = ["" if n == i else n for i, n in zip(rows["id"], rows["name"], strict=True)]
        chances = rows["p_cut_off"] if sampled else []
        return [
            Column("Place", list(rows["id"]), "id"),
            Column("Name", names),
            figures("People", rows["population"], "{:,.0f}".format),
            figures("Minutes to a facility today", rows["minutes_before"], "{:.1f}".format),
            figures("Chance of being cut off", chances, percent),
            figures("With the retrofit plan", rows["p_cut_off_retrofitted"], percent),
        ]

    table = table[table["p_cut_off"] > 0]
    return ranked(
        "The places most likely to be cut off" if sampled else "The places cut off",
        table.sort_values(["p_cut_off", "people", "id"], ascending=[False, False, True]),
        columns,
    )


def groups(results: Results) -> list[Table]:
    access = results.summary.get("access") or {}

    def columns(rows: pd.DataFrame) -> list[Column]:
        shares = rows["cut_off_mean"] / rows["population"].where(rows["population"] > 0)
        return [
            Column("Group", list(rows["group"])),
            figures(access["unit"].capitalize(), rows["population"], "{:,.0f}".format),
            figures("Cut off, on average", rows["cut_off_mean"], _count),
            figures("Share", shares, percent),
            figures("1 in 20 earthquakes exceeds", rows["cut_off_p95"], _count),
            figures("Added minutes", rows["added_minutes_mean"], "{:.1f}".format),
        ]

    return [
        ranked(f"Who is cut off, by {name}", pd.DataFrame(rows), columns, file="summary.json")
        for name, rows in access.get("groups", {}).items()
    ]


def _count(value: float) -> str:
    return number(value, 2)


def _fine_percent(part: float, whole: float) -> str:
    share = part / whole if whole else 0
    return "under 0.1%" if 0 < share < 0.001 else f"{share:.1%}"
