"""Builds the plugin's environment where there is no dock to press a button in."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingOutputFile, QgsProcessingParameterBoolean

from ..core.preferences import current_environment
from .base import Algorithm, Parameters, monitor_of, reported


class SetUp(Algorithm):
    identifier = "set_up"
    title = "Set up resgis"
    explanation = (
        "Builds the Python environment that resgis runs in, unless there is one. "
        "It downloads packages, and takes about 1 GB in the QGIS profile."
    )

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.addParameter(QgsProcessingParameterBoolean("REBUILD", "Build it afresh", False))
        self.addOutput(QgsProcessingOutputFile("PYTHON", "Python interpreter"))

    def prepareAlgorithm(self, parameters: Parameters, context: Any, feedback: Any) -> bool:
        self._environment = current_environment()
        return True

    def processAlgorithm(self, parameters: Parameters, context: Any, feedback: Any) -> Parameters:
        monitor = monitor_of(feedback)
        with reported(feedback):
            rebuild = self.parameterAsBoolean(parameters, "REBUILD", context)
            if rebuild or not self._environment.is_set_up:
                self._environment.build(monitor)
            return {"PYTHON": str(self._environment.checked_python(monitor))}
