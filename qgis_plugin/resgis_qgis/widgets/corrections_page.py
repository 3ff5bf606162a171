"""Correcting a bridge's match, and entering its inspected damage, on the map."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsFeatureRequest, QgsRectangle, QgsReferencedRectangle
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QListWidget, QListWidgetItem

from ..core.corrections import DAMAGE_STATES, NO_LINKS
from ..core.errors import explained
from ..core.numbers import counted
from ..core.results import Results, plain, split_ids
from ..maps.result_map import ResultMap
from ..maps.styles import DOUBTFUL
from ..maps.symbols import BLUE, VERMILION, one_of
from .pages import Page
from .parts import button, column, combo_box, form, group, row, text_label
from .picking import Highlight, PickButton, degrees, features_at
from .study_form import StudyForm

_CLOSE_UP_DEGREES = 0.003


class CorrectionsPage(Page):
    view = "matches"
    title = "Check, correct or inspect bridges"

    def __init__(self, canvas: Any, study: StudyForm) -> None:
        super().__init__()
        self._canvas, self._study = canvas, study
        self._map: ResultMap | None = None
        self._link_ids: set[str] = set()
        self._candidates: list[Any] = []
        self._entered: dict[str, dict[str, str]] = {name: {} for name in study.edits}
        self.roads_mark = Highlight(canvas, BLUE, lines=True)
        self.bridge_mark = Highlight(canvas, VERMILION)
        self.pick_bridge = PickButton("Pick a bridge", canvas)
        self.pick_bridge.picked.connect(self._bridge_picked)
        self.pick_roads = PickButton("Pick its roads", canvas)
        self.pick_roads.setToolTip("Click a road to add it to this bridge, or to take it away.")
        self.pick_roads.picked.connect(self._road_picked)
        self._next = button("Next doubtful", self._next_doubtful, "mActionArrowRight")
        self.bridge, self.damage = combo_box(), combo_box()
        self.bridge.currentIndexChanged.connect(lambda _index: self._show_bridge())
        self.damage.setObjectName("inspected_damage")
        self.damage.addItem("Not inspected", "")
        for state in DAMAGE_STATES:
            self.damage.addItem(state.capitalize(), state)
        self.damage.activated.connect(
            lambda _index: self._edit("damage", self.damage.currentData())
        )
        self.about = text_label()
        self._editor = column(
            form(("Bridge", self.bridge)),
            self.about,
            row(
                self.pick_roads,
                button("Confirm", self._confirm),
                button("Leave out", lambda: self._edit("links", NO_LINKS)),
            ),
            form(("Damage seen", self.damage)),
        )
        self.entries = QListWidget()
        self.entries.setMaximumHeight(80)
        self._list = group(
            "Corrections: press Run to apply them",
            self.entries,
            button("Remove the selected correction", self._remove_entry),
        )
        self._problem = text_label()
        self.add(row(self.pick_bridge, self._next), self._editor, self._problem, self._list)

    def suits(self, results: Results) -> bool:
        return bool(results.values("bridges", "id"))

    def present(self, results: Results, result_map: ResultMap) -> None:
        self._map, self._link_ids = result_map, set(results.values("links", "id"))
        counts, network = results.summary["bridges"], results.summary["network"]
        doubtful = len(self._features("matches", DOUBTFUL))
        self.headline.setText(
            f"{counts['matched']:,} of {counted(counts['read'], 'structure')} lie on a road."
        )
        self.figures.set(
            {
                "Road links": f"{network['links']:,}",
                "Places and hospitals": f"{network['places']:,} and {network['facilities']:,}",
                "Matched, but doubtful": f"{doubtful:,}",
                "On no road of the network": f"{counts['unmatched']:,}",
                "Excluded, such as culverts": f"{counts['excluded']:,}",
            }
        )
        self._next.setEnabled(doubtful > 0)
        self._offer([])
        self._list_entries()

    def leave(self) -> None:
        self.pick_bridge.setChecked(False)
        self._offer([])

    def _features(self, role: str, condition: str) -> list[Any]:
        layer = self._map.layer(role) if self._map else None
        request = QgsFeatureRequest().setFilterExpression(condition)
        return [] if layer is None else list(layer.getFeatures(request))

    @property
    def _current(self) -> Any:
        return self._candidates[self.bridge.currentIndex()] if self._candidates else None

    def _links(self) -> list[Any]:
        """The roads of the current bridge, as corrected so far."""
        bridge = self._current
        listed = self._entered["links"].get(bridge["id"], plain(bridge["links"]) or "")
        links = [] if listed.strip().lower() == NO_LINKS else split_ids(listed, self._link_ids)
        return self._features("roads", one_of(links))

    def _offer(self, bridges: list[Any]) -> None:
        """Twin bridges often share one position, so a click may find several."""
        self.bridge.blockSignals(True)
        self._candidates = bridges
        self.bridge.clear()
        self.bridge.addItems([bridge["id"] for bridge in bridges])
        self.bridge.blockSignals(False)
        self._show_bridge()

    def _bridge_picked(self, point: Any) -> None:
        if self._map is not None:
            self._list_entries()
            self._offer(features_at(self._canvas, point, self._map.layer("matches")))

    def _next_doubtful(self) -> None:
        queue = sorted(
            self._features("matches", DOUBTFUL),
            key=lambda bridge: (plain(bridge["confidence"]) or 0, bridge["id"]),
        )
        ids = [bridge["id"] for bridge in queue]
        if not ids:
            return
        current = None if self._current is None else self._current["id"]
        bridge = queue[(ids.index(current) + 1) % len(ids) if current in ids else 0]
        self._list_entries()
        self._offer([bridge])
        if bridge.hasGeometry():
            box = QgsRectangle(bridge.geometry().boundingBox()).buffered(_CLOSE_UP_DEGREES)
            self._canvas.setReferencedExtent(QgsReferencedRectangle(box, degrees()))
            self._canvas.refresh()

    def _show_bridge(self) -> None:
        bridge = self._current
        self._editor.setVisible(bridge is not None)
        if bridge is None:
            self.pick_roads.setChecked(False)
            self.bridge_mark.show()
            self.roads_mark.show()
            return
        links = self._links()
        self.bridge_mark.show([bridge.geometry()])
        self.roads_mark.show(link.geometry() for link in links)
        names = bridge.fields().names()
        facts = {name: plain(bridge[name]) for name in ("carries", "crosses") if name in names}
        lines = [f"{name.capitalize()}: {fact}" for name, fact in facts.items() if fact]
        lines.append(
            ": ".join(filter(None, [bridge["status"].capitalize(), plain(bridge["reason"])]))
        )
        lines.append(f"Its roads: {', '.join(link['id'] for link in links) or 'none'}")
        self.about.setText("\n".join(lines))
        seen = self._entered["damage"].get(bridge["id"], "").strip().lower()
        numbered = {str(number): state for number, state in enumerate(DAMAGE_STATES)}
        self.damage.setCurrentIndex(self.damage.findData(numbered.get(seen, seen)))

    def _road_picked(self, point: Any) -> None:
        if self._map is None or self._current is None:
            return
        found = features_at(self._canvas, point, self._map.layer("roads"), nearest_only=True)
        if found:
            clicked, held = ({link["id"] for link in links} for links in (found, self._links()))
            links = held - clicked if clicked <= held else held | clicked
            self._edit("links", " ".join(sorted(links)) or NO_LINKS)

    def _confirm(self) -> None:
        self._edit("links", " ".join(sorted(link["id"] for link in self._links())) or NO_LINKS)
        self.pick_roads.setChecked(False)

    def _edit(self, name: str, value: str) -> None:
        self._study.edits[name][self._current["id"]] = value or None
        self._list_entries()
        self._show_bridge()

    def _remove_entry(self) -> None:
        if self.entries.currentItem() is not None:
            name, bridge = self.entries.currentItem().data(Qt.ItemDataRole.UserRole)
            self._study.edits[name][bridge] = None
            self._list_entries()
            self._show_bridge()

    def _list_entries(self) -> None:
        self.entries.clear()
        problems = []
        for name, edits in self._study.edits.items():
            try:
                self._entered[name] = self._study.corrections(name).values()
            except Exception as error:
                problems.append(explained(error).message)
                self._entered[name] = {bridge: value for bridge, value in edits.items() if value}
            for bridge, value in self._entered[name].items():
                said = "left out" if (name, value) == ("links", NO_LINKS) else f"{name} {value}"
                item = QListWidgetItem(f"{bridge}: {said}", self.entries)
                item.setData(Qt.ItemDataRole.UserRole, [name, bridge])
        self._problem.setText("\n".join(problems))
        self._problem.setVisible(bool(problems))
        self._list.setVisible(bool(self.entries.count()))
