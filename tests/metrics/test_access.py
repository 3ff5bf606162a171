import numpy as np
import pytest
from made_up_systems import bridges_of, random_system, slow_cost_to_facility

from resgis.metrics.access import minutes_to_facility, single_closures
from resgis.parallel import Workers


def slow_minutes(system, closed):
    shut = set(np.flatnonzero(closed).tolist())
    gone = {link for link in range(len(system.tail)) if bridges_of(system, link) & shut}
    minutes = slow_cost_to_facility(system, "minutes", gone)
    return np.array([minutes.get(node, np.inf) for node in system.place_nodes.tolist()])


@pytest.mark.parametrize("seed", range(10))
def test_minutes_equal_those_from_networkx(seed):
    system = random_system(seed, nodes=14, links=22)
    closed = np.random.default_rng(seed).random((20, 6)) < 0.4
    expected = np.array([slow_minutes(system, event) for event in closed])
    assert minutes_to_facility(system, closed) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(10))
def test_closing_each_bridge_alone(seed):
    system = random_system(seed, nodes=14, links=20)
    before = slow_minutes(system, np.zeros(6))
    cut_off, added = single_closures(system, workers=Workers())
    for bridge, closed in enumerate(np.eye(6)):
        after = slow_minutes(system, closed)
        reached = np.isfinite(after)
        assert cut_off[bridge] == system.population[~reached & np.isfinite(before)].sum()
        delay = after[reached] - before[reached]
        assert added[bridge] == pytest.approx(delay @ system.population[reached])
