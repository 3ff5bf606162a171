"""What to reopen first, and how long recovery takes."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from resgis.notes import counted
from resgis.output import plans
from resgis.output.findings.earthquake import is_inspected
from resgis.output.findings.finding import Finding, affected, first_few, likely_range
from resgis.output.results import Results
from resgis.output.wording import days, duration, hours, number, percent, rounded, series

EMERGENCY_QUESTION = "What should be reopened first?"
RECOVERY_QUESTION = "How long does recovery take?"

# Each level of service worth naming, and how low service must start for it to be so.
_LEVELS = {"0.5": 0.4, "0.9": 0.9}


def emergency_finding(results: Results) -> Finding:
    emergency, jobs = results.summary["emergency"], plans.schedule(results, "emergency")
    cut_off = set(emergency["cut_off"])
    stuck = cut_off & set(emergency["unreachable"])
    certainty = list(_one_earthquake(results, "emergency_hours", "reconnecting takes", "hours"))
    if not cut_off:
        answer = f"{_event(results)}, no place is cut off, so no temporary crossing is needed."
        return Finding("emergency", EMERGENCY_QUESTION, answer, [*_often(results)], certainty)
    verb = "is" if len(cut_off) == 1 else "are"
    answer = f"{_event(results)}, {_places(results, cut_off)} {verb} cut off."
    if stuck == cut_off:
        answer += " No temporary crossing can restore access."
        return Finding("emergency", EMERGENCY_QUESTION, answer, [], certainty)
    took = hours(emergency["hours"])
    answer += (
        f" With {counted(emergency['crews'], 'crew')} and "
        f"{counted(len(jobs), 'temporary crossing')}, access is back {took} after the earthquake"
    )
    answer += (
        f", except for {_places(results, stuck)} that no crossing can reach." if stuck else "."
    )
    details = [*_next_jobs(jobs, results.summary["study"]["emergency"].get("now_hours"))]
    details += [*_halfway(results), *_often(results)]
    bound = f"No plan can take less than {_at_least(emergency['lower_bound_hours'], 'hour')}."
    certainty.append("For this damage no plan is quicker." if emergency["optimal"] else bound)
    if spread := emergency["uncertain"]:
        within = likely_range(spread, duration)
        certainty.append(f"With uncertain work times, it takes {within} hours nine times in ten.")
    meaning = f"to reconnect, {_event(results).lower()}"
    return Finding("emergency", EMERGENCY_QUESTION, answer, details, certainty, [(took, meaning)])


def recovery_finding(results: Results) -> Finding:
    recovery, jobs = results.summary["recovery"], plans.schedule(results, "recovery")
    settings = results.summary["study"]["recovery"]
    certainty = list(_one_earthquake(results, "recovery_days", "the repairs take", "days"))
    if jobs.empty:
        answer = f"{_event(results)}, nothing needs repair."
        return Finding("recovery", RECOVERY_QUESTION, answer, [], certainty)
    answer = (
        f"{_event(results)}, repairing {counted(len(jobs), *plans.structure_noun(results))} with "
        f"{_crews(settings['crews'])} takes {days(recovery['trt'], explained=True)}."
    )
    details = [*_milestones(recovery), *_next_jobs(jobs, settings.get("now_days"))]
    if recovery["trt"] <= recovery["trt_lower_bound"] + 1e-6:
        certainty.append("For this damage no schedule ends sooner.")
    else:
        least = _at_least(recovery["trt_lower_bound"], "day")
        certainty.append(f"For this damage no schedule takes less than {least}.")
    spread = recovery["uncertain"] and recovery["uncertain"]["chosen"]["trt"]
    if spread and spread["p95"] > spread["p5"]:
        within = likely_range(spread, duration)
        certainty.append(f"With uncertain repair times, it takes {within} days nine times in ten.")
    meaning = f"to repair, {_event(results).lower()}"
    figure = days(recovery["trt"])
    return Finding("recovery", RECOVERY_QUESTION, answer, details, certainty, [(figure, meaning)])


def _is_simulated(results: Results) -> bool:
    return results.summary["planning_event"]["source"] not in ("given", "observed")


def _event(results: Results) -> str:
    if not _is_simulated(results):
        return "With the damage entered"
    percentile = _percentile(results)
    severity = "severe " if percentile >= 75 else "mild " if percentile <= 25 else ""
    return f"In one {severity}simulated earthquake"


def _percentile(results: Results) -> float:
    return float(results.summary["study"]["damage"]["planning_percentile"])


def _one_earthquake(results: Results, key: str, subject: str, unit: str) -> Iterator[str]:
    """That a plan is for one damage, and how much other earthquakes differ."""
    if not _is_simulated(results):
        yield "The plan holds for that damage only."
    elif key == "emergency_hours" or "emergency" not in results.summary:
        yield (
            f"That earthquake is at least as bad for the routes as {_percentile(results):g}% of "
            "those simulated; a real one will need its own plan."
        )
    benefit = results.summary.get("retrofit", {}).get("benefit", {})
    if key in benefit and not is_inspected(results):
        within = likely_range(benefit[key]["before"], _rough)
        mean = _rough(benefit[key]["before"]["mean"])
        yield (
            f"In nine of ten simulated earthquakes {subject} {within} {unit}, and on average "
            f"{mean}."
        )


def _at_least(bound: float, unit: str) -> str:
    """Rounded down, so that it stays a bound."""
    return counted(f"{np.floor(bound * 10 + 1e-9) / 10:,.1f}".removesuffix(".0"), unit)


def _rough(value: float) -> str:
    return duration(rounded(value, 2))


def _places(results: Results, ids: set[str]) -> str:
    places = counted(len(ids), "place")
    if plans.access_unit(results) != "people":
        return places
    people = np.nansum(plans.numbers(results.places[results.places["id"].isin(ids)], "population"))
    return f"{places} (about {affected(results, number(people, 2))})"


def _next_jobs(jobs: pd.DataFrame, now: float | None) -> Iterator[str]:
    ahead = jobs[jobs["start"] >= (now or 0)]
    if len(ahead):
        yield f"{'Next:' if now else 'Start with'} {first_few(ahead)}."


def _often(results: Results) -> Iterator[str]:
    often = plans.frequent_crossings(results)
    if len(often):
        yield (
            f"Across simulated earthquakes, a crossing is needed most often at {first_few(often)}: "
            f"in up to {percent(often['emergency_share'].iloc[0])} of them."
        )


def _halfway(results: Results) -> Iterator[str]:
    emergency, unit = results.summary["emergency"], plans.access_unit(results)
    steps = emergency["reconnected"]
    step = next(step for step in steps if 2 * step[unit] >= steps[-1][unit])
    if 0 < step[unit] < steps[-1][unit]:
        share = percent(step[unit] / steps[-1][unit])
        yield f"After {hours(step['hours'])}, {share} of those {unit} have access again."


def _crews(crews: Any) -> str:
    counts = [crews] if isinstance(crews, int) else [count for _, count in crews]
    fewest = "" if min(counts) == max(counts) else f"{min(counts):,} to "
    return counted(f"{fewest}{max(counts):,}", "crew")


def _milestones(recovery: dict[str, Any]) -> Iterator[str]:
    if not recovery["intact"]:
        return
    start = recovery["trajectory"][0]["value"] / recovery["intact"]
    if start >= 1 - 1e-9:
        yield "The damage does not lower the service on the routes between places."
        return
    back = [
        f"{percent(float(share))} on day {duration(recovery['days_to_level'][share])}"
        for share, below in _LEVELS.items()
        if start < below
    ]
    then = f", and is back to {series(back)}" if back else ""
    yield f"Service on today's routes starts at {percent(start)} of normal{then}."
