"""The study's [network], [places] and [facilities] tables."""

from pydantic import Field

from resgis.study.section import InputPath, Section


class NetworkSection(Section):
    """The roads: either `nodes` and `links`, or `roads`, or `place`."""

    nodes: InputPath | None = Field(None, description="Table of id, lon, lat and facility.")
    links: InputPath | None = Field(None, description="Table of id, from, to, length_km, adt.")
    roads: InputPath | None = Field(None, description="OpenStreetMap file, GraphML or line layer.")
    place: str | None = Field(None, description="A place to download from OpenStreetMap.")
    boundary: InputPath | None = Field(None, description="Polygons to clip the roads to.")


class FacilitiesSection(Section):
    """Hospitals and other emergency facilities."""

    file: InputPath | None = Field(None, description="Points or polygons.")


class PlacesSection(Section):
    """Where people live."""

    file: InputPath | None = Field(None, description="Points or polygons, with a population.")
    all_nodes: bool = Field(False, description="Without a file, use every junction as a place.")
    groups: list[str] = Field([], description="Columns to break the results down by.")
