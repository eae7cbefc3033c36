import gc
import os

import pytest
from hypothesis import settings

for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
# As in the commands. The libraries hold many objects, and every collection walks them.
gc.set_threshold(100_000)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


def pytest_make_parametrize_id(val, argname):
    """An archive's bytes hold the time it was made, and every worker must see the same names."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture(scope="session")
def cluster(tmp_path_factory):
    # Imported late, because numpy must load after the thread counts are set.
    from tests.support.cluster import Cluster

    server = Cluster(tmp_path_factory.mktemp("cluster"))
    yield server
    server.close()


@pytest.fixture
def bank(cluster, tmp_path):
    """An empty installation."""
    with cluster.bank(tmp_path / "home") as installation:
        yield installation
