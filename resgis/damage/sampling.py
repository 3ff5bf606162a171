"""Draws the damage of many earthquakes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from resgis.arrays import Floats, Ints
from resgis.damage.scatter import scattered_reliability
from resgis.damage.thresholds import Thresholds
from resgis.hazard.fields import Field
from resgis.notes import Progress
from resgis.parallel import Workers, spans, stream

_BLOCK_SAMPLES = 250
_BLOCK_VALUES = 2_500_000


@dataclass(frozen=True, eq=False)
class DamageSamples:
    """Independent, equally likely earthquakes.

    Attributes
    ----------
    states
        Damage from 0 (none) to 4 (complete), as (samples, assets).
    retrofitted
        The damage in the same earthquakes had that asset been retrofitted; never more.
    scenario
        The scenario that each sample belongs to.
    """

    states: NDArray[np.int8]
    retrofitted: NDArray[np.int8]
    scenario: Ints


@dataclass(frozen=True, eq=False)
class Sampler:
    """The joint distribution of damage.

    An asset's shaking variable is ``between * event + within * field + rest * own``: three
    standard normal terms, with weights of (scenarios, assets) whose squares add up to 1.
    """

    weights: Floats
    before: Thresholds
    after: Thresholds
    between: Floats
    within: Floats
    field: Field | None = None
    reliability_cov: float = 0.0
    reliability_field: Field | None = None

    def sample(
        self, count: int, seed: int, purpose: str, workers: Workers, progress: Progress
    ) -> DamageSamples:
        """Draw `count` earthquakes in blocks that do not depend on the workers."""
        for field in (self.field, self.reliability_field):
            if field is not None:
                _ = field.factor  # here and once, not in each worker
        assets = self.between.shape[1]
        bounds = spans(count, max(1, min(_BLOCK_SAMPLES, _BLOCK_VALUES // max(assets, 1))))
        blocks = [(seed, purpose, i, stop - start) for i, (start, stop) in enumerate(bounds)]
        drawn = workers.map(_draw_block, self, blocks, step="Sampling damage", progress=progress)
        samples = _blank(count, assets)
        for block, (start, stop) in zip(drawn, bounds, strict=True):
            samples.states[start:stop] = block.states
            samples.retrofitted[start:stop] = block.retrofitted
            samples.scenario[start:stop] = block.scenario
        return samples


def _blank(count: int, assets: int) -> DamageSamples:
    states = np.zeros((count, assets), dtype=np.int8)
    return DamageSamples(states, states.copy(), np.zeros(count, dtype=np.int64))


def _draw_block(sampler: Sampler, block: tuple[int, str, int, int]) -> DamageSamples:
    seed, purpose, index, count = block
    rng = stream(seed, purpose, index)
    samples = _blank(count, sampler.between.shape[1])
    shape = samples.states.shape
    samples.scenario[:] = rng.choice(len(sampler.weights), count, p=sampler.weights)
    event = rng.standard_normal((count, 1))
    own, local = rng.standard_normal(shape), rng.standard_normal(shape)
    field = sampler.field.draw(rng, count) if sampler.field else np.zeros(shape)
    doubt = sampler.reliability_field.draw(rng, count) if sampler.reliability_field else None

    for scenario in np.unique(samples.scenario):
        rows = samples.scenario == scenario
        between, within = sampler.between[scenario], sampler.within[scenario]
        rest = np.sqrt(np.maximum(1 - between**2 - within**2, 0))
        shaking = between * event[rows] + within * field[rows] + rest * own[rows]
        for states, thresholds in (
            (samples.states, sampler.before[scenario]),
            (samples.retrofitted, sampler.after[scenario]),
        ):
            if doubt is not None:
                thresholds = thresholds.with_reliability(
                    scattered_reliability(
                        thresholds.reliability, sampler.reliability_cov, doubt[rows]
                    )
                )
            states[rows] = thresholds.states(shaking, local[rows])
    # Scattered reliabilities can share the risk between two causes differently after a retrofit.
    np.minimum(samples.retrofitted, samples.states, out=samples.retrofitted)
    return samples
