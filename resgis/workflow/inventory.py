"""Reads a study's bridges and matches them to its roads."""

import geopandas as gpd

from resgis.bridges.match import match_inventory
from resgis.bridges.read import read_inventory
from resgis.network.area import read_area
from resgis.network.model import Network
from resgis.notes import Notes
from resgis.study.schema import Study


def study_bridges(study: Study, network: Network, notes: Notes) -> gpd.GeoDataFrame:
    """A row for every structure read, sorted by id: matched, unmatched or excluded."""
    options, inventory = study.bridges, None
    if options.file is not None:
        inventory = read_inventory(
            options.file,
            columns=options.columns,
            layer=options.layer,
            counties=options.county,
            area=None if options.area is None else read_area(options.area, 0, notes).boundary,
            culverts=options.culverts,
            notes=notes,
        )
    return match_inventory(
        inventory,
        network,
        overrides=options.overrides,
        max_distance_m=options.max_distance_m,
        tagged=options.tagged,
        tagged_class=options.tagged_class,
        notes=notes,
    )
