"""The plans as tables in the order of the work, for the report and the spreadsheets alike."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import shapely

from resgis.output.results import Results

_NUMBERS = (
    "reliability", "damage", "retrofit_cost", "gain_if_retrofitted", "entry_budget",
    "chosen_share", "loss_if_closed", "people_cut_off_if_closed", "person_minutes_if_closed",
    "emergency_share", "early_repair_share", "confidence", "replacement_cost",
)  # fmt: skip


def texts(table: pd.DataFrame, column: str) -> list[str]:
    """A column as text, blank where the cell or the column is missing."""
    if column not in table:
        return [""] * len(table)
    cells = table[column].to_numpy(dtype=object, na_value="")
    return [str(cell).strip() for cell in cells]


def numbers(table: pd.DataFrame, column: str) -> Any:
    """A column as floats, NaN where the cell or the column is missing."""
    if column not in table:
        return np.full(len(table), np.nan)
    return table[column].to_numpy(dtype=float, na_value=np.nan)


def structures(results: Results) -> pd.DataFrame:
    """Every bridge read and every road at risk, by id, with the same columns in any study."""
    table = _described(results.bridges, "bridge", results.links)
    if results.roads_at_risk is None:
        return table
    roads = _described(results.roads_at_risk, "road section", results.links)
    return pd.concat([table, roads.assign(status="matched")])


def modelled(results: Results) -> pd.DataFrame:
    """The structures that take part in the results."""
    table = structures(results)
    return table[table["status"] == "matched"]


def structure_noun(results: Results) -> tuple[str, str]:
    """What to call one structure, and several."""
    if results.roads_at_risk is None:
        return "bridge", "bridges"
    return "bridge or road section", "bridges and road sections"


def short_label(kind: str, id_: str) -> str:
    # A road section's id already begins with "road".
    return f"{kind.removeprefix('road ')} {id_}"


def labels(table: pd.DataFrame) -> list[str]:
    """Such as "bridge 0176 (I-40 over Wolf River)"."""

    def label(kind: str, id_: str, carries: str, crosses: str) -> str:
        where = f"{carries} over {crosses}".strip() if crosses else carries
        return f"{short_label(kind, id_)} ({where})" if where else short_label(kind, id_)

    columns = (texts(table, name) for name in ("kind", "id", "carries", "crosses"))
    return [label(*row) for row in zip(*columns, strict=True)]


def positions(table: pd.DataFrame) -> tuple[Any, Any]:
    """Longitudes and latitudes in degrees; NaN for a structure that has no position."""
    centres = shapely.centroid(table["shape"].to_numpy())
    return tuple(shapely.bounds(centres).T[:2])


def chosen_plan(results: Results) -> dict[str, Any]:
    """The point of the front that the study recommends."""
    retrofit = results.summary["retrofit"]
    return dict(retrofit["front"][retrofit["chosen"]])


def retrofit_plan(results: Results) -> pd.DataFrame:
    """The chosen plan's projects: new roads, then bridges by the least budget that buys them."""
    plan = chosen_plan(results)
    table = modelled(results).loc[plan["bridges"]]
    table = table.assign(payoff=-table["gain_if_retrofitted"] / table["retrofit_cost"])
    table = table.sort_values(["entry_budget", "payoff", "id"]).drop(columns="payoff")
    if plan["roads"] and results.new_roads is not None:
        built = results.new_roads[results.new_roads["id"].isin(plan["roads"])]
        roads = _described(built, "new road", results.links)
        table = pd.concat([roads.assign(retrofit_cost=numbers(built, "cost")), table])
    return table.reset_index(drop=True)


def schedule(results: Results, stage: str) -> pd.DataFrame:
    """The jobs of "emergency" (in hours) or "recovery" (in days), with crew, start and end."""
    jobs = sorted(results.summary[stage]["schedule"], key=lambda job: (job["start"], job["crew"]))
    table = modelled(results).loc[[job["bridge"] for job in jobs]].reset_index(drop=True)
    return table.assign(
        crew=np.array([job["crew"] for job in jobs], dtype=int),
        start=np.array([job["start"] for job in jobs], dtype=float),
        end=np.array([job["end"] for job in jobs], dtype=float),
    )


def frequent_crossings(results: Results) -> pd.DataFrame:
    """The structures that get a temporary crossing in any simulated earthquake, oftenest first."""
    table = modelled(results)
    # Once every bridge is inspected, all the samples are that one earthquake.
    varies = results.summary["planning_event"]["source"] != "observed"
    table = table[(table["emergency_share"] > 0) & varies]
    return table.sort_values(["emergency_share", "id"], ascending=[False, True])


def reconnected_by(results: Results, times: Iterable[float]) -> list[float]:
    """How many people (or places, without a population) have access again at each hour."""
    steps, unit = results.summary["emergency"]["reconnected"], access_unit(results)
    at = np.array([step["hours"] for step in steps], dtype=float)
    totals = np.array([0, *(step[unit] for step in steps)], dtype=float)
    return list(totals[np.searchsorted(at, np.fromiter(times, float) + 1e-6)])


def access_unit(results: Results) -> str:
    """What is counted: people, or places if the study has no population."""
    return str(results.summary.get("access", {}).get("unit", "places"))


def _roads_carried(layer: pd.DataFrame, links: pd.DataFrame) -> list[str]:
    """The inventory's name for each structure's road, or else that of its first link."""
    given = texts(layer, "carries")
    if all(given):
        return given
    first = [ids.partition(" ")[0] for ids in texts(layer, "links")]
    used = links.loc[links["id"].isin(first), ["id", "name", "ref"]]
    rows = zip(*(texts(used, column) for column in used), strict=True)
    names = {id_: name or ref for id_, name, ref in rows}
    return [name or names.get(link, "") for name, link in zip(given, first, strict=True)]


def _described(layer: pd.DataFrame, kind: str, links: pd.DataFrame) -> pd.DataFrame:
    words = {name: texts(layer, name) for name in ("id", "status", "reason", "crosses")}
    words["carries"] = _roads_carried(layer, links)
    words["kind"] = [kind] * len(layer)
    return pd.DataFrame(
        {name: np.array(cells, dtype=object) for name, cells in words.items()}
        | {name: numbers(layer, name) for name in _NUMBERS}
        | {"review": numbers(layer, "review") == 1, "shape": np.asarray(layer.geometry)},
        index=words["id"],
    )
