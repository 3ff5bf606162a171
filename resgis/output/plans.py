"""The plans as tables in the order of the work, for the report and the spreadsheets alike."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from resgis.output.results import Results

CLOSED_FROM = 3

_NUMBERS = (
    "reliability", "damage", "retrofit_cost", "gain_if_retrofitted", "entry_budget",
    "chosen_share", "loss_if_closed", "people_cut_off_if_closed", "person_minutes_if_closed",
    "emergency_share", "early_repair_share", "distance_m", "confidence",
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
    parts = [_described(results.bridges, "bridge", texts(results.bridges, "carries"))]
    if (roads := results.roads_at_risk) is not None:
        links = results.links
        names = zip(texts(links, "name"), texts(links, "ref"), strict=True)
        name_of = dict(zip(links["id"], (name or ref for name, ref in names), strict=True))
        carried = [name_of.get(ids.split(" ")[0], "") for ids in texts(roads, "links")]
        parts.append(_described(roads, "road", carried).assign(status="matched"))
    return pd.concat(parts).set_index("id", drop=False).rename_axis(None)


def modelled(results: Results) -> pd.DataFrame:
    """The structures that take part in the results."""
    table = structures(results)
    return table[table["status"] == "matched"]


def structure_noun(results: Results) -> tuple[str, str]:
    """What to call one structure, and several."""
    if results.roads_at_risk is None:
        return "bridge", "bridges"
    return "bridge or road section", "bridges and road sections"


def labels(table: pd.DataFrame) -> list[str]:
    """Such as "bridge 0176 (I-40 over Wolf River)"."""

    def label(kind: str, id_: str, carries: str, crosses: str) -> str:
        where = f"{carries} over {crosses}".strip() if crosses else carries
        return f"{kind} {id_} ({where})" if where else f"{kind} {id_}"

    columns = (texts(table, name) for name in ("kind", "id", "carries", "crosses"))
    return [label(*row) for row in zip(*columns, strict=True)]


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
        roads = _described(built, "new road", [""] * len(built))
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


def reconnected_by(results: Results, times: Iterable[float]) -> list[float]:
    """How many people (or places, without a population) have access again at each hour."""
    steps, unit = results.summary["emergency"]["reconnected"], access_unit(results)
    at = np.array([step["hours"] for step in steps], dtype=float)
    totals = np.array([0, *(step[unit] for step in steps)], dtype=float)
    return list(totals[np.searchsorted(at, np.fromiter(times, float) + 1e-6)])


def access_unit(results: Results) -> str:
    """ "people", or "places" if the study has no population."""
    return str(results.summary.get("access", {}).get("unit", "places"))


def _described(layer: pd.DataFrame, kind: str, carries: list[str]) -> pd.DataFrame:
    words = {name: texts(layer, name) for name in ("id", "status", "reason", "crosses")}
    return pd.DataFrame(
        {name: pd.Series(cells, dtype=object) for name, cells in words.items()}
        | {"kind": kind, "carries": pd.Series(carries, dtype=object)}
        | {name: numbers(layer, name) for name in _NUMBERS}
        | {"review": numbers(layer, "review") == 1, "shape": np.asarray(layer.geometry)}
    )
