"""The study's [bridges] table."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from resgis.study.section import InputPath, Section

MAX_DISTANCE_M = 60.0
TAGGED_CLASS = "HWB28"
HWB_PATTERN = r"^HWB([1-9]|1[0-9]|2[0-8])$"


def _as_list(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


def _upper(value: object) -> object:
    return value.strip().upper() if isinstance(value, str) else value


class BridgesSection(Section):
    """The bridge inventory, and how it is matched to the roads."""

    file: InputPath | None = Field(None, description="NBI in any published form, or a table.")
    layer: str | None = Field(
        None, description="The sheet, the layer or the file in a zip, if `file` has several."
    )
    columns: dict[str, str] = Field({}, description="resgis's column names mapped to the file's.")
    county: Annotated[list[str], BeforeValidator(_as_list)] = Field(
        [], description="Read only this county, or these: a code, a five-digit FIPS code or a name."
    )
    area: InputPath | None = Field(
        None, description="Read only the structures inside the polygons of this file."
    )
    culverts: bool = Field(False, description="Whether culverts count as bridges.")
    max_distance_m: float = Field(
        MAX_DISTANCE_M,
        gt=0,
        le=10_000,
        description="How far a structure may be from its link; three times that if the name or "
        "the route number agrees.",
    )
    overrides: InputPath | None = Field(
        None,
        description="Table of id and links that beats matching. Empty links, or `none`, exclude.",
    )
    tagged: bool | None = Field(
        None,
        description="Whether to add the bridges that OpenStreetMap tags and the inventory lacks. "
        "By default only if there is no `file`.",
    )
    tagged_class: Annotated[str, BeforeValidator(_upper)] = Field(
        TAGGED_CLASS, pattern=HWB_PATTERN, description="The Hazus class of those tagged bridges."
    )

    @model_validator(mode="after")
    def _no_idle_keys(self) -> Self:
        def is_set(key: str) -> bool:
            return bool(getattr(self, key) != type(self).model_fields[key].default)

        if self.file is None:
            for key in ("layer", "columns", "county", "area", "culverts", "max_distance_m"):
                if is_set(key):
                    raise ValueError(f"{key} applies only with a file")
        uses_tags = self.file is None if self.tagged is None else self.tagged
        if is_set("tagged_class") and not uses_tags:
            raise ValueError("tagged_class applies only with tagged = true")
        return self
