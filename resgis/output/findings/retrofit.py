"""Which bridges to retrofit, and what that buys."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from resgis.notes import counted
from resgis.output import plans
from resgis.output.findings.earthquake import is_inspected
from resgis.output.findings.finding import Finding, first_few, margin
from resgis.output.results import Results
from resgis.output.wording import (
    METRICS,
    Z_95,
    Money,
    known,
    level,
    number,
    percent,
    rule_name,
    series,
)

QUESTION = "Which bridges should be retrofitted, and what does that buy?"


def retrofit_finding(results: Results) -> Finding:
    retrofit, plan = results.summary["retrofit"], plans.chosen_plan(results)
    money, budget = Money.of(results.summary, "retrofit"), retrofit["budget"]
    if not plan["bridges"] and not plan["roads"]:
        return Finding("retrofit", QUESTION, _why_empty(retrofit, money))
    work = []
    if plan["bridges"]:
        work.append(f"retrofit {counted(len(plan['bridges']), *plans.structure_noun(results))}")
    if plan["roads"]:
        work.append(f"build {counted(len(plan['roads']), 'new road')}")
    price = money(plan["cost"]) + ("" if money.in_dollars else f" (in {money.unit})")
    if budget is None:
        answer = (
            "With no budget given, the plan is at the bend of the cost-benefit curve: "
            f"{series(work)} for {price}."
        )
    else:
        answer = f"With a budget of {money(budget, 4)}, {series(work)} for {price}."
    metric, before = retrofit["metric"], value_without_plan(results)
    routes = (
        f"On average, the {METRICS[metric]} that stay open rise from {level(before)} to "
        f"{level(plan['value'])}."
    )
    effects = dict(_effects(results))
    details = [f"First on the list: {first_few(plans.retrofit_plan(results))}."]
    if "cut_off" in effects:
        answer += f" On average it {effects.pop('cut_off')}."
        details.append(" ".join([routes, *_against_rules(results)]))
    else:
        answer += f" {routes}"
        details += _against_rules(results)
    if effects:
        details.append(f"On average the plan {series(list(effects.values()))}.")
    meaning = f"to {series(work)}" if money.in_dollars else f"cost units to {series(work)}"
    certainty = list(_certainty(results, money))
    return Finding(
        "retrofit", QUESTION, answer, details, certainty, [(money(plan["cost"]), meaning)]
    )


def value_without_plan(results: Results) -> float:
    """The retrofit metric as things stand. The front's first plan may have bridges forced in."""
    retrofit = results.summary["retrofit"]
    first = retrofit["front"][0]
    if first["bridges"] or first["roads"]:
        return float(results.summary["metrics"][retrofit["metric"]])
    return float(first["value"])


def rule_values(results: Results) -> dict[str, float]:
    """What each agency rule reaches with the money that the chosen plan had."""
    retrofit = results.summary["retrofit"]
    budget = retrofit["budget"]
    money = (plans.chosen_plan(results)["cost"] if budget is None else budget) * (1 + 1e-9)
    return {
        rule: max([points[0]["value"], *(p["value"] for p in points if p["cost"] <= money)])
        for rule, points in retrofit["rules"].items()
        if points[-1]["value"] > points[0]["value"]
    }


def is_clear(change: Mapping[str, float]) -> bool:
    """Whether a change is larger than its sampling error."""
    return abs(change["mean"]) > margin(change)


def _why_empty(retrofit: Mapping[str, Any], money: Money) -> str:
    if len(retrofit["front"]) < 2:
        return "No project was found that would keep more routes open."
    cheapest = f"the cheapest plan found that helps costs {money(retrofit['front'][1]['cost'])}"
    return f"The budget of {money(retrofit['budget'], 4)} buys no improvement: {cheapest}."


def _rounded_up(bound: float) -> str:
    step = 0.1 if bound < 10 else 1
    return f"{math.ceil(bound / step) * step:,g}"


def _effects(results: Results) -> Iterator[tuple[str, str]]:
    benefit, money = results.summary["retrofit"]["benefit"], Money.of(results.summary, "repair")
    wordings: dict[str, tuple[str, Callable[[float, int], str], str]] = {
        "cut_off": (f"the number of {plans.access_unit(results)} cut off", number, ""),
        "repair_cost": ("the repair bill", money, ""),
        "emergency_hours": ("the time to reconnect", number, " hours"),
        "recovery_days": ("the time to repair", number, " days"),
    }
    for key in filter(benefit.__contains__, wordings):
        (subject, write, unit), change = wordings[key], benefit[key]["change"]
        before, after = (write(benefit[key][when]["mean"], 2) for when in ("before", "after"))
        verb = "lowers" if change["mean"] < 0 else "raises"
        if not is_clear(change):
            yield key, f"makes no clear difference to {subject}"
        elif key == "cut_off" and change["mean"] < 0:
            # As a share, since the fresh samples' own average is not quite the headline's.
            share = -change["mean"] / benefit[key]["before"]["mean"]
            about = "about " if 0.01 <= share <= 0.99 else ""
            yield key, f"lowers {subject} by {about}{percent(share)}"
        elif before == after:
            yield key, f"{verb} {subject} by {write(abs(change['mean']), 2)}{unit}"
        else:
            yield key, f"{verb} {subject} from {before} to {after}{unit}"


def _against_rules(results: Results) -> Iterator[str]:
    before, rules = value_without_plan(results), rule_values(results)
    gain = plans.chosen_plan(results)["value"] - before
    if rules and gain > 1e-12:
        best = max(rules, key=rules.__getitem__)
        share = max(rules[best] - before, 0) / gain
        yield (
            f"For the same money, the best simple rule ({rule_name(best).lower()}) gets "
            f"{percent(share)} of this gain in routes."
        )


def _on_fresh_samples(results: Results) -> Iterator[str]:
    benefit, plan = results.summary["retrofit"]["benefit"], plans.chosen_plan(results)
    found = []
    if known(plan["fresh_value"]):
        error = number(Z_95 * plan["fresh_standard_error"], 1)
        found.append(f"{level(plan['fresh_value'])} ±{error} routes open")
    if "cut_off" in benefit and is_clear(change := benefit["cut_off"]["change"]):
        size = f"{number(abs(change['mean']), 2)} ±{number(margin(change), 2)}"
        direction = "fewer" if change["mean"] < 0 else "more"
        found.append(f"{size} {direction} {plans.access_unit(results)} cut off")
    if found:
        yield f"Checked on a fresh set of earthquakes, it leaves {series(found)}."
    if benefit:
        yield (
            "The plan is chosen for routes only. Its other effects come from the fresh set, whose "
            "averages differ by chance from those above."
        )


def _certainty(results: Results, money: Money) -> Iterator[str]:
    retrofit, plan = results.summary["retrofit"], plans.chosen_plan(results)
    gain = plan["value"] - value_without_plan(results)
    gap = retrofit["budget_upper_bound"] - plan["value"]
    where = "in the model" if plan["fresh_value"] is None else "in the earthquakes it was chosen on"
    if gap <= 1e-9:
        yield f"No plan for this money keeps more routes open {where}."
    elif gain > 1e-12:
        most = _rounded_up(100 * gap / gain)
        yield f"No plan for this money can gain over {most}% more in routes {where}."
    yield from _on_fresh_samples(results)
    if is_inspected(results):
        yield "This plan looks to a future earthquake, and takes no account of the inspections."
    if spread := retrofit["chosen_cost"]:
        yield f"Nine times in ten it costs {money(spread['p5'])} to {money(spread['p95'])}."
    if money.in_dollars:
        yield "Costs are generic estimates from deck area, in 2021 US dollars, and not bids."
