"""The resgis plugin for QGIS. It sets up studies and maps results; a child process analyses."""

from typing import Any


def classFactory(iface: Any) -> Any:
    """The entry point that QGIS calls. `iface` is None under qgis_process."""
    from .plugin import Plugin

    return Plugin(iface)
