"""The pages of the Results tab that only report: access, damage, emergency and notes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QGridLayout, QVBoxLayout, QWidget

from ..core.numbers import compact, counted, roughly, rounded
from ..core.results import Results
from ..maps.result_map import ResultMap
from ..maps.styles import MATCHED
from .charts import Curve, GanttChart, StepChart
from .parts import embolden, text_label
from .ranking import Ranking


class Figures(QWidget):
    """Named numbers, one to a line."""

    def __init__(self) -> None:
        super().__init__()
        self.shown: dict[str, str] = {}
        self._cells: list[tuple[Any, Any]] = []
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 2, 0, 2)
        self._grid.setColumnStretch(0, 1)

    def set(self, figures: Mapping[str, str]) -> None:
        self.shown = dict(figures)
        while len(self._cells) < len(figures):
            name, value = text_label(), embolden(text_label())
            value.setWordWrap(False)
            value.setMinimumWidth(0)
            value.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            self._grid.addWidget(name, len(self._cells), 0)
            self._grid.addWidget(value, len(self._cells), 1)
            self._cells.append((name, value))
        texts = list(figures.items())
        for row, labels in enumerate(self._cells):
            for label, text in zip(labels, texts[row] if row < len(texts) else ("", "")):
                label.setText(text)
                label.setVisible(row < len(texts))


class Page(QWidget):
    """One question about the results. `view` names its layers, and its part of the summary."""

    view = ""
    title = ""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName(f"{self.view}_page")
        self.headline = embolden(text_label())
        self.figures = Figures()
        self.body = QVBoxLayout(self)
        self.body.setContentsMargins(0, 0, 0, 0)
        self.add(self.headline, self.figures)

    def add(self, *widgets: Any) -> None:
        for widget in widgets:
            self.body.addWidget(widget)

    def suits(self, results: Results) -> bool:
        return bool(results.summary.get(self.view))

    def present(self, results: Results, result_map: ResultMap) -> None:
        raise NotImplementedError

    def leave(self) -> None:
        """Stop whatever the page is doing on the map."""


class AccessPage(Page):
    view = "access"
    title = "Who loses access to a hospital"

    def __init__(self, canvas: Any) -> None:
        super().__init__()
        self.ranking = Ranking(canvas, "Places most at risk", "Cut off")
        self.add(self.ranking)

    def suits(self, results: Results) -> bool:
        return bool((results.summary.get("access") or {}).get("cut_off"))

    def present(self, results: Results, result_map: ResultMap) -> None:
        access = results.summary["access"]
        unit, cut_off = access["unit"], access["cut_off"]
        expected, everyone = roughly(cut_off["mean"]), rounded(access["population"])
        self.headline.setText(
            f"On average, about {expected} of {everyone} {unit} "
            "can no longer reach a hospital by road."
        )
        figures = {
            f"{unit.capitalize()} cut off, median outcome": roughly(cut_off["p50"]),
            "Exceeded in 1 outcome of 20": roughly(cut_off["p95"]),
            "Without access even before": rounded(access["cut_off_before"]["people"]),
            "Minutes added for the others": roughly((access["added_minutes"] or {}).get("mean")),
        }
        self.figures.set(figures)
        self.ranking.fill(result_map.layer("access"), "p_cut_off", "name")


class DamagePage(Page):
    view = "damage"
    title = "Which bridges are at risk"

    def __init__(self, canvas: Any) -> None:
        super().__init__()
        self.ranking = Ranking(canvas, "Bridges most at risk", "Closed")
        self._source = text_label(muted=True)
        self.add(self.ranking, self._source)

    def suits(self, results: Results) -> bool:
        return bool(results.values("bridges", "reliability") or results.values("bridges", "damage"))

    def present(self, results: Results, result_map: ResultMap) -> None:
        summary, reliabilities = results.summary, results.values("bridges", "reliability", MATCHED)
        bridges = counted(len(reliabilities), "bridge")
        closed = len(reliabilities) - sum(reliabilities)
        self.headline.setText(
            f"On average, about {roughly(closed)} of the network's {bridges} are closed."
            if reliabilities
            else "The damage is as given for each bridge."
        )
        if not reliabilities:
            result_map.show_layer("event", True)
        figures = _pathway_figures(summary)
        if cost := summary.get("repair_cost"):
            sign = results.currency("repair")
            figures["Repair cost, on average"] = sign + compact(cost["mean"])
            figures["Exceeded in 1 outcome of 20"] = sign + compact(cost["p95"])
        event = summary.get("planning_event") or {}
        if counts := event.get("counts"):
            damaged = sum(counts.values()) - counts["none"]
            figures["Damaged in the planning event"] = f"{damaged:,}"
            figures["Of those, closed"] = f"{counts['extensive'] + counts['complete']:,}"
        self.figures.set(figures)
        self.ranking.fill(result_map.layer("risk"), "reliability", "carries", complement=True)
        sources = ((summary.get("hazard") or {}).get("description"), event.get("description"))
        self._source.setText(" ".join(filter(None, sources)))


class EmergencyPage(Page):
    view = "emergency"
    title = "What to reopen first"

    def __init__(self) -> None:
        super().__init__()
        self.curve, self.gantt = StepChart("Hours", 10), GanttChart("Hours", 10)
        self._event = text_label(muted=True)
        self.add(self.curve, self.gantt, self._event)

    def present(self, results: Results, result_map: ResultMap) -> None:
        plan = results.summary["emergency"]
        jobs, hours = plan["schedule"], plan["hours"]
        stranded = len(plan.get("unreachable") or ())
        reconnected = plan["reconnected"][-1]["places"] if plan["reconnected"] else 0
        if jobs:
            self.headline.setText(
                f"With {counted(len(jobs), 'temporary crossing')}, {counted(reconnected, 'place')} "
                f"can reach a hospital again within {rounded(hours)} hours."
            )
        elif plan["cut_off"]:
            self.headline.setText("No temporary crossing reconnects a place.")
        else:
            self.headline.setText("No place is cut off in the planning event.")
        figures = {"Places cut off": f"{len(plan['cut_off']):,}"}
        if stranded:
            figures["Places that no repair reconnects"] = f"{stranded:,}"
        if jobs:
            figures["No plan can be faster than"] = f"{rounded(plan['lower_bound_hours'])} hours"
        if plan.get("uncertain"):
            figures["Needed in 1 outcome of 20"] = f"{roughly(plan['uncertain']['p95'])} hours"
        self.figures.set(figures)
        event = results.summary.get("planning_event") or {}
        simulated = "sample" in event.get("source", "")
        advice = " The percentile of loss in the Plan tab chooses another." if simulated else ""
        self._event.setText(event.get("description", "") + advice)
        unit = (results.summary.get("access") or {}).get("unit", "places")
        steps = [(0.0, 0.0), *((step["hours"], step[unit]) for step in plan["reconnected"])]
        self.curve.y_title = f"{unit.capitalize()} reconnected"
        self.curve.plot([Curve("", steps)], 1.05 * hours)
        self.gantt.plot(jobs, 1.05 * hours)
        for chart in (self.curve, self.gantt):
            chart.setVisible(bool(jobs))


class NotesPage(Page):
    view = "notes"
    title = "Warnings and assumptions"

    def __init__(self) -> None:
        super().__init__()
        self.headline.hide()
        self._lists = {
            title: (embolden(text_label(title)), text_label())
            for title in ("Warnings", "Not computed", "Assumptions", "Data")
        }
        for labels in self._lists.values():
            self.add(*labels)

    def suits(self, results: Results) -> bool:
        return True

    def present(self, results: Results, result_map: ResultMap) -> None:
        summary = results.summary
        skipped = summary.get("skipped") or {}
        self._fill("Warnings", summary["warnings"])
        self._fill("Not computed", [f"{step.capitalize()}: {why}" for step, why in skipped.items()])
        self._fill("Assumptions", summary["assumptions"])
        self._fill("Data", list(filter(None, [summary.get("credit")])))

    def _fill(self, title: str, sentences: Sequence[str]) -> None:
        self._lists[title][1].setText("\n\n".join(sentences))
        for label in self._lists[title]:
            label.setVisible(bool(sentences))


def _pathway_figures(summary: Mapping[str, Any]) -> dict[str, str]:
    metrics = summary.get("metrics") or {}
    names = {
        "ipw": "Independent routes between places (IPW)",
        "ripw": "Expected to stay open (RIPW)",
    }
    return {
        name: f"{metrics[key]:.2f}" for key, name in names.items() if metrics.get(key) is not None
    }
