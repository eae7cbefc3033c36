import pytest

from tests.support.clock import shifted
from tests.support.dates import QUICK


@pytest.fixture
def clock(cluster, tmp_path):
    with shifted(cluster, tmp_path / "home") as made:
        made.set("2031-02-01T00:00:00")
        made.bank.configure(webhook={"desk": {"url": "http://127.0.0.1:9", "secret_env": "UNSET"}})
        made.bank.found("2007-01", **QUICK)
        yield made
