"""Runs a study file."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingParameterEnum, QgsProcessingParameterFile

from ..core.command import STAGES, Command
from ..core.monitor import Monitor
from .base import Parameters, StudyAlgorithm


class RunStudy(StudyAlgorithm):
    identifier = "run_study"
    title = "Run a study file"
    explanation = (
        "Runs a study.toml, as saved from the resgis panel or written by hand. "
        "The results are a styled GeoPackage, a summary and a report."
    )

    def add_inputs(self) -> None:
        self.addParameter(
            QgsProcessingParameterFile("STUDY", "Study file", fileFilter="Studies (*.toml)")
        )
        self.addParameter(
            QgsProcessingParameterEnum(
                "STAGES",
                "Plans",
                [stage.capitalize() for stage in STAGES],
                allowMultiple=True,
                defaultValue=list(range(len(STAGES))),
            )
        )

    def read_inputs(self, parameters: Parameters, context: Any) -> None:
        self._study = Path(self.parameterAsFile(parameters, "STUDY", context)).absolute()
        chosen = self.parameterAsEnums(parameters, "STAGES", context)
        self._stages = [stage for number, stage in enumerate(STAGES) if number in chosen]

    def run_command(self, command: Command, folder: Path, monitor: Monitor) -> str:
        return command.run(self._study, folder, self._stages)
