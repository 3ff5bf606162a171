"""The charts of the retrofit stage."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from resgis.arrays import Floats
from resgis.output.figures import style
from resgis.output.results import Results
from resgis.output.wording import METRICS, Money, capitalized, level, rule_name

_RULE_LOOKS = ((style.VERMILION, "--"), (style.GREEN, "-."), (style.PINK, (0, (1.5, 1.2))))
_BINS = 20


def plot_cost_benefit(results: Results, *, ax: Axes | None = None) -> Axes:
    """Chart the best retrofit plan at each cost, its upper bound, and what simple rules reach.

    Parameters
    ----------
    results
        From `run` or `load_results`. `InputError` is raised if they have no retrofit plan.
    ax
        The axis to draw on. By default that of a new pyplot figure.
    """
    retrofit = style.stage_of(results, "retrofit")
    ax, money = style.axis_or_new(ax, 3.4), Money.of(results.summary, "retrofit")
    costs, values, bounds = _columns(retrofit["front"], "cost", "value", "upper_bound")
    steps: dict[str, Any] = {"drawstyle": "steps-post"}
    ax.plot(costs, values, color=style.BLUE, lw=2.2, zorder=3, label="Best plans found", **steps)
    bound = "Upper bound" + (" (reached)" if retrofit["exact"] else "")
    # A bound is known at the plans' costs only. Between them, that of the next one holds.
    ax.plot(
        costs, bounds, color=style.INK, lw=0.7, zorder=4, label=bound,
        drawstyle="steps-post" if retrofit["exact"] else "steps-pre",
    )  # fmt: skip
    for (rule, points), (colour, dashes) in zip(retrofit["rules"].items(), cycle(_RULE_LOOKS)):
        spent, reached = _columns(points, "cost", "value")
        if np.ptp(reached) > 0:
            name = rule_name(rule)
            ax.plot(spent, reached, color=colour, linestyle=dashes, lw=1.2, label=name, **steps)
    if retrofit["budget"] is not None and retrofit["budget"] <= 2 * costs[-1]:
        ax.axvline(retrofit["budget"], color=style.PALE, linewidth=1.2, zorder=1, label="Budget")
    chosen = retrofit["chosen"]
    ax.plot(
        costs[chosen], values[chosen], "o", color=style.ORANGE, markeredgecolor=style.INK,
        markersize=8, zorder=5, label="Chosen plan",
    )  # fmt: skip
    style.label_chart(
        ax, f"Cost, in {money.unit}", f"Expected routes ({retrofit['metric'].upper()})"
    )
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: _short(money(value, 6))))
    if costs[-1] == 0:
        ax.set_xticks([0])
    style.add_legend(ax)
    return ax


def plot_retrofit_effect(results: Results, *, ax: Axes | None = None) -> Axes:
    """Chart the retrofit metric's distribution over fresh earthquakes, without and with the plan.

    The parameters are those of `plot_cost_benefit`.
    """
    retrofit = style.stage_of(results, "retrofit")
    ax = style.axis_or_new(ax, 3)
    before, after = (np.array(retrofit["distribution"][when]) for when in ("before", "after"))
    # Rounded, since samples with no loss differ by a few ulps and must share the last bin.
    before, after = before.round(9), after.round(9)
    edges = np.linspace(0, max(before.max(), after.max()) or 1, _BINS + 1)
    looks: tuple[tuple[str, Floats, str, dict[str, Any]], ...] = (
        ("Without the plan", before, style.ORANGE, {"fill": True, "alpha": 0.55, "linewidth": 0}),
        ("With the plan", after, style.BLUE, {"linewidth": 1.8}),
    )
    for name, values, colour, look in looks:
        shares = np.histogram(values, edges)[0] / len(values)
        ax.stairs(shares, edges, color=colour, label=name, **look)
        mean = values.mean()
        ax.axvline(mean, color=colour, linestyle="--", lw=1.2, label=f"Average: {level(mean)}")
    style.label_chart(
        ax, f"{_metric_label(retrofit)} left after the earthquake", "Share of earthquakes"
    )
    ax.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:g}%"))
    style.add_legend(ax)
    return ax


def _columns(rows: Sequence[Mapping[str, Any]], *keys: str) -> list[Floats]:
    return [np.array([row[key] for row in rows], dtype=float) for key in keys]


def _metric_label(retrofit: Mapping[str, Any]) -> str:
    metric = retrofit["metric"]
    return capitalized(f"{METRICS[metric]} ({metric.upper()})")


def _short(cost: str) -> str:
    return cost.replace(" million", "M").replace(" billion", "B").replace(" trillion", "T")
