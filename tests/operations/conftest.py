import pytest

from tests.operations.postgres import ExternalServer


@pytest.fixture(scope="session")
def external(tmp_path_factory):
    server = ExternalServer(tmp_path_factory.mktemp("external") / "server.log")
    yield server
    server.stop()


@pytest.fixture(scope="session")
def founded(cluster, tmp_path_factory):
    """A backup with data through 2008-01, and one vintage each of `ca` and `other`."""
    folder = tmp_path_factory.mktemp("founded")
    with cluster.bank(folder / "home") as bank:
        for index in ("ca", "other"):
            bank.found("2008-01", id=index, starts=1, schedule="manual")
        bank.run("backup", folder / "founded.zip")
    return folder / "founded.zip"
