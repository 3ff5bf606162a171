"""The Data, Earthquake and Plan tabs, which together show one study."""

from __future__ import annotations

import copy
from pathlib import Path
from typing import Any

from qgis.core import QgsGeometry, QgsPointXY
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QCheckBox, QListWidget, QListWidgetItem

from ..core import keys as known
from ..core.command import STAGES
from ..core.corrections import Corrections
from ..core.errors import PluginError
from ..core.study import Keys, get_key, leaves, set_key
from ..core.toml_text import toml_value
from ..maps.symbols import VERMILION
from .editors import Editor, Mode, ModeSwitch, SettingEditor
from .parts import button, column, form, group, page, text_label
from .picking import Highlight, PickButton, to_degrees
from .sources import FileEditor, GroupsEditor, RastersEditor, SourceEditor

_FAULT_KEYS = ("mechanism", "fault_trace", "dip_deg", "top_km", "bottom_km")
_ROAD_KEYS = ("classes", "buffer_km", "join_tolerance_m", "merge_junctions_m")
_STAGE_TITLES = {
    "retrofit": ("Before: retrofit", "Find which bridges to strengthen"),
    "emergency": ("First days: reopen", "Schedule temporary crossings"),
    "recovery": ("Afterwards: rebuild", "Schedule the repairs"),
}
_CORRECTED = {"links": "overrides", "damage": "inspections"}


class StudyForm:
    """`edits` holds the corrections made on the map, by column and then by bridge."""

    def __init__(self, canvas: Any) -> None:
        self._canvas = canvas
        self._opened: Keys = {}
        self._editors: list[Editor] = []
        self.edits: dict[str, dict[str, str | None]] = {name: {} for name in _CORRECTED}
        self._tables = {
            "links": SourceEditor(known.OVERRIDES),
            "damage": SourceEditor(known.INSPECTIONS),
        }
        self._editors += self._tables.values()
        self.epicentre = Highlight(canvas, VERMILION)
        self.data_tab = self._data_tab()
        self.earthquake_tab = self._earthquake_tab()
        self.plan_tab = self._plan_tab()
        for switch in (self._network, self._hazard):
            switch.box.currentIndexChanged.connect(lambda _index: self._list_other_keys())
        self.load({})

    def load(self, keys: Keys) -> None:
        self._opened = keys
        for edits in self.edits.values():
            edits.clear()
        for editor in self._editors:
            editor.load(keys)
        self._list_other_keys()
        self._mark_epicentre()

    def study(self) -> Keys:
        """The opened study with every change made here. Its layers are not written yet."""
        keys = copy.deepcopy(self._opened)
        for editor in self._editors:
            editor.store(keys)
        for name, table in self._tables.items():
            if self.edits[name]:
                set_key(keys, table.source.key, self.corrections(name))
        if self._hazard.current == "none":
            keys.pop("hazard", None)
        return keys

    def runnable_study(self, *, only_check: bool) -> Keys:
        keys = self.study()
        if not any(get_key(keys, f"network.{way}") for way in ("roads", "links", "place")):
            raise PluginError("Choose the roads first, in the Data tab.")
        if self._hazard.current != "none" and not keys.get("hazard") and not only_check:
            raise PluginError("Describe the earthquake in its tab, or set its source to None.")
        return keys

    def corrections(self, name: str) -> Corrections:
        base, _ = self._tables[name].value()
        return Corrections(_CORRECTED[name], name, base, dict(self.edits[name]))

    def stages(self) -> list[str]:
        return [stage for stage in STAGES if self._stage_boxes[stage].isChecked()]

    def _settings(self, *settings: known.Setting) -> Any:
        editors = [SettingEditor(setting) for setting in settings]
        self._editors += editors
        return form(*(editor.row for editor in editors))

    def _source(self, source: known.Source, blank: str = "None") -> SourceEditor:
        editor = SourceEditor(source, blank)
        self._editors.append(editor)
        return editor

    def _data_tab(self) -> Any:
        roads, area = SourceEditor(known.ROADS, "Choose the roads"), SourceEditor(known.BOUNDARY)
        nodes, links = SourceEditor(known.NODES), SourceEditor(known.LINKS)
        join, place = SettingEditor(known.JOIN_AT), SettingEditor(known.PLACE_NAME)
        road_keys = [f"network.{key}" for key in _ROAD_KEYS]
        modes = {
            "roads": Mode(
                "A layer or OpenStreetMap file",
                column(roads.widget, area.widget, form(join.row)),
                (roads, area, join),
                road_keys,
            ),
            "links": Mode("Nodes and links", column(nodes.widget, links.widget), (nodes, links)),
            "place": Mode(
                "Download from OpenStreetMap",
                form(place.row),
                (place,),
                [key for key in road_keys if "join" not in key],
            ),
        }
        self._network = ModeSwitch("Source", "network", modes, _network_mode)
        self._editors.append(self._network)
        bridges = self._source(known.BRIDGES, "Those tagged in the roads")
        hospitals = self._source(known.FACILITIES, "Those in the road data")
        places = self._source(known.PLACES, "The road junctions")
        self._editors.append(GroupsEditor(places))
        return page(
            self._settings(known.TITLE),
            group("Road network", self._network.widget),
            group(
                "Bridges",
                bridges.widget,
                self._settings(known.COUNTY),
                self._tables["links"].widget,
            ),
            group("People and hospitals", places.widget, hospitals.widget),
        )

    def _earthquake_tab(self) -> Any:
        settings = (known.MODEL, known.MAGNITUDE, known.LATITUDE, known.LONGITUDE, known.DEPTH)
        scenario = [SettingEditor(setting) for setting in (*settings, known.SITE_CLASS)]
        self._latitude, self._longitude = scenario[2:4]
        self.pick = PickButton("Pick the epicentre on the map", self._canvas)
        self.pick.picked.connect(self._epicentre_picked)
        for editor in (self._latitude, self._longitude):
            editor.widget.editingFinished.connect(self._mark_epicentre)
        rows = [editor.row for editor in scenario]
        shakemap = FileEditor("hazard.shakemap", "ShakeMap", "Choose a grid.xml or zip")
        rasters, outside = RastersEditor(), [SettingEditor(known.OUTSIDE) for _ in range(2)]
        own_columns = "The bridges' own reliability and damage fields are used."
        modes = {
            "scenario": Mode(
                "A scenario",
                form(*rows[:2], ("", self.pick), *rows[2:]),
                scenario,
                [f"hazard.{key}" for key in _FAULT_KEYS],
            ),
            "shakemap": Mode(
                "A ShakeMap",
                form(shakemap.row, outside[0].row),
                (shakemap, outside[0]),
                ["hazard.shakemap_uncertainty"],
            ),
            "rasters": Mode(
                "Rasters of shaking", form(*rasters.rows, outside[1].row), (rasters, outside[1])
            ),
            "none": Mode("None", text_label(own_columns, muted=True)),
            "file": Mode(
                "As in the study file",
                text_label("Its keys are listed at the foot of the Plan tab.", muted=True),
                also=["hazard.scenarios"],
            ),
        }
        self._hazard = ModeSwitch("Source", "hazard", modes, _hazard_mode)
        self._hazard.box.currentIndexChanged.connect(lambda _index: self._mark_epicentre())
        self._editors.append(self._hazard)
        return page(
            group("Shaking", self._hazard.widget),
            group(
                "Damage seen after an earthquake",
                self._tables["damage"].widget,
                self._settings(known.UNINSPECTED),
            ),
            group("Uncertainty", self._settings(known.UNCERTAINTY, known.SAMPLES, known.SEED)),
        )

    def _plan_tab(self) -> Any:
        self._stage_boxes: dict[str, Any] = {}
        groups = []
        for stage, (title, wish) in _STAGE_TITLES.items():
            body = column(self._settings(*known.STAGE_SETTINGS[stage]))
            if stage == "retrofit":
                body.layout().addWidget(self._source(known.NEW_ROADS).widget)
            box = self._stage_boxes[stage] = QCheckBox(wish)
            box.setObjectName(stage)
            box.setChecked(True)
            box.toggled.connect(body.setEnabled)
            groups.append(group(title, box, body))
        groups.insert(1, group("The outcome to respond to", self._settings(known.PLANNING)))
        self._others = QListWidget()
        self._others.setObjectName("other_keys")
        self._others.setMaximumHeight(110)
        self._others_group = group(
            "Other keys of the study file",
            text_label(
                "These have no field here. They are used and saved as they are.", muted=True
            ),
            self._others,
            button("Remove the selected key", self._remove_other_key),
        )
        return page(*groups, self._others_group)

    def _list_other_keys(self) -> None:
        owned = {key for editor in self._editors for key in editor.owned()}
        self._others.clear()
        for names, value in leaves(self._opened):
            unused = names[0] == "hazard" and self._hazard.current == "none"
            if ".".join(names) not in owned and not unused:
                shown = toml_value(value.name if isinstance(value, Path) else value)
                item = QListWidgetItem(f"{'.'.join(names)} = {shown}", self._others)
                item.setData(Qt.ItemDataRole.UserRole, list(names))
        self._others_group.setVisible(bool(self._others.count()))

    def _remove_other_key(self) -> None:
        if self._others.currentItem() is not None:
            *above, name = self._others.currentItem().data(Qt.ItemDataRole.UserRole)
            table = self._opened
            for step in above:
                table = table[step]
            del table[name]
            self._list_other_keys()

    def _epicentre_picked(self, point: Any) -> None:
        found = to_degrees(self._canvas, point)
        if found is not None:
            self._latitude.show(round(found.y(), 4))
            self._longitude.show(round(found.x(), 4))
            self._mark_epicentre()
            self.pick.setChecked(False)

    def _mark_epicentre(self) -> None:
        try:
            x, y = self._longitude.value(), self._latitude.value()
        except PluginError:
            x = y = None  # Running or saving says what is wrong with it.
        shown = self._hazard.current == "scenario" and x is not None and y is not None
        on_globe = shown and abs(x) <= 180 and abs(y) < 90
        self.epicentre.show([QgsGeometry.fromPointXY(QgsPointXY(x, y))] if on_globe else [])


def _network_mode(keys: Keys) -> str:
    return next((way for way in ("links", "place") if get_key(keys, f"network.{way}")), "roads")


def _hazard_mode(keys: Keys) -> str:
    if not keys.get("hazard"):
        return "none" if keys else "scenario"
    if get_key(keys, "hazard.scenarios"):
        return "file"
    if get_key(keys, "hazard.shakemap"):
        return "shakemap"
    if get_key(keys, "hazard.model") or get_key(keys, "hazard.magnitude"):
        return "scenario"
    return "rasters" if RastersEditor.can_show(keys) else "file"
