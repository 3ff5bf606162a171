"""Run by `qgis --code` in a profile with no plugin: opens a GeoPackage and notes what it shows."""

import json
import os
import sys
from pathlib import Path

import qgis.utils
from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer

sys.dont_write_bytecode = True
sys.path.insert(0, os.environ["CHECKS_FOLDER"])


def look():
    from looks import appearance, legend

    try:
        sent, iface = os.environ["CHECKS_SENT"], qgis.utils.iface
        iface.addProject(f"geopackage:{sent}?projectName=Results")
        project, canvas = QgsProject.instance(), iface.mapCanvas()
        roads = project.mapLayersByName("Roads")[0]
        box = canvas.mapSettings().layerExtentToOutputExtent(roads, roads.extent())
        seen = {
            "plugins": qgis.utils.available_plugins,
            "layers": appearance(project.layerTreeRoot()),
            "sources": [layer.source() for layer in project.mapLayers().values()],
            "shows_the_roads": canvas.extent().contains(box)
            and canvas.extent().area() < 10 * box.area(),
            "table_alone": legend(QgsVectorLayer(f"{sent}|layername=bridges")),
        }
        Path(os.environ["CHECKS_SEEN"]).write_text(json.dumps(seen))
    finally:
        os._exit(0)


sys.excepthook = sys.__excepthook__
QTimer.singleShot(0, look)
