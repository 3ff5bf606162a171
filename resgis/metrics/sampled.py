"""Metrics over many damage samples at once, and how to sum them up."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from resgis.arrays import Floats, Ints, kernel
from resgis.metrics.polynomial import Polynomial
from resgis.notes import Progress, no_progress
from resgis.parallel import Workers, spans

_SAMPLES_IN_BLOCK = 64
_LEAST_WORK_IN_BLOCK = 1_000_000


def evaluate_samples(
    metrics: Sequence[Polynomial],
    states: Ints,
    levels: Floats,
    *,
    workers: Workers,
    progress: Progress = no_progress,
) -> tuple[Floats, Floats]:
    """Evaluate polynomials that share their terms, a bridge being worth ``levels[state]``.

    Returns each metric's value in each sample, and each term's mean over the samples.
    """
    terms = metrics[0]
    coefficients = np.column_stack([metric.coefficients for metric in metrics])
    size = max(_SAMPLES_IN_BLOCK, _LEAST_WORK_IN_BLOCK // (len(terms.bridges) + len(terms.start)))
    blocks = [states[start:stop] for start, stop in spans(len(states), size)]
    shared = terms.start, terms.bridges, coefficients, np.asarray(levels, dtype=float)
    values, term_sums = [], np.zeros(len(coefficients))
    for block_values, block_sums in workers.map(
        _evaluate_block, shared, blocks, step="Evaluating samples", progress=progress
    ):
        values.append(block_values)
        term_sums += block_sums
    return np.concatenate(values, axis=1), term_sums / len(states)


def spread(values: ArrayLike) -> dict[str, float] | None:
    """The mean of independent samples, its standard error, and percentiles of the samples.

    NaN marks a sample in which the quantity does not exist. None if it exists in no sample.
    """
    known = np.asarray(values, dtype=float)
    known = known[~np.isnan(known)]
    if not len(known):
        return None
    error = known.std(ddof=1) / np.sqrt(len(known)) if len(known) > 1 else np.nan
    p5, p50, p95 = np.percentile(known, [5, 50, 95]).tolist()
    return {"mean": float(known.mean()), "standard_error": error, "p5": p5, "p50": p50, "p95": p95}


def _evaluate_block(
    shared: tuple[Ints, Ints, Floats, Floats], states: Ints
) -> tuple[Floats, Floats]:
    start, bridges, coefficients, levels = shared
    return _evaluate(start, bridges, coefficients, np.array(levels[states.T], order="C"))


@kernel
def _evaluate(start: Ints, bridges: Ints, coefficients: Floats, x: Floats) -> tuple[Floats, Floats]:
    samples = x.shape[1]
    values = np.zeros((coefficients.shape[1], samples))
    term_sums = np.zeros(len(coefficients))
    product = np.empty(samples)
    for term in range(len(coefficients)):
        for s in range(samples):
            product[s] = 1.0
        k = start[term]
        # Four bridges a pass, as storing the product costs more than multiplying.
        while k + 4 <= start[term + 1]:
            a, b, c, d = bridges[k], bridges[k + 1], bridges[k + 2], bridges[k + 3]
            for s in range(samples):
                product[s] *= (x[a, s] * x[b, s]) * (x[c, s] * x[d, s])
            k += 4
        for rest in range(k, start[term + 1]):
            a = bridges[rest]
            for s in range(samples):
                product[s] *= x[a, s]
        total = 0.0
        for s in range(samples):
            total += product[s]
        term_sums[term] = total
        for metric in range(len(values)):
            coefficient = coefficients[term, metric]
            for s in range(samples):
                values[metric, s] += coefficient * product[s]
    return values, term_sums
