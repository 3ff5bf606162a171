"""What the earthquake does, and what data the answer rests on."""

from collections.abc import Iterator

import numpy as np

from resgis.notes import counted
from resgis.output import plans
from resgis.output.findings.finding import Finding, affected, estimate, likely_range, margin
from resgis.output.results import Results
from resgis.output.wording import Money, known, level, number, percent, series

_QUESTION = "What does the earthquake do?"


def data_finding(results: Results) -> Finding:
    network, bridges = results.summary["network"], results.summary["bridges"]
    parts = [
        counted(network["links"], "road link"),
        counted(network["places"], "place"),
        counted(network["facilities"], "facility", "facilities"),
    ]
    fates = [f"{bridges['matched']:,} matched to a road"]
    is_matched = np.array(plans.texts(results.bridges, "status")) == "matched"
    if doubtful := (plans.numbers(results.bridges, "review")[is_matched] == 1).sum():
        fates[0] += f" ({doubtful:,} doubtfully)"
    fates += [f"{bridges[fate]:,} {fate}" for fate in ("unmatched", "excluded") if bridges[fate]]
    read = f"{counted(bridges['read'], 'structure')} read: {series(fates)}."
    answer = f"The study has {series(parts)}. {read if bridges['read'] else 'It has no bridges.'}"
    return Finding("data", "What data were read?", answer)


def earthquake_finding(results: Results) -> Finding:
    summary, table = results.summary, plans.modelled(results)
    event, samples = summary["planning_event"], summary["uncertainty"]["samples"]
    if table.empty or not (event or samples):
        reason = (
            "No bridge is on the road network, so the model has nothing to damage."
            if table.empty
            else "No damage was estimated: the study has no hazard, and gives neither the "
            "reliability nor the damage of every bridge."
        )
        return Finding("earthquake", _QUESTION, reason, list(_routes(results, "")))
    plural = plans.structure_noun(results)[1]
    entered = bool(event) and event["source"] in ("given", "observed")
    is_certain = entered and (not samples or is_inspected(results))
    average, parts, key_figures = "" if is_certain else ", on average", [], []
    if is_certain:
        opening = "The damage entered in the study"
        closed = f"{event['counts']['extensive'] + event['counts']['complete']:,}"
    elif is_inspected(results):
        opening, closed = "With uninspected bridges simulated, on average the earthquake", ""
    else:
        opening, closed = "On average the earthquake", estimate((1 - table["reliability"]).sum())
    if closed:
        parts.append(f"closes {closed} of {counted(len(table), *plans.structure_noun(results))}")
        key_figures.append((f"{closed} of {len(table):,}", f"{plural} closed{average}"))
    if (access := summary.get("access")) and access["cut_off"]:
        parts.append(_cut_off(results))
        key_figures.append(
            (estimate(access["cut_off"]["mean"]), f"{access['unit']} cut off{average}")
        )
    answer = (
        f"{opening} {series(parts)}." if parts else "Damage is partly inspected, partly simulated."
    )
    routes = "ipw_rerouted" if is_certain else "ripw" if closed else ""
    details = [*_detours(results), *_routes(results, routes), *_repair_bill(results, is_certain)]
    entered_note = "The damage is taken as entered, so these figures are only as sure as it is."
    certainty = [entered_note] if is_certain else list(_scatter(results))
    if sample := summary.get("place_sample"):
        certainty.append(
            f"The places are a sample: {sample['places']:,} of {sample['of']:,} junctions."
        )
    uninspected = summary["study"]["damage"]["uninspected"]
    if uninspected != "sampled":
        certainty.append(f"Any bridge that is not inspected is taken as {uninspected}.")
    return Finding("earthquake", _QUESTION, answer, details, certainty, key_figures)


def is_inspected(results: Results) -> bool:
    return results.summary["study"]["damage"].get("observed") is not None


def _cut_off(results: Results) -> str:
    access = results.summary["access"]
    mean, total = access["cut_off"]["mean"], access["population"]
    if not mean:
        return f"cuts {'nobody' if access['unit'] == 'people' else 'no place'} off from a facility"
    about = "about " if access["unit"] == "people" and mean >= 0.1 else ""
    return (
        f"leaves {about}{affected(results, estimate(mean))} ({percent(mean / total)}) with no road "
        "to any emergency facility"
    )


def _detours(results: Results) -> Iterator[str]:
    access = results.summary.get("access")
    if access is None:
        yield "The study has no facilities, so it does not tell who is cut off."
        return
    if added := access["added_minutes"]:
        minutes = added["mean"]
        longer = "under a minute" if minutes < 1 else counted(number(minutes, 2), "minute")
        yield f"Where a facility can still be reached, the average drive grows by {longer}."
    if before := access["cut_off_before"]["places"]:
        yield f"Not counted: {counted(len(before), 'place')} with no such road even today."


def _routes(results: Results, key: str) -> Iterator[str]:
    metrics = results.summary["metrics"]
    today = (
        f"Today two places are joined, on average, by {level(metrics['ipw'])} independent routes "
        "(routes that share no road)"
    )
    if not known(metrics.get(key)):
        yield f"{today}."
    elif key == "ripw":
        yield f"{today}; {level(metrics[key])} of them stay open, not counting new detours."
    else:
        yield f"{today}, and by {level(metrics[key])} with this damage, counting detours."


def _repair_bill(results: Results, is_certain: bool) -> Iterator[str]:
    summary, money = results.summary, Money.of(results.summary, "repair")
    if not is_certain:
        cost, suffix = (summary["repair_cost"] or {}).get("mean"), " on average"
    else:
        cost, suffix = summary["planning_event"]["repair_cost"], ""
    if known(cost) and cost:
        unpriced = plans.modelled(results)["replacement_cost"].isna().sum()
        but = f", leaving out {counted(unpriced, 'structure')} with no cost" if unpriced else ""
        yield f"Repairs cost about {money(cost, 2)}{suffix}, in {money.unit}{but}."


def _scatter(results: Results) -> Iterator[str]:
    summary, money = results.summary, Money.of(results.summary, "repair")
    cut_off, cost = (summary.get("access") or {}).get("cut_off"), summary["repair_cost"]
    ranges = []
    if cut_off:
        ranges.append(f"{affected(results, likely_range(cut_off, estimate))} cut off")
    if cost and cost["mean"]:
        ranges.append(f"{likely_range(cost, lambda value: money(value, 2))} in repairs")
    if "ripw" in summary["distributions"] and not is_inspected(results):
        ranges.append(f"{likely_range(summary['distributions']['ripw'], level)} routes left")
    count = f"{summary['uncertainty']['samples']:,} simulated earthquakes"
    yield (
        f"Each of these ranges holds nine in ten of the {count}: {series(ranges)}."
        if ranges
        else f"It rests on {count}."
    )
    if cut_off and cut_off["mean"] and not cut_off["p50"]:
        yield f"In at least half of the earthquakes no {summary['access']['unit']} are cut off."
    if cut_off and 0 < margin(cut_off) < float("inf"):
        error = affected(results, number(margin(cut_off), 2))
        yield f"The average cut off has a sampling error of ±{error}."
