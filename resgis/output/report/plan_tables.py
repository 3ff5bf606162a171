"""The tables of the three plans."""

from collections.abc import Callable, Sequence

import pandas as pd

from resgis.damage.thresholds import STATES
from resgis.output import plans
from resgis.output.findings.finding import margin
from resgis.output.findings.retrofit import is_clear, rule_values, value_without_plan
from resgis.output.report.table import Column, Table, figures, named, ranked
from resgis.output.results import Results
from resgis.output.wording import Money, duration, level, number, percent, rule_name

_BUDGET_SHARES = (0.25, 0.5, 1, 2, 4)


def retrofit_list(results: Results) -> Table:
    money = Money.of(results.summary, "retrofit")

    def columns(rows: pd.DataFrame) -> list[Column]:
        return [
            *named(rows),
            figures("Chance of closing", 1 - rows["reliability"], percent),
            figures("Cost", rows["retrofit_cost"], money),
            figures("Running total", rows["retrofit_cost"].cumsum(), money),
        ]

    note = (
        "Ranked by the smallest budget at which a best plan includes the bridge. Bridges on one "
        f"route pay off together, so the list is a package. Costs are in {money.unit}."
    )
    plan = plans.retrofit_plan(results)
    return ranked("The chosen plan", plan, columns, note=note, file="retrofit.csv")


def retrofit_benefit(results: Results) -> Table:
    benefit, money = results.summary["retrofit"]["benefit"], Money.of(results.summary, "repair")
    measures: dict[str, tuple[str, Callable[[float, int], str]]] = {
        "cut_off": (f"{plans.access_unit(results).capitalize()} cut off", number),
        "repair_cost": ("Repair bill", money),
        "emergency_hours": ("Hours to reconnect", number),
        "recovery_days": ("Days to repair everything", number),
    }
    rows: list[tuple[str, ...]] = []
    for key in filter(benefit.__contains__, measures):
        (name, write), change = measures[key], benefit[key]["change"]
        means = [write(benefit[key][when]["mean"], 2) for when in ("before", "after")]
        size = f"{write(abs(change['mean']), 2)} {'lower' if change['mean'] < 0 else 'higher'}"
        error = f"±{write(margin(change), 2)}"
        verdict = size if is_clear(change) else "not clear" if change["mean"] else "none"
        rows.append((name, *means, verdict, error))
    headings = ("Without the plan", "With the plan", "Change", "Sampling error of the change")
    return _of_rows(
        "What the plan buys, on average",
        ("Measure", *headings),
        rows,
        "Both columns come from the same fresh earthquakes, which the search never saw. So the "
        "figures without the plan differ by sampling error from those elsewhere in this report.",
    )


def retrofit_choices(results: Results) -> Table:
    """The chosen plan among smaller and larger ones, and against the simple rules."""
    retrofit, money = results.summary["retrofit"], Money.of(results.summary, "retrofit")
    front, chosen, before = retrofit["front"], retrofit["chosen"], value_without_plan(results)
    cost = front[chosen]["cost"]
    spots = {len(front) - 1, chosen, retrofit["knee"]} | {
        sum(plan["cost"] <= share * cost for plan in front) - 1 for share in _BUDGET_SHARES
    }
    names = {len(front) - 1: "Largest plan", retrofit["knee"]: "At the bend of the curve"}
    names[chosen] = "The chosen plan"
    rows = [("No work", money(0), "0", "", level(before))]
    for spot in sorted(spots - {-1}):
        plan = front[spot]
        if plan["bridges"] or plan["roads"]:
            name = names.get(spot, "A smaller plan" if spot < chosen else "A larger plan")
            work = f"{len(plan['bridges']):,}", ", ".join(plan["roads"])
            rows.append((name, money(plan["cost"]), *work, level(plan["value"])))
    spent = money(cost if retrofit["budget"] is None else retrofit["budget"])
    for rule, value in rule_values(results).items():
        rows.append((f"Rule: {rule_name(rule).lower()}", f"up to {spent}", "", "", level(value)))
    headings = ("Plan", "Cost", "Retrofits", "New roads", f"Routes ({retrofit['metric'].upper()})")
    return _of_rows("Other budgets, and simple rules", headings, rows)


def new_roads(results: Results) -> Table:
    retrofit, money = results.summary["retrofit"], Money.of(results.summary, "retrofit")

    def columns(rows: pd.DataFrame) -> list[Column]:
        return [
            Column("Roads", [", ".join(roads) for roads in rows["roads"]]),
            figures("Cost", rows["cost"], money),
            figures(f"Routes ({retrofit['metric'].upper()})", rows["value"], level),
        ]

    options = pd.DataFrame(retrofit["roads"], columns=["roads", "cost", "value"])
    options = options.sort_values(["value", "cost"], ascending=[False, True])
    return ranked("What new roads buy on their own", options, columns, file="summary.json")


def emergency_list(results: Results) -> Table:
    def columns(rows: pd.DataFrame) -> list[Column]:
        heading = f"{plans.access_unit(results).capitalize()} reconnected by then"
        return [
            *_jobs(rows, "hour"),
            figures(heading, plans.reconnected_by(results, rows["end"]), number),
        ]

    jobs, title = plans.schedule(results, "emergency"), "Temporary crossings, in the order of work"
    return ranked(title, jobs, columns, file="emergency.csv")


def frequent_crossings(results: Results) -> Table:
    def columns(rows: pd.DataFrame) -> list[Column]:
        return [*named(rows), figures("Share of earthquakes", rows["emergency_share"], percent)]

    summary = results.summary
    count = min(summary["study"]["emergency"]["samples"], summary["uncertainty"]["samples"])
    note = (
        f"Each of {count:,} simulated earthquakes was given its own plan. A share that rests on "
        "only a few of them is rough."
    )
    return ranked(
        "The crossings most often needed", plans.frequent_crossings(results), columns, note=note
    )


def repair_list(results: Results) -> Table:
    def columns(rows: pd.DataFrame) -> list[Column]:
        early = figures("Early in other earthquakes", rows["early_repair_share"], percent)
        return [*_jobs(rows, "day"), early]

    jobs = plans.schedule(results, "recovery")
    note = (
        "The last column is the share of simulated earthquakes in which the bridge is damaged and "
        "its repair starts in the first quarter of the recovery."
    )
    note = note if jobs["early_repair_share"].notna().any() else ""
    return ranked("Repairs, in the order of work", jobs, columns, note=note, file="recovery.csv")


def emergency_rules(results: Results) -> Table:
    emergency = results.summary["emergency"]
    ways = {"This plan": emergency, "The schedule supplied": emergency["supplied"]}
    ways |= {rule_name(key): way for key, way in emergency["rules"].items()}
    total = emergency["reconnected"][-1][plans.access_unit(results)]
    rows = [
        (name, "leaves places cut off", "")
        if way["hours"] is None
        else (name, duration(way["hours"]), duration(way["person_hours"] / total) if total else "")
        for name, way in ways.items()
        if way and emergency["schedule"]
    ]
    headings = ("Order of work", "Hours to reconnect all", "Average wait, hours")
    note = "A simple rule works down the closed bridges that could help, until all are reconnected."
    return _of_rows("Against simple rules", headings, rows, note)


def recovery_rules(results: Results) -> Table:
    recovery = results.summary["recovery"]
    ways = {"This schedule": recovery, "The schedule supplied": recovery.get("supplied")}
    ways |= {rule_name(key): way for key, way in recovery["rules"].items()}
    rows = [
        (name, duration(way["trt"]), f"{way['srt']:,.1f}", f"{way['objective']:,.1f}")
        for name, way in ways.items()
        if way and recovery["schedule"]
    ]
    note = (
        "All in days, and lower is better. SRT is the centre of the recovery curve over "
        f"{duration(recovery['horizon_days'])} days: it falls as service comes back sooner, to "
        "half that span for an instant recovery. The schedule is chosen for the weighted sum."
    )
    headings = ("Order of work", "Last repair (TRT)", "Skew (SRT)", "Weighted sum")
    return _of_rows("Against simple rules", headings, rows, note)


def _jobs(jobs: pd.DataFrame, unit: str) -> list[Column]:
    return [
        *named(jobs),
        Column("Damage", [STATES[int(state)] for state in jobs["damage"]]),
        figures("Crew", jobs["crew"], str),
        figures(f"From {unit}", jobs["start"], duration),
        figures(f"To {unit}", jobs["end"], duration),
    ]


def _of_rows(
    title: str, headings: tuple[str, ...], rows: Sequence[tuple[str, ...]], note: str = ""
) -> Table:
    columns = [
        Column(heading, [row[k] for row in rows], "number" if k else "text")
        for k, heading in enumerate(headings)
    ]
    return Table(title, columns, note)
