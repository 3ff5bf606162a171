"""The choices that the readers of roads share."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from resgis.network.area import Area
from resgis.network.classes import MAIN_CLASSES, with_ramps
from resgis.study.roads import JOIN_TOLERANCE_M, MERGE_JUNCTIONS_M


@dataclass(frozen=True)
class RoadOptions:
    """The options of `read_network`, checked and with the boundary read."""

    layer: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    classes: tuple[str, ...] | None = None
    area: Area | None = None
    join_at: str = "ends"
    join_tolerance_m: float = JOIN_TOLERANCE_M
    merge_junctions_m: float = MERGE_JUNCTIONS_M
    speeds_kmh: Mapping[str, float] = field(default_factory=dict)

    @property
    def highways(self) -> tuple[str, ...]:
        """The values of OpenStreetMap's ``highway`` tag to keep."""
        return with_ramps(self.classes or MAIN_CLASSES)
