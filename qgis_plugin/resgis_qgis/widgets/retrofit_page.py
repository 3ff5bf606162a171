"""The cost-benefit curve, linked to the map."""

from __future__ import annotations

from typing import Any, Callable

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QLineEdit, QSlider

from ..core.errors import PluginError
from ..core.numbers import compact, counted, parse_number, roughly, rounded, typed
from ..core.results import Results
from ..maps import styles
from ..maps.result_map import ResultMap
from ..maps.symbols import GREY, one_of
from .charts import Curve, StepChart
from .pages import Page
from .parts import button, form, row, text_label

_PLAN_LAYERS = {"retrofit": "bridges", "road_retrofit": "bridges", "new_roads": "roads"}


class RetrofitPage(Page):
    view = "retrofit"
    title = "Which bridges to retrofit"

    def __init__(self) -> None:
        super().__init__()
        self._plans: list[dict[str, Any]] = []
        self._retrofit: dict[str, Any] = {}
        self._unit = self._sign = self._repair_sign = ""
        self._map: ResultMap | None = None
        self.chart = StepChart("Cost", 13)
        self.chart.setCursor(Qt.CursorShape.SizeHorCursor)
        self.chart.moved.connect(self._choose_nearest)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setAccessibleName("Plan")
        self.slider.valueChanged.connect(self._show_plan)
        self.budget = QLineEdit()
        self.budget.setObjectName("typed_budget")
        self.budget.setPlaceholderText("Type an amount")
        self.budget.textEdited.connect(self._choose_within)
        reset = button("Study's plan", self._choose_studied)
        self._remark = text_label(muted=True)
        self.body.insertWidget(1, self.chart)
        self.body.insertWidget(2, self.slider)
        self.body.insertWidget(3, form(("Budget", row(self.budget, reset))))
        self.add(self._remark)

    def present(self, results: Results, result_map: ResultMap) -> None:
        self._retrofit, self._map = results.summary["retrofit"], result_map
        self._plans = self._retrofit["front"]
        self._unit = (results.summary.get("access") or {}).get("unit", "places")
        self._sign, self._repair_sign = results.currency("retrofit"), results.currency("repair")
        self.chart.x_title = "Cost (2021 US dollars)" if self._sign else "Cost"
        curves = [Curve("Best plan found", [(plan["cost"], plan["value"]) for plan in self._plans])]
        if not self._retrofit["exact"]:
            bounds = [(plan["cost"], plan["upper_bound"]) for plan in self._plans]
            curves.append(Curve("Upper bound", bounds, GREY, dashed=True))
        self.chart.y_title = f"Routes expected to stay open ({self._retrofit['metric'].upper()})"
        self.chart.plot(curves, 1.03 * self._plans[-1]["cost"])
        self.slider.blockSignals(True)
        self.slider.setRange(0, len(self._plans) - 1)
        self.slider.blockSignals(False)
        self._choose_studied()

    def _choose(self, index: int) -> None:
        self.slider.blockSignals(True)
        self.slider.setValue(index)
        self.slider.blockSignals(False)
        self._show_plan(index, keep_budget=True)

    def _choose_studied(self) -> None:
        self._choose(self._retrofit["chosen"])
        budget = self._retrofit.get("budget")
        self.budget.setText("" if budget is None else typed(budget))

    def _choose_nearest(self, cost: float) -> None:
        gaps = [abs(plan["cost"] - cost) for plan in self._plans]
        self.slider.setValue(gaps.index(min(gaps)))

    def _choose_within(self, text: str) -> None:
        if not text.strip():
            return
        try:
            budget = parse_number(text, "Budget")
        except PluginError as error:
            self._remark.setText(error.message)
            return
        affordable = sum(plan["cost"] <= budget for plan in self._plans)
        self._choose(max(affordable - 1, 0))
        if not affordable:
            self._remark.setText("Even the cheapest plan costs more than this.")

    def _show_plan(self, index: int, keep_budget: bool = False) -> None:
        plan, first, last = self._plans[index], self._plans[0], self._plans[-1]
        if not keep_budget:
            self.budget.clear()
        self.chart.set_cursor(plan["cost"])
        projects = {"retrofit": plan["bridges"], "new road": plan.get("roads")}
        parts = [counted(len(ids), noun) for noun, ids in projects.items() if ids]
        work = " and ".join(parts) or "No work"
        self.headline.setText(f"{work} for {self._sign}{compact(plan['cost'])}")
        metric = self._retrofit["metric"].upper()
        figures = {
            "Cost": self._sign + rounded(plan["cost"]),
            f"{metric} rises from {first['value']:.3f} to": f"{plan['value']:.3f}",
        }
        if last["value"] > first["value"]:
            share = (plan["value"] - first["value"]) / (last["value"] - first["value"])
            figures["Share of the most that money can gain"] = f"{share:.0%}"
        if plan.get("fresh_value") is not None:
            error = plan["fresh_standard_error"]
            figures[f"{metric} on fresh samples"] = f"{plan['fresh_value']:.3f} ± {error:.3f}"
        studied = index == self._retrofit["chosen"]
        self.figures.set({**figures, **(self._benefits() if studied else {})})
        self._remark.setText(
            "Drag along the curve or type a budget to see other plans on the map."
            if studied
            else "To put this plan in the report, enter its budget in the Plan tab and run again."
        )
        for role, key in _PLAN_LAYERS.items():
            layer = self._map.layer(role) if self._map else None
            if layer is not None:
                styles.show_plan(layer, one_of(plan.get(key) or ()))

    def _benefits(self) -> dict[str, str]:
        """On average, on the fresh samples."""
        shown: dict[str, tuple[str, Callable[[float], str]]] = {
            "cut_off": (f"{self._unit.capitalize()} cut off (fresh samples)", roughly),
            "repair_cost": (
                "Repair cost (fresh samples)",
                lambda cost: self._repair_sign + compact(cost),
            ),
        }
        benefit = self._retrofit.get("benefit") or {}
        return {
            name: " → ".join(written(benefit[key][when]["mean"]) for when in ("before", "after"))
            for key, (name, written) in shown.items()
            if benefit.get(key)
        }
