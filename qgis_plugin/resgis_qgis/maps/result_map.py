"""A group of result layers in a project."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsJsonUtils,
    QgsReferencedRectangle,
    QgsVectorLayer,
)
from qgis.PyQt import sip

from ..core.inputs import layer_file
from ..core.results import Results
from . import styles
from .catalogue import LAYERS, ROLE_PROPERTY, VIEWS

# Unlike plain degrees it keeps shapes, and it suits every web base map.
MAP_CRS = "EPSG:3857"
_VIEW_PROPERTY = "resgis/view"
_GROUP_PROPERTY = "resgis/results"


class ResultMap:
    """The user may delete any layer or the whole group at any time, so each is looked up anew."""

    def __init__(self, project: Any, group: Any) -> None:
        self._project = project
        self._group = group

    @classmethod
    def add(cls, project: Any, results: Results) -> ResultMap:
        present = [(entry, entry.open(results)) for entry in LAYERS if entry.exists_in(results)]
        group = project.layerTreeRoot().insertGroup(0, results.title)
        group.setCustomProperty(_GROUP_PROPERTY, "yes")
        homes: dict[str | None, Any] = {None: group, **dict.fromkeys(VIEWS)}
        for entry, layer in present:
            if homes[entry.view] is None:
                homes[entry.view] = group.addGroup(VIEWS[str(entry.view)])
                homes[entry.view].setCustomProperty(_VIEW_PROPERTY, entry.view)
            project.addMapLayer(layer, False)
            node = homes[entry.view].addLayer(layer)
            node.setItemVisibilityChecked(entry.checked)
            node.setExpanded(entry.checked and entry.role not in ("hospitals", "roads"))
        added = cls(project, group)
        added.show_view(next(iter(added.views()), ""))
        return added

    @classmethod
    def all_in(cls, project: Any) -> list[ResultMap]:
        groups = project.layerTreeRoot().findGroups()
        return [cls(project, group) for group in groups if group.customProperty(_GROUP_PROPERTY)]

    @property
    def folder(self) -> Path | None:
        path = next(filter(None, map(layer_file, self.layers())), None)
        return path.parent if path else None

    def layers(self) -> list[Any]:
        nodes = [] if sip.isdeleted(self._group) else self._group.findLayers()
        layers = [node.layer() for node in nodes if node.layer() is not None]
        return [layer for layer in layers if layer.customProperty(ROLE_PROPERTY)]

    def layer(self, role: str) -> Any:
        found = (layer for layer in self.layers() if layer.customProperty(ROLE_PROPERTY) == role)
        return next(found, None)

    def views(self) -> dict[str, Any]:
        groups = [] if sip.isdeleted(self._group) else self._group.findGroups()
        named = {group.customProperty(_VIEW_PROPERTY): group for group in groups}
        return {view: named[view] for view in VIEWS if view in named}

    def shown_view(self) -> str:
        return next((view for view, group in self.views().items() if group.isVisible()), "")

    def show_view(self, shown: str) -> None:
        for view, group in self.views().items():
            group.setItemVisibilityChecked(view == shown)
            group.setExpanded(view == shown)
        if not sip.isdeleted(self._group):
            # The Layers panel hears only of a change.
            self._group.setExpanded(False)
            self._group.setExpanded(True)
        self.show_layer("shaking", shown in ("access", "damage"))

    def show_layer(self, role: str, shown: bool) -> None:
        layer = self.layer(role)
        if layer is not None:
            node = self._group.findLayer(layer)
            node.setItemVisibilityChecked(shown)
            node.setExpanded(shown)

    def show_pathways(self, collection: dict[str, Any]) -> None:
        """Draw the lines of a GeoJSON collection, in place of any drawn before."""
        earlier = self.layer("pathways")
        if earlier is not None:
            self._project.removeMapLayer(earlier.id())
        home = self.views().get("pathways")
        if home is None or not collection["features"]:
            return
        text = json.dumps(collection)
        fields = QgsJsonUtils.stringToFields(text)
        layer = QgsVectorLayer("MultiLineString?crs=EPSG:4326", "Independent pathways", "memory")
        layer.dataProvider().addAttributes(fields)
        layer.updateFields()
        layer.dataProvider().addFeatures(QgsJsonUtils.stringToFeatureList(text, fields))
        layer.setCustomProperty(ROLE_PROPERTY, "pathways")
        layer.setCustomProperty("skipMemoryLayersCheck", 1)  # No need to warn that it is unsaved.
        styles.pathways(layer, len(collection["features"]))
        self._project.addMapLayer(layer, False)
        home.addLayer(layer)

    def extent(self, crs: Any) -> Any:
        """Of the roads, with a margin."""
        roads = self.layer("roads")
        box = QgsCoordinateTransform(roads.crs(), crs, self._project).transformBoundingBox(
            roads.extent()
        )
        box.scale(1.08)
        return QgsReferencedRectangle(box, crs)

    def hide(self) -> None:
        if not sip.isdeleted(self._group):
            self._group.setItemVisibilityChecked(False)
            self._group.setExpanded(False)

    def remove(self) -> None:
        """Remove the results. A layer that the user has moved into the group stays."""
        self._project.removeMapLayers([layer.id() for layer in self.layers()])
        if not sip.isdeleted(self._group) and not self._group.findLayers():
            self._group.parent().removeChildNode(self._group)


def show_on_canvas(iface: Any, project: Any, results: Results, *, zoom: bool = True) -> ResultMap:
    was_empty = not project.count()
    added = ResultMap.add(project, results)
    # QGIS gives an empty project the CRS of its first layer; let it do so now, not later.
    iface.layerTreeCanvasBridge().setCanvasLayers()
    canvas = iface.mapCanvas()
    if was_empty:
        project.setCrs(QgsCoordinateReferenceSystem(MAP_CRS))
    extent = added.extent(canvas.mapSettings().destinationCrs())
    if zoom or was_empty or not extent.intersects(canvas.extent()):
        canvas.setExtent(extent)
    canvas.refresh()
    return added
