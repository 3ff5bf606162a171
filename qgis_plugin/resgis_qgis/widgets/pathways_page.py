"""The independent pathways between two places that the user clicks."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import pyqtSignal

from ..core.numbers import counted, rounded
from ..core.results import Results, plain
from ..maps.result_map import ResultMap
from ..maps.symbols import INK
from .pages import Page
from .parts import text_label
from .picking import Highlight, PickButton, features_at


class PathwaysPage(Page):
    view = "pathways"
    title = "Routes between two places"

    wanted = pyqtSignal(str, str)

    def __init__(self, canvas: Any) -> None:
        super().__init__()
        self._canvas = canvas
        self._map: ResultMap | None = None
        self._ends: list[Any] = []
        self.marks = Highlight(canvas, INK)
        self.pick = PickButton("Click two places on the map", canvas)
        self.pick.picked.connect(self._picked)
        self._hint = text_label(muted=True)
        self.add(self.pick, self._hint)

    def suits(self, results: Results) -> bool:
        return bool(results.values("places", "id"))

    def present(self, results: Results, result_map: ResultMap) -> None:
        self._map = result_map
        self.headline.setText("Independent pathways share no road, so each backs up the others.")
        self.figures.set({})
        self._hint.setText("A hospital counts as a place too.")

    def leave(self) -> None:
        self.pick.setChecked(False)
        self.marks.show()
        self._ends = []

    def draw(self, collection: dict[str, Any]) -> None:
        if self._map is None or len(self._ends) != 2:
            return
        self._map.show_pathways(collection)
        routes = [feature["properties"] for feature in collection["features"]]
        origin, destination = (plain(end["name"]) or end["id"] for end in self._ends)
        self.headline.setText(
            f"{counted(len(routes), 'independent pathway')} from {origin} to {destination}"
        )
        figures = {}
        for route in routes:
            bridges = counted(
                len(route["bridges"].split("; ")) if route["bridges"] else 0, "bridge"
            )
            chance = "" if route["reliability"] is None else f"{route['reliability']:.0%} open"
            figures[f"{route['pathway']}: {rounded(route['length_km'])} km, {bridges}"] = chance
        self.figures.set(figures)
        self._hint.setText("The chance of staying open takes bridges to fail independently.")

    def _picked(self, point: Any) -> None:
        if self._map is None:
            return
        found = features_at(self._canvas, point, *map(self._map.layer, ("places", "hospitals")))
        if not found:
            self._hint.setText("No place is there. Click on a diamond or a hospital.")
            return
        if len(self._ends) == 1 and found[0]["node"] == self._ends[0]["node"]:
            self._hint.setText("Both are at the same junction. Click a place farther away.")
            return
        self._ends = [*self._ends, found[0]] if len(self._ends) == 1 else found[:1]
        self.marks.show(end.geometry() for end in self._ends)
        self._hint.setText("Now click the destination." if len(self._ends) == 1 else "")
        if len(self._ends) == 2:
            self.wanted.emit(*(end["id"] for end in self._ends))
