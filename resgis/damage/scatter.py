"""Random scatter of uncertain inputs. Each keeps the mean and the valid range."""

import numpy as np

from resgis.arrays import Floats

# Cutting both tails alike keeps the mean; cutting only the impossible one would move it.
_LARGEST_DEVIATION = 0.95


def normal_factors(rng: np.random.Generator, cov: float, shape: int | tuple[int, ...]) -> Floats:
    """Normal factors with mean 1 and this coefficient of variation, cut to 0.05 to 1.95."""
    deviation = cov * rng.standard_normal(shape)
    return 1 + np.clip(deviation, -_LARGEST_DEVIATION, _LARGEST_DEVIATION)


def uniform_factors(rng: np.random.Generator, cov: float, shape: int | tuple[int, ...]) -> Floats:
    """Uniform factors with mean 1 and this coefficient of variation, which is at most 0.577."""
    half_width = min(cov * np.sqrt(3), 1.0)
    return rng.uniform(1 - half_width, 1 + half_width, shape)


def scattered_reliability(reliability: Floats, cov: float, normal: Floats) -> Floats:
    """Reliabilities moved by standard normal values, within 0 to 1 and with the same mean."""
    room = np.minimum(reliability, 1 - reliability)
    return np.asarray(reliability + np.clip(reliability * cov * normal, -room, room))
