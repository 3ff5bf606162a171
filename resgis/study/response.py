"""The study's [emergency] and [recovery] tables."""

from typing import Literal

from pydantic import Field

from resgis.study.section import Section


class EmergencySection(Section):
    """Stage II: which closed bridges get a temporary crossing first."""

    crews: int = Field(2, ge=1, description="Crews that work at the same time.")


class RecoverySection(Section):
    """Stage III: the order in which damaged bridges are rebuilt."""

    metric: Literal["tipw", "wipw"] = Field("tipw", description="The performance that recovers.")
    crews: int | list[tuple[float, int]] = Field(
        5, description="A number, or pairs of [from this day on, this many]."
    )
    horizon_days: float | None = Field(None, gt=0, description="The horizon H of SRT.")
    time_weight: float = Field(0.5, ge=0, le=1, description="The weight c of TRT against SRT.")
