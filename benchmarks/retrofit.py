"""Compares our retrofit front on Shelby County with plain NSGA-II and the agency rules.

An argument names another uncertainty model: retrofit.py independent
"""

import sys
import time

import numpy as np
from measure import NO_DATA, SHELBY
from shelby import assess_shelby

import resgis
from resgis.stages.retrofit.plan import retrofit_upgrades
from resgis.stages.retrofit.rules import agency_rules
from resgis.stages.scheduling.rules import bridge_traffic

SHARES = np.array([0.02, 0.05, 0.1, 0.25, 0.5])


def compare(model: str) -> None:
    assessment = assess_shelby(model)
    damage, system, samples = assessment.damage, assessment.system, assessment.samples
    metric = assessment.pathways.polynomial("ripw")
    fates = samples.states < 3, samples.retrofitted < 3
    if damage.closed_form:
        fates = damage.reliability, damage.retrofitted_reliability
    costs = damage.table["retrofit_cost"].to_numpy()
    upgrades = retrofit_upgrades(metric, *fates)
    nobody = np.zeros(len(costs), dtype=bool)
    low, high = upgrades.value(nobody), upgrades.value(~nobody)

    def row(name: str, spent: np.ndarray, values: np.ndarray, seconds: float) -> None:
        spent, gain = np.append(0, spent) / costs.sum(), np.append(0, values - low) / (high - low)
        reached = gain[np.searchsorted(spent, SHARES + 1e-9) - 1]
        hypervolume = gain @ np.diff(spent, append=1)
        cells = [name, *(f"{share:.1%}" for share in reached), f"{hypervolume:.3f}"]
        print("|", " | ".join(cells), f"| {seconds:.1f} |", flush=True)

    print(f"\n| {model} |", *(f"{share:.0%} |" for share in SHARES), "Hypervolume | Seconds |")
    print("|---" * (len(SHARES) + 3) + "|")
    fronts = {}
    for name, method in (("resgis", "search"), ("Plain NSGA-II", "nsga2")):
        resgis.plan_retrofit(metric, *fates, costs, effort=0.01)
        started = time.perf_counter()
        fronts[method] = resgis.plan_retrofit(metric, *fates, costs, method=method)
        row(name, fronts[method].costs, fronts[method].values, time.perf_counter() - started)
    traffic = bridge_traffic(system)
    started = time.perf_counter()
    rules = agency_rules(
        upgrades, costs, forced=nobody, candidates=~nobody, traffic=traffic, budget=0,
        reliability=damage.table["reliability"].to_numpy(), rng=np.random.default_rng(1),
    )  # fmt: skip
    for name, curve in rules.items():
        row(name.replace("_", " ").capitalize(), *curve, time.perf_counter() - started)
    ours = fronts["search"]
    budgets = np.linspace(0, costs.sum(), 1001)
    row("The bound", budgets, np.array([ours.upper_bound(budget) for budget in budgets]), 0)
    large = ours.costs >= 0.02 * costs.sum()
    gaps = (ours.upper_bounds - ours.values)[large] / (ours.upper_bounds - low)[large]
    print(f"\nThe widest gap of a plan that costs 2 % of the total or more: {gaps.max():.2%}")


if __name__ == "__main__":
    if not SHELBY.exists():
        sys.exit(NO_DATA)
    compare(sys.argv[1] if sys.argv[1:] else "ground-motion")
