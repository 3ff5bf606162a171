"""A short list of the worst-off places or bridges, linked to the map."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateTransform, QgsFeatureRequest, QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from ..core.results import plain
from ..maps.styles import on_network
from .picking import degrees

_LISTED = 20


class Ranking(QTreeWidget):
    """Choosing a row brings its feature to the middle of the map."""

    def __init__(self, canvas: Any, what: str, chance: str) -> None:
        super().__init__()
        self._canvas = canvas
        self._shapes: list[Any] = []
        self.setHeaderLabels([what, chance])
        self.setRootIsDecorated(False)
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.itemSelectionChanged.connect(self._locate)

    def fill(self, layer: Any, column: str, name_column: str, *, complement: bool = False) -> None:
        """By the chance in `column`, or by its complement. `layer` may be None."""
        features = []
        if layer is not None:
            known = f'"{column}" IS NOT NULL AND {on_network(layer)}'
            features = layer.getFeatures(QgsFeatureRequest().setFilterExpression(known))
        chances = [(1 - one[column] if complement else one[column], one) for one in features]
        worst = sorted(chances, key=lambda pair: (-pair[0], pair[1]["id"]))[:_LISTED]
        self.clear()
        self._shapes = []
        for chance, feature in worst:
            if chance > 0:
                named = feature.fields().indexOf(name_column) >= 0 and plain(feature[name_column])
                name = str(named or feature["id"])
                title = name if name == feature["id"] else f"{name} ({feature['id']})"
                item = QTreeWidgetItem(self, [title, f"{chance:.1%}"])
                item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight)
                self._shapes.append(feature.geometry())
        self.setVisible(bool(self._shapes))

    def _locate(self) -> None:
        for item in self.selectedItems():
            shape = self._shapes[self.indexOfTopLevelItem(item)]
            if not shape.isEmpty():
                crs = self._canvas.mapSettings().destinationCrs()
                to_map = QgsCoordinateTransform(degrees(), crs, QgsProject.instance())
                self._canvas.setCenter(to_map.transform(shape.centroid().asPoint()))
                self._canvas.refresh()
                self._canvas.flashGeometries([shape], degrees())
