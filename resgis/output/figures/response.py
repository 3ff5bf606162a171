"""The charts of the emergency and recovery stages."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from resgis.arrays import Ints
from resgis.damage.thresholds import CLOSED, STATES
from resgis.output import plans
from resgis.output.figures import style
from resgis.output.figures.style import NothingToPlotError
from resgis.output.results import Results
from resgis.output.wording import capitalized, duration

_NAMED_JOBS = 25
_NAMED_CREWS = 30
_BAR = 0.72
_CHARACTER_IN = 0.066
# About how many characters fit across a chart, to tell whether a bar can hold its id.
_CHARACTERS_ACROSS = 85


def plot_emergency_schedule(results: Results, *, ax: Axes | None = None) -> Axes:
    """Chart when each temporary crossing is built, in hours.

    There is a row for each bridge, or for each crew if there are more than 25 jobs.

    Parameters
    ----------
    results
        From `run` or `load_results`. `InputError` is raised if they lack what the figure shows.
    ax
        The axis to draw on. By default that of a new pyplot figure.
    """
    return _gantt(results, "emergency", "Hours after the earthquake", ax)


def plot_repair_schedule(results: Results, *, ax: Axes | None = None) -> Axes:
    """Chart when each damaged bridge is repaired, in days: a Gantt chart.

    The rows and the parameters are those of `plot_emergency_schedule`.
    """
    return _gantt(results, "recovery", "Days after the earthquake", ax)


def plot_recovery(results: Results, *, ax: Axes | None = None) -> Axes:
    """Chart the network's performance by day, in percent of the intact one, with its band.

    The parameters are those of `plot_emergency_schedule`.
    """
    recovery = style.stage_of(results, "recovery")
    if not recovery["intact"] or not recovery["schedule"]:
        raise NothingToPlotError("No performance is lost, so there is no recovery to plot.")
    ax, scale = style.axis_or_new(ax, 3.2), 100 / recovery["intact"]
    steps, end = pd.DataFrame(recovery["trajectory"]), recovery["trt"]
    if recovery.get("band"):
        band = pd.DataFrame(recovery["band"])
        unsettled = np.flatnonzero(band["p5"] < band["p5"].iloc[-1] - 1e-9)
        end = max(end, band["day"].iloc[unsettled.max(initial=-1) + 1])
        ax.fill_between(
            band["day"], band["p5"] * scale, band["p95"] * scale, step="post", color=style.SKY,
            alpha=0.4, linewidth=0, label="9 in 10 outcomes",
        )  # fmt: skip
    end = 1.05 * end or 1
    day = np.append(steps["day"], max(end, steps["day"].iloc[-1]))
    share = np.append(steps["value"], steps["value"].iloc[-1]) * scale
    ax.plot(day, share, color=style.BLUE, lw=2, drawstyle="steps-post", label="This schedule")
    last = f"Last repair: day {duration(recovery['trt'])}"
    ax.axvline(recovery["trt"], color=style.GREY, linestyle="--", linewidth=1, label=last)
    ax.set(xlim=(0, end), ylim=(0, max(105, 1.03 * share.max())))
    ax.spines["left"].set_position(("outward", 3))  # Or it would hide the first days' steps.
    metric = recovery["metric"]
    style.label_chart(ax, "Days after the earthquake", f"Service ({metric.upper()}), % of normal")
    style.add_legend(ax)
    return ax


def schedule_room_in(results: Results, stage: str) -> tuple[float, float]:
    """In inches: the width that the names of a schedule's rows need, and the rows' height."""
    names = _rows(plans.schedule(results, stage))[1] if stage in results.summary else []
    longest = max(map(len, names), default=0)
    return 0.15 + _CHARACTER_IN * longest, float(np.clip(0.19 * len(names), 0.8, 5.7))


def _rows(jobs: pd.DataFrame) -> tuple[Ints, list[str]]:
    """Each job's row, and each row's name."""
    if len(jobs) <= _NAMED_JOBS:
        names = [style.one_line(capitalized(label), 36) for label in plans.labels(jobs)]
        return np.arange(len(jobs)), names
    crews, rows = np.unique(jobs["crew"], return_inverse=True)
    return rows, [f"Crew {crew}" for crew in crews]


def _gantt(results: Results, stage: str, x_label: str, ax: Axes | None) -> Axes:
    if not style.stage_of(results, stage)["schedule"]:
        raise NothingToPlotError(f"The {stage} plan has no work to plot.")
    ax = ax or style.axis_or_new(None, schedule_room_in(results, stage)[1] + 0.7)
    jobs = plans.schedule(results, stage)
    jobs["row"], names = _rows(jobs)
    span, is_named = jobs["end"].max() or 1.0, len(jobs) <= _NAMED_JOBS
    if is_named:
        for row, (crew, end) in enumerate(zip(jobs["crew"], jobs["end"], strict=True)):
            style.write(ax, end + 0.008 * span, row, f"crew {crew}", size=6.5, color=style.GREY)
    elif len(names) <= _NAMED_CREWS:
        _label_bars(ax, jobs, span)
    for row in range(0, len(names), math.ceil(len(names) / _NAMED_CREWS)):
        style.write(ax, -0.012, row, names[row], ha="right", transform=ax.get_yaxis_transform())
    ax.set_xlim(0, span * (1.13 if is_named else 1.02))
    for state, some in jobs.groupby("damage"):
        ax.add_collection(_bars(some, int(state), len(names), not is_named), autolim=False)
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.set_yticks([])
    style.label_chart(ax, x_label)
    style.add_legend(ax, "Damage")
    return ax


def _bars(jobs: pd.DataFrame, state: int, rows: int, is_shared: bool) -> PolyCollection:
    x = jobs[["start", "end", "end", "start"]].to_numpy()
    y = jobs[["row"]].to_numpy() + np.array([-1, -1, 1, 1]) * _BAR / 2
    # Long jobs that share a row need a gap between them; a short one needs an outline to be seen.
    has_gaps = is_shared and state >= CLOSED
    return PolyCollection(
        list(np.stack([x, y], axis=2)),
        facecolors=style.SEVERITY[state],
        edgecolors="#ffffff" if has_gaps else style.INK,
        linewidths=min(0.15 if is_shared and not has_gaps else 0.5, 15 / rows),
        label=f"{STATES[state].capitalize()} ({len(jobs):,})",
    )


def _label_bars(ax: Axes, jobs: pd.DataFrame, span: float) -> None:
    room = (jobs["end"] - jobs["start"]) / span * _CHARACTERS_ACROSS
    fitting = jobs[room >= np.maximum(jobs["id"].str.len() + 1, 6)]
    for job in fitting.itertuples():
        colour = "#ffffff" if job.damage >= CLOSED else style.INK
        name, middle = style.one_line(job.id, _CHARACTERS_ACROSS), (job.start + job.end) / 2
        style.write(ax, middle, job.row, name, ha="center", size=6, color=colour)
