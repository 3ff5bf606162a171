"""Prints the tables of docs/performance.md. Name parts to run only those: speed.py search start"""

import shutil
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np
from baselines import with_igraph, with_networkx
from made_up_region import write_region
from measure import NO_DATA, SHELBY, measure, measure_steps
from shelby import assess_shelby

import resgis
from resgis.metrics.search import Search

SAMPLED_PAIRS = 300
SCALES = (1, 3, 10)


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def start(scratch: Path) -> None:
    row("`resgis --help`", f"{median(measure('--help').seconds for _ in range(5)):.2f} s")
    demo = ("demo", "--out", scratch / "demo")
    row("The demo on first use", measure(*demo, NUMBA_CACHE_DIR=scratch / "compiled"))
    measure(*demo)
    row("The demo", sorted((measure(*demo) for _ in range(5)), key=lambda m: m.seconds)[2])


def search(scratch: Path) -> None:
    system = assess_shelby().system
    n = len(system.origins)
    pairs = n * (n - 1)
    rng = np.random.default_rng(1)
    sample = [rng.choice(system.origins, 2, replace=False).tolist() for _ in range(SAMPLED_PAIRS)]
    times = []
    for _ in range(5):
        started = time.perf_counter()
        resgis.find_pathways(system)
        times.append(time.perf_counter() - started)
    ours = median(times)
    row(
        f"Pathways, merging and max flow, {pairs:,} pairs",
        f"{ours:.2f} s, {ours / pairs * 1e6:.1f} µs a pair",
    )
    kernel = Search.on(system)
    expected = [int(kernel.routes(np.array([a]), b).counts[0]) for a, b in sample]
    for name, baseline in (("NetworkX", with_networkx), ("igraph", with_igraph)):
        count = baseline(system)
        started = time.perf_counter()
        counts = [count(*pair) for pair in sample]
        theirs = (time.perf_counter() - started) / SAMPLED_PAIRS * pairs
        same = np.equal(counts, expected).sum()
        row(
            f"The search alone by {name}",
            f"{theirs:,.0f} s, {theirs / ours:,.0f} times as long ({same} counts agree)",
        )


def _edited_shelby(scratch: Path, old: str, new: str) -> Path:
    folder = shutil.copytree(
        SHELBY.parent, scratch / "shelby", dirs_exist_ok=True, copy_function=shutil.copyfile
    )
    text = SHELBY.read_text()
    assert old in text
    (folder / "study.toml").write_text(text.replace(old, new))
    return folder / "study.toml"


def county(scratch: Path) -> None:
    out = scratch / "out"
    measure("run", SHELBY, "--out", out, RESGIS_CACHE=scratch / "warm-up")
    cache = scratch / "county"
    whole, steps = measure_steps(SHELBY, out, cache)
    row(
        "The whole Shelby study", f"{whole} ({', '.join(f'{k} {v:.1f}' for k, v in steps.items())})"
    )
    again, steps = measure_steps(_edited_shelby(scratch, "7.7\n", "7.2\n"), out, cache)
    row(
        "Another earthquake, from the cache",
        f"{again} (pathways and damage {steps['pathways and damage']:.1f})",
    )


def junctions(scratch: Path) -> None:
    study = _edited_shelby(scratch, 'file = "tracts.csv"', "all_nodes = true")
    words = ("run", study, "--out", scratch / "out", "--stages", "none")
    measured = measure(*words, RESGIS_CACHE=scratch / "junctions")
    n = resgis.load_results(scratch / "out").summary["network"]["origins"]
    row(f"Every junction as a place, {n * (n - 1):,} pairs, metrics only", measured)


def region(scratch: Path) -> None:
    runs = [
        measure_steps(
            write_region(scratch / f"x{scale}", scale), scratch / "out", scratch / "region"
        )
        for scale in SCALES
    ]
    print()
    row("Seconds", *(f"{scale} times Shelby" for scale in SCALES))
    row(*["---"] * (1 + len(SCALES)))
    for step in runs[0][1]:
        row(step, *(f"{steps[step]:.1f}" for _, steps in runs))
    row("All", *(whole for whole, _ in runs))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (start, search, county, junctions, region)}
    row("Work", "Measured")
    row("---", "---")
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or parts:
            if name in ("search", "county", "junctions") and not SHELBY.exists():
                row(name, NO_DATA)
            else:
                parts[name](Path(folder))
