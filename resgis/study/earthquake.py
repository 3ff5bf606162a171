"""The study's [hazard], [damage] and [uncertainty] tables."""

from typing import Literal

from pydantic import Field

from resgis.study.section import InputPath, Section


class HazardSection(Section):
    """The earthquake: a scenario, a ShakeMap or rasters."""

    model: str | None = Field(None, description="AB95, PZT11 or BSSA14.")
    magnitude: float | None = Field(None, description="Moment magnitude.")
    lat: float | None = Field(None, description="Latitude of the epicentre.")
    lon: float | None = Field(None, description="Longitude of the epicentre.")
    depth_km: float = Field(10, ge=0, description="Depth of the hypocentre.")
    site_class: str | None = Field(None, description="NEHRP site class, A to E.")
    shakemap: InputPath | None = Field(None, description="A ShakeMap grid.xml or raster product.")


class DamageSection(Section):
    """Fragility, inspections, and the time and cost of repair."""

    observed: InputPath | None = Field(None, description="Inspection table of id and damage.")
    uninspected: Literal["sampled", "undamaged", "closed"] = Field(
        "sampled", description="What to assume for bridges that are not in that table."
    )
    service_levels: tuple[float, float, float, float, float] = Field(
        (1.0, 0.75, 0.5, 0.25, 0.0), description="Service level of damage states 0 to 4."
    )


class UncertaintySection(Section):
    """How damage is sampled, and which inputs are uncertain too."""

    model: Literal["independent", "copula", "ground-motion"] | None = Field(
        None, description="By default ground-motion with a hazard, and independent without."
    )
    samples: int = Field(1000, ge=2, description="Number of damage samples.")
    correlation_km: float | None = Field(None, gt=0, description="The copula's correlation length.")
    reliability_cov: float = Field(0, ge=0, le=1, description="Scatter of reliabilities.")
    adt_cov: float = Field(0, ge=0, le=0.57, description="Scatter of traffic.")
    cost_cov: float = Field(0, ge=0, le=1, description="Scatter of costs.")
    repair_cov: float = Field(0, ge=0, le=1, description="Scatter of repair times.")
    emergency_cov: float = Field(0, ge=0, le=1, description="Scatter of emergency repair times.")
