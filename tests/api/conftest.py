from importlib.resources import files

import pytest

from tests.support import economy

MONTHS = economy.months("2007-11", "2008-10")
TITLE = '=HYPERLINK("x") <b>& co</b>'


def lagging(month):
    """As agencies deliver: income a month behind, and last month's production revised."""
    values = economy.values(month)
    del values["W875RX1", month]
    values["INDPRO", month] *= 1.002
    return economy.native(values, economy.released(month))


@pytest.fixture(scope="module")
def published(cluster, tmp_path_factory):
    """Twelve vintages of `ca`, into the recession of 2008, for tests that change nothing."""
    with cluster.bank(tmp_path_factory.mktemp("published")) as bank:
        gdp = files("conjuncture") / "demo" / "us-quarterly.csv"
        bank.run("ingest", gdp, *(bank.file(lagging(month)) for month in MONTHS))
        bank.define(title=TITLE)
        bank.run("replay", "ca")
        yield bank


@pytest.fixture(scope="module")
def client(published):
    return published.api("analyst")
