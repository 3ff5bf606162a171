"""Lists the algorithms for the Processing toolbox."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..core.about import ICON, plugin_version
from .from_layers import AssessDamage, CheckNetwork, PlanEmergency, PlanRecovery, PlanRetrofit
from .run_study import RunStudy
from .set_up import SetUp

_KINDS = (SetUp, RunStudy, CheckNetwork, AssessDamage, PlanRetrofit, PlanEmergency, PlanRecovery)


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "resgis"

    def name(self) -> str:
        return "resgis"

    def longName(self) -> str:
        return "resgis: earthquake resilience of road networks"

    def versionInfo(self) -> str:
        return plugin_version()

    def icon(self) -> Any:
        return QIcon(str(ICON))

    def loadAlgorithms(self) -> None:
        for kind in _KINDS:
            self.addAlgorithm(kind())
