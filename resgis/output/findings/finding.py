"""One question and its answer, and the phrases that the answers share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import pandas as pd

from resgis.notes import counted
from resgis.output import plans
from resgis.output.results import Results
from resgis.output.wording import Z_95, known, number, series

Spread = Mapping[str, float]

_NAMED = 3


@dataclass(frozen=True)
class Finding:
    """``answer`` stands alone. ``key_figures`` are the numbers to remember, with their meanings."""

    topic: str
    question: str
    answer: str
    details: list[str] = field(default_factory=list)
    certainty: list[str] = field(default_factory=list)
    key_figures: list[tuple[str, str]] = field(default_factory=list)


def not_planned(results: Results, stage: str, question: str) -> Finding:
    reason = results.summary.get("skipped", {}).get(stage, "")
    return Finding(stage, question, f"No {stage} plan was made. {reason}".strip())


def estimate(value: float) -> str:
    """A sampled count, which is good to two digits at best."""
    return "under 0.1" if 0 < value < 0.1 else number(value, 2)


def affected(results: Results, figure: str) -> str:
    """So many people, or places if the study has no population."""
    if plans.access_unit(results) == "people":
        return counted(figure, "person", "people")
    return counted(figure, "place")


def likely_range(spread: Spread, write: Callable[[float], str]) -> str:
    """What nine samples in ten lie between."""
    low, high = write(spread["p5"]), write(spread["p95"])
    return low if low == high else f"{low} to {high}"


def margin(spread: Spread) -> float:
    """Half the width of the mean's 95% confidence interval; infinite if that is unknown."""
    error = spread["standard_error"]
    return Z_95 * error if known(error) else float("inf")


def first_few(table: pd.DataFrame) -> str:
    """Name the first rows of a plan."""
    first = table.head(_NAMED)
    names = plans.labels(first)
    if len(first) > 1 and (first["kind"] == "bridge").all():
        return f"bridges {series([name.removeprefix('bridge ') for name in names])}"
    return series(names)
