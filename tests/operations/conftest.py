import pytest

from tests.operations.postgres import ExternalServer


@pytest.fixture(scope="session")
def external(tmp_path_factory):
    server = ExternalServer(tmp_path_factory.mktemp("external") / "server.log")
    yield server
    server.stop()
