"""The recovery's trajectory and Gantt chart, linked to the Temporal Controller."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsInterval, QgsProject, QgsTemporalNavigationObject, QgsUnitTypes
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QDockWidget

from ..core.numbers import counted, rounded
from ..core.results import Results
from ..maps import timeline
from ..maps.result_map import ResultMap
from ..maps.symbols import GREY
from .charts import Curve, GanttChart, StepChart, value_at
from .pages import Page
from .parts import button, icon, row, text_label

_Mode = QgsTemporalNavigationObject.NavigationMode
_State = QgsTemporalNavigationObject.AnimationState
_FRAMES_A_SECOND = 6


class RecoveryPage(Page):
    view = "recovery"
    title = "How to rebuild"

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self._window = iface.mainWindow()
        self._clock = iface.mapCanvas().temporalController()
        self._results: Results | None = None
        self._map: ResultMap | None = None
        self._mode_before: Any = None
        self._opened_panel: Any = None
        self._widths: dict[Any, int] = {}
        self.curve, self.gantt = StepChart("Days", 10), GanttChart("Days", 11)
        for chart in (self.curve, self.gantt):
            chart.setCursor(Qt.CursorShape.SizeHorCursor)
            chart.moved.connect(self._go_to)
        self.play = button("Play", self._play_or_pause, "temporal_navigation/forward")
        self.day = text_label()
        self.add(row(self.play, self.day, stretched=self.day), self.curve, self.gantt)
        self._clock.updateTemporalRange.connect(self._follow)
        # Python cannot connect to the controller's stateChanged in QGIS 3.22, so ask while playing.
        self._watch = QTimer(self)
        self._watch.setInterval(200)
        self._watch.timeout.connect(self._label_button)

    def detach(self) -> None:
        self.leave()
        self._clock.updateTemporalRange.disconnect(self._follow)
        self._watch.stop()

    def present(self, results: Results, result_map: ResultMap) -> None:
        self._results, self._map = results, result_map
        plan = results.summary["recovery"]
        jobs, end = plan["schedule"], 1.05 * plan["trt"]
        self.headline.setText(
            f"The last of {counted(len(jobs), 'repair')} ends after {rounded(plan['trt'])} days."
            if jobs
            else "No bridge is damaged in the planning event."
        )
        figures = {"No schedule can end before day": rounded(plan["trt_lower_bound"])}
        level = (plan.get("days_to_level") or {}).get("0.9")
        if level is not None:
            figures["90% of the service is back on day"] = rounded(level)
        self.figures.set(figures if jobs else {})
        curves = [Curve("Planning event", [(at["day"], at["value"]) for at in plan["trajectory"]])]
        curves.append(Curve("Intact", [(0.0, plan["intact"])], GREY, dashed=True))
        band = plan.get("band") or ()
        lower, upper = ([(at["day"], at[edge]) for at in band] for edge in ("p5", "p95"))
        shaded = "; band: 5 to 95%" if band else ""
        self.curve.y_title = f"Service ({plan['metric'].upper()}){shaded}"
        self.curve.plot(curves, end, (lower, upper))
        self.gantt.plot(jobs, end)
        for widget in (self.curve, self.gantt, self.play, self.day):
            widget.setVisible(bool(jobs))
        self._show_day(None)

    def leave(self) -> None:
        if self._opened_panel is not None:
            self._opened_panel.hide()
            if self._widths:
                panels, widths = list(self._widths), list(self._widths.values())
                self._window.resizeDocks(panels, widths, Qt.Orientation.Horizontal)
            self._opened_panel = None
        if self._mode_before is not None:
            mode, self._mode_before = self._mode_before, None
            self._clock.pause()
            self._clock.setNavigationMode(mode)
            self._show_day(None)

    def _take_clock(self) -> None:
        assert self._results is not None
        span = timeline.time_range(self._results)
        if self._mode_before is None:
            self._mode_before = self._clock.navigationMode()
        elif (
            self._clock.navigationMode() == _Mode.Animated and self._clock.temporalExtents() == span
        ):
            return
        panel = self._window.findChild(QDockWidget, "Temporal Controller")
        if panel is not None and panel.isHidden():
            self._opened_panel = panel
            # The controller is wide, and squeezes the Layers panel for good.
            layers = self._window.findChildren(QDockWidget, "Layers")
            self._widths = {one: one.width() for one in layers if one.isVisible()}
            panel.show()
            height = panel.fontMetrics().height() * 8
            self._window.resizeDocks([panel], [height], Qt.Orientation.Vertical)
        QgsProject.instance().timeSettings().setTemporalRange(span)
        self._clock.setNavigationMode(_Mode.Animated)
        self._clock.setTemporalExtents(span)
        days = QgsUnitTypes.TemporalUnit.TemporalDays
        self._clock.setFrameDuration(QgsInterval(timeline.frame_days(self._results), days))
        self._clock.setTemporalRangeCumulative(False)
        self._clock.setFramesPerSecond(_FRAMES_A_SECOND)
        self._clock.rewindToStart()
        self._show_day(0.0)

    def _play_or_pause(self) -> None:
        if self._clock.animationState() != _State.Idle:
            self._clock.pause()
        else:
            self._take_clock()
            if self._clock.currentFrameNumber() >= self._clock.totalFrameCount() - 1:
                self._clock.rewindToStart()
            self._clock.playForward()
        self._label_button()

    def _go_to(self, day: float) -> None:
        assert self._results is not None
        self._take_clock()
        self._clock.pause()
        self._clock.setCurrentFrameNumber(round(day / timeline.frame_days(self._results)))

    def _follow(self, span: Any) -> None:
        # The controller's own buttons move the charts too, whoever switched it on.
        if self._results is not None and self.isVisible():
            now = span.begin()
            inside = now.isValid() and timeline.time_range(self._results).contains(now)
            self._show_day(timeline.day_of(now) if inside else None)
            self._label_button()

    def _label_button(self) -> None:
        idle = self._clock.animationState() == _State.Idle
        (self._watch.stop if idle else self._watch.start)()
        self.play.setText("Play" if idle else "Pause")
        self.play.setIcon(icon(f"temporal_navigation/{'forward' if idle else 'pause'}"))

    def _show_day(self, day: float | None) -> None:
        self.curve.set_cursor(day)
        self.gantt.set_cursor(day)
        if self._map is None or self._results is None:
            return
        for kind in ("", "road_"):
            self._map.show_layer(f"{kind}schedule", day is None)
            self._map.show_layer(f"{kind}recovery", day is not None)
        if day is None:
            self.day.setText("Play the recovery, or drag across a chart.")
            return
        plan = self._results.summary["recovery"]
        done = sum(job["end"] <= day for job in plan["schedule"])
        text = f"Day {day:,.0f}: {done:,} repaired"
        if plan["intact"]:
            text += (
                f", {value_at(self.curve.curves[0].points, day) / plan['intact']:.0%} of service"
            )
        self.day.setText(text)
