"""Each asset's chance of damage, as it is and once retrofitted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from resgis.arrays import Floats
from resgis.damage.assets import Assets
from resgis.damage.fragility import Fragility, Response
from resgis.damage.thresholds import Thresholds
from resgis.errors import InputError
from resgis.notes import Notes
from resgis.study.retrofit import RetrofitSection


@dataclass(frozen=True, eq=False)
class Risk:
    """The response to K scenarios and the reliabilities as (K, assets), which may be NaN."""

    response: Response
    retrofitted: Thresholds
    reliability: Floats
    retrofitted_reliability: Floats


def risk_under_hazard(
    fragility: Fragility,
    intensities: Sequence[pd.DataFrame],
    retrofit: RetrofitSection,
    notes: Notes,
) -> Risk:
    """The risk by the fragility curves, shifted wherever a reliability is given."""
    assets = fragility.structures.assets
    given = assets.numbers("reliability", maximum=1)
    is_given = ~np.isnan(given)
    if is_given.any():
        notes.assume(
            f"The fragility curves of {assets.naming(is_given)} are shifted to match the given "
            "reliability."
        )
    computed = fragility.respond(intensities)
    before = computed.thresholds.with_reliability(np.nan_to_num(given), is_given)
    response = replace(computed, thresholds=before)
    reliability = np.where(is_given, given, before.reliability)
    if retrofit.strength_factor is None:
        return _raised_to(retrofit.reliability_after, response, reliability)
    stronger = fragility.respond(intensities, retrofit.strength_factor)
    after = before.raised_like(computed.thresholds, stronger.thresholds)
    return Risk(response, after, reliability, np.maximum(reliability, after.reliability))


def risk_as_given(assets: Assets, retrofit: RetrofitSection, notes: Notes) -> Risk:
    """The risk without a hazard: either every reliability is given, or none is known."""
    given = assets.numbers("reliability", maximum=1)
    unknown = np.isnan(given)
    if unknown.any() and not unknown.all():
        raise InputError(
            f"There is no reliability for {assets.naming(unknown)}. Give one for every bridge, or "
            "add a [hazard] to compute it from."
        )
    if retrofit.strength_factor is not None:
        raise InputError(
            "[retrofit] `strength_factor` needs a [hazard]. With reliabilities alone, use "
            "`reliability_after`."
        )
    if not unknown.all():
        notes.assume("Only reliabilities are known, so a sampled failure is extensive damage.")
    before = Thresholds.never(1, len(assets)).with_reliability(np.nan_to_num(given), ~unknown)
    no_scatter = np.zeros((1, len(assets)))
    response = Response(before, no_scatter, no_scatter)
    return _raised_to(retrofit.reliability_after, response, given[None, :])


def _raised_to(target: float, response: Response, reliability: Floats) -> Risk:
    improved = np.maximum(reliability, target)
    after = response.thresholds.with_reliability(np.nan_to_num(improved), improved > reliability)
    return Risk(response, after, reliability, improved)
