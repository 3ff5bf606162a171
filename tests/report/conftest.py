import matplotlib
import pytest
from made_up_valley import valley

import resgis

matplotlib.use("agg")


@pytest.fixture(scope="session")
def valley_results(tmp_path_factory):
    return resgis.run(valley(tmp_path_factory.mktemp("valley")))


@pytest.fixture(scope="session")
def demo_results():
    return resgis.run(resgis.example("shelby"))
