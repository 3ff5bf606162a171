"""From bridges and intensities to a damage model."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic import ValidationError

from resgis.arrays import Floats
from resgis.damage import repair
from resgis.damage.assets import Assets
from resgis.damage.classes import Structures
from resgis.damage.curves import Curves, read_curves
from resgis.damage.fragility import Fragility, Response
from resgis.damage.inspections import read_inspections, with_uninspected
from resgis.damage.model import DamageModel
from resgis.damage.thresholds import STATES, Thresholds
from resgis.damage.uncertainty import build_sampler, model_name
from resgis.errors import InputError
from resgis.hazard.columns import cell_texts
from resgis.hazard.points import locate
from resgis.notes import Notes, listing, notes_or_warnings
from resgis.study.earthquake import DamageSection, UncertaintySection
from resgis.study.retrofit import RetrofitSection
from resgis.study.section import Section

_Section = TypeVar("_Section", bound=Section)


def assess_damage(
    bridges: gpd.GeoDataFrame,
    shaking: pd.DataFrame | Sequence[pd.DataFrame] | None = None,
    *,
    weights: Sequence[float] | None = None,
    damage: Mapping[str, Any] | None = None,
    uncertainty: Mapping[str, Any] | None = None,
    retrofit: Mapping[str, Any] | None = None,
    notes: Notes | None = None,
) -> DamageModel:
    """The chances of damage to each bridge, and a sampler of whole earthquakes.

    Parameters
    ----------
    bridges
        In any CRS, with an ``id`` (or else the index) and the columns of `hazus_class`,
        ``skew_deg`` and ``width_m``. Values in ``reliability``, ``hwb``, ``replacement_cost``,
        ``retrofit_cost``, ``repair_days`` and ``emergency_hours`` beat computed ones.
    shaking
        Intensities on the index of `bridges`, such as ``sa10_g`` and ``pgd_m``, as
        `scenario_shaking`, `shakemap_shaking` and `raster_intensity` return them; or a list of
        such tables, one for each scenario. Without it, the reliabilities must be given.
    weights
        The relative chance of each scenario; equal by default.
    damage, uncertainty, retrofit
        The keys of the study file's tables of these names.

    Returns
    -------
    DamageModel
        Its bridges are in the order of their ids.

    Examples
    --------
    >>> bridge = gpd.GeoDataFrame(
    ...     {"id": ["a"], "hwb": ["HWB17"], "spans": [3], "skew_deg": [32]},
    ...     geometry=gpd.points_from_xy([-90.05], [35.15]),
    ...     crs=4326,
    ... )
    >>> model = assess_damage(bridge, pd.DataFrame({"sa10_g": [0.43], "sa10_phi": 0.0}))
    >>> round(float(model.table["reliability"][0]), 3)
    0.554
    """
    points = locate(bridges, "bridges")
    table = points.table
    ids = cell_texts(table, "id") if "id" in table else table.index.to_series().astype(str)
    if (faulty := ids.duplicated() | (ids == "")).any():
        raise InputError(f"Bridge ids must be filled in and unique: {listing(ids[faulty])}.")
    order = np.argsort(ids.to_numpy(dtype=object))
    table = table.assign(id=ids.to_numpy()).iloc[order].reset_index(drop=True)
    assets = Assets(table, points.lon[order], points.lat[order], np.zeros(len(table), dtype=bool))

    frames = [] if shaking is None else [shaking] if isinstance(shaking, pd.DataFrame) else shaking
    intensities = [_aligned(frame, bridges.index).iloc[order] for frame in frames]
    options = _section(DamageSection, damage, "damage")
    if options.roads or options.road_fragility:
        raise InputError("Vulnerable roads need a network: run a study, or list them as bridges.")
    return build_damage_model(
        assets,
        intensities,
        weights,
        description="The shaking was supplied from Python." if intensities else "",
        damage=options,
        uncertainty=_section(UncertaintySection, uncertainty, "uncertainty"),
        retrofit=_section(RetrofitSection, retrofit, "retrofit"),
        notes=notes_or_warnings(notes),
    )


def build_damage_model(
    assets: Assets,
    intensities: Sequence[pd.DataFrame],
    weights: Sequence[float] | None,
    *,
    description: str,
    damage: DamageSection,
    uncertainty: UncertaintySection,
    retrofit: RetrofitSection,
    off_network: Collection[str] = (),
    notes: Notes,
) -> DamageModel:
    """As `assess_damage`, for assets and intensities that are already in order."""
    has_hazard = bool(intensities)
    shares = scenario_shares(weights, max(len(intensities), 1))
    name = model_name(uncertainty, has_hazard, notes)
    structures = Structures.of(assets, damage.unknown_class)
    given_reliability = assets.numbers("reliability", maximum=1)
    is_given = ~np.isnan(given_reliability)
    has_reliability = has_hazard or bool(is_given.any())

    if has_hazard:
        curves = read_curves(damage.fragility, notes) if damage.fragility else []
        fragility = Fragility.of(structures, curves, damage)
        by_class = fragility.check(intensities, notes)
        _note_unused(curves, fragility, notes)
        computed = fragility.respond(intensities)
        if is_given.any():
            notes.assume(
                f"{assets.naming(is_given)} keep their given reliability; their curves are shifted "
                "to match it."
            )
    else:
        _check_without_hazard(assets, given_reliability, damage, retrofit, notes)
        fragility, by_class = Fragility(structures, []), np.zeros(len(assets), dtype=bool)
        nothing = np.zeros((1, len(assets)))
        computed = Response(Thresholds.never(1, len(assets)), nothing, nothing)

    before = computed.thresholds.with_reliability(np.nan_to_num(given_reliability), is_given)
    reliability = np.where(is_given | ~np.bool_(has_hazard), given_reliability, before.reliability)
    if retrofit.strength_factor is None or not has_hazard:
        improved = np.maximum(reliability, retrofit.reliability_after)
        after = before.with_reliability(np.nan_to_num(improved), improved > reliability)
    else:
        stronger = fragility.respond(intensities, retrofit.strength_factor)
        after = before.raised_like(computed.thresholds, stronger.thresholds)
        improved = np.maximum(reliability, after.reliability)
    sampler = None
    if has_reliability:
        response, period_s = replace(computed, thresholds=before), fragility.main_period_s
        sampler = build_sampler(name, assets, shares, response, after, period_s, uncertainty, notes)

    given = _given_damage(assets)
    inspected = read_inspections(damage, assets.ids, off_network, notes)
    observed = with_uninspected(inspected, damage, has_reliability, notes)
    known_state = np.where(given >= 0, given, inspected)
    sampled = has_hazard or bool(((known_state < 0) & (has_reliability | (observed > 0))).any())
    days, hours = repair.durations(fragility, damage, known_state, sampled, notes)
    replacement = repair.replacement_costs(structures, damage.cost_factor, notes)
    is_damaged = has_reliability or bool((known_state > 0).any())
    costs = repair.repair_costs(fragility, replacement, is_damaged, notes)

    chances = np.tensordot(shares, before.probabilities, 1) + (0.0 if has_hazard else np.nan)
    table = pd.DataFrame(
        {
            "id": pd.Series(assets.ids, dtype=str),
            "kind": np.where(assets.is_road, "road", "bridge"),
            "hwb": pd.Series(structures.names(guesses=by_class), dtype=object),
            **{
                column: mean_intensity(intensities, shares, column, len(assets))
                for column in ("sa10_g", "sa03_g", "pga_g")
            },
            "reliability": np.where(is_given, given_reliability, shares @ reliability),
            **{f"p_{state}": chances[:, index] for index, state in enumerate(STATES)},
            "replacement_cost": replacement,
            "retrofit_cost": repair.retrofit_costs(
                structures, replacement, retrofit.cost_share, notes
            ),
            "repair_cost_mean": (chances * costs).sum(axis=1),
        }
    )
    without_hazard = (
        "No earthquake is modelled: each bridge's reliability is given."
        if has_reliability
        else "No earthquake is modelled, and no reliabilities are given."
    )
    return DamageModel(
        ids=assets.ids,
        links=assets.links,
        table=table,
        name=name,
        description=description or without_hazard,
        weights=shares,
        reliability=reliability,
        retrofitted_reliability=improved,
        closed_form=name == "independent" and not uncertainty.reliability_cov,
        has_reliability=has_reliability,
        has_states=has_hazard,
        given=given,
        observed=observed,
        repair_days=days,
        emergency_hours=hours,
        repair_cost=costs,
        sampler=sampler,
    )


def scenario_shares(weights: Sequence[float] | None, count: int) -> Floats:
    """Weights scaled to add up to 1."""
    shares = np.ones(count) if weights is None else np.array(weights, dtype=float)
    if shares.shape != (count,) or not (np.isfinite(shares) & (shares > 0)).all():
        raise InputError(f"Give {count} weights above zero, one for each scenario.")
    shares /= shares.max()
    return np.asarray(shares / shares.sum())


def mean_intensity(
    intensities: Sequence[pd.DataFrame], shares: Floats, column: str, count: int
) -> Floats:
    """The weighted mean of the scenarios' medians; NaN unless every scenario has them."""
    if not intensities or any(column not in frame for frame in intensities):
        return np.full(count, np.nan)
    return np.asarray(shares @ np.array([frame[column] for frame in intensities], dtype=float))


def _check_without_hazard(
    assets: Assets,
    reliability: Floats,
    damage: DamageSection,
    retrofit: RetrofitSection,
    notes: Notes,
) -> None:
    unknown = np.isnan(reliability)
    if unknown.any() and not unknown.all():
        raise InputError(
            f"{assets.naming(unknown)} have no reliability. Give one for every bridge, or add a "
            "[hazard] to compute it from."
        )
    if damage.fragility is not None:
        raise InputError("[damage] `fragility` needs a [hazard] for the curves to respond to.")
    if retrofit.strength_factor is not None:
        raise InputError(
            "[retrofit] `strength_factor` needs a [hazard]. With reliabilities alone, use "
            "`reliability_after`."
        )
    if not unknown.all():
        notes.assume("Only reliabilities are known, so a sampled failure is extensive damage.")


def _note_unused(curves: Sequence[Curves], fragility: Fragility, notes: Notes) -> None:
    unused = {curve.name for curve in curves} - {curve.name for curve, _ in fragility.own}
    if unused:
        notes.warn(f"No bridge or road has the fragility class {listing(sorted(unused))}.")


def _given_damage(assets: Assets) -> NDArray[np.int8]:
    words = cell_texts(assets.table, "damage").str.lower()
    numbered = words.replace({state: str(number) for number, state in enumerate(STATES)})
    states = replace(assets, table=assets.table[["id"]].assign(damage=numbered)).numbers(
        "damage", maximum=4
    )
    if (partial := states % 1 > 0).any():
        raise InputError(f"'damage' is not a whole number for {assets.naming(partial)}.")
    return np.nan_to_num(states, nan=-1).astype(np.int8)


def _aligned(frame: pd.DataFrame, index: pd.Index) -> pd.DataFrame:
    if not isinstance(frame, pd.DataFrame):
        raise InputError("The shaking must be a DataFrame, or a list of them.")
    if frame.columns.has_duplicates:
        raise InputError("The shaking has two columns of the same name.")
    if not frame.index.equals(index):
        if frame.index.has_duplicates or index.has_duplicates or not index.isin(frame.index).all():
            raise InputError("The shaking must have one row for each label in the bridges' index.")
        frame = frame.loc[index]
    return frame.select_dtypes("number")


def _section(kind: type[_Section], keys: Mapping[str, Any] | None, name: str) -> _Section:
    try:
        return kind.model_validate(keys or {})
    except ValidationError as error:
        fault = error.errors()[0]
        where = ".".join([name, *map(str, fault["loc"])])
        raise InputError(f"{where}: {fault['msg'].removeprefix('Value error, ')}.") from None
