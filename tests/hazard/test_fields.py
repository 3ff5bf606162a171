import numpy as np
import pytest

from resgis.geo import great_circle_km
from resgis.hazard import fields
from resgis.hazard.fields import Field, largest_distance_km


def scattered(count, seed=1):
    return np.random.default_rng(seed).uniform([-90.2, 35], [-89.8, 35.3], (count, 2)).T


def distances(lon, lat):
    return great_circle_km(lon[:, None], lat[:, None], lon, lat)


class Identity:
    """In place of noise, so that a draw is the factor itself."""

    def standard_normal(self, shape):
        return np.eye(*shape)


def test_draws_have_the_specified_mean_scatter_and_correlation():
    lon, lat = scattered(12)
    draws = Field.over(lon, lat, 8.0).draw(np.random.default_rng(2), 60_000)
    assert draws.mean(axis=0) == pytest.approx(0, abs=0.02)
    assert np.cov(draws.T) == pytest.approx(np.exp(-distances(lon, lat) / 8), abs=0.02)


@pytest.mark.parametrize("length_km", [8.0, 1e7, 1e15])
def test_the_factor_is_exact_for_coincident_and_nearly_singular_sites(length_km):
    lon, lat = scattered(1100)
    lon[:50], lat[:50] = lon[50:100], lat[50:100]
    lon[100:150], lat[100:150] = lon[150:200] + 2e-6, lat[150:200]
    factor = Field.over(lon, lat, length_km).draw(Identity(), 1100)
    assert np.abs(factor.T @ factor - np.exp(-distances(lon, lat) / length_km)).max() < 1e-8
    assert np.array_equal(factor[:, :50], factor[:, 50:100])


def test_too_many_sites_share_cells_and_stay_correlated(monkeypatch):
    monkeypatch.setattr(fields, "MOST_SITES", 300)
    lon, lat = scattered(900)
    field = Field.over(lon, lat, 20.0)
    factor = field.draw(Identity(), 300)
    assert field.is_coarse
    error = np.abs(factor.T @ factor - np.exp(-distances(lon, lat) / 20))
    assert error.max() < 3 * field.cell_km / 20


def test_largest_distance():
    lon, lat = scattered(1300)
    assert largest_distance_km(lon, lat) == pytest.approx(distances(lon, lat).max())
    assert largest_distance_km(lon[:1], lat[:1]) == largest_distance_km(lon[:0], lat[:0]) == 0
