"""An event settles the findings that it covers, and lets no other wrong value through."""

import pytest

from tests.support import economy

FIRST = "2015-02"


@pytest.fixture(scope="module")
def desk(cluster, tmp_path_factory):
    with cluster.bank(tmp_path_factory.mktemp("covered")) as bank:
        yield bank


def holds_after(bank, name, event, *releases, transform="log-difference"):
    """The periods that hold an index with the event, and one without, on a series of its own.

    Each release is its last month, and the factors by which its months are wrong.
    """
    for through, factors in ((FIRST, {}), *releases):
        right = economy.values(through, start="2005-01", series=["PAYEMS"])
        values = {(name, m): value * factors.get(m, 1) for (_, m), value in right.items()}
        others = economy.values(through, start="2005-01", series=["INDPRO", "W875RX1"])
        values |= {(f"{name} {series}", m): value for (series, m), value in others.items()}
        bank.ingest(economy.native(values, economy.released(factors.get("dated", through))))
    components = [{"series": name, "transform": transform}, {"series": f"{name} INDPRO"}]
    kind, period = event.split()
    declared = {"kind": kind, "period": period, "series": [name], "reason": "Known."}
    bank.define(id=name, component=components, event=[declared])
    bank.define(id=f"{name}-plain", component=components)
    holds = bank.json("releases", "holds")
    assert any(hold["index"] == f"{name}-plain" for hold in holds)
    return [hold["period"] for hold in holds if hold["index"] == hold["series"] == name]


def march(factor, *later):
    """Wrong in March, and by the `later` factors in the months after. One release a month."""
    months = economy.months("2015-03", "2015-12")
    factors = dict(zip(months, (factor, *later), strict=False))
    return [(month, factors) for month in factors]


BOTH = {"2015-03": 0.85, "2015-04": 0.85}
CASES = {
    "strike": ("distortion 2015-03", march(0.85, 1, 1), []),
    "long-strike": ("distortion 2015-03/2015-04", march(0.85, 0.85, 1), []),
    "strike-goes-on": ("distortion 2015-03", march(0.85, 0.85), ["2015-04"]),
    "two-months-at-once": ("ignore 2015-03", [("2015-04", BOTH)], ["2015-04"]),
    "slip-at-the-return": ("distortion 2015-03", march(0.85, 1000), ["2015-04"]),
    "thousandfold": ("distortion 2015-03", march(1000), ["2015-03"]),
    "tenfold": ("distortion 2015-03", march(0.1), ["2015-03"]),
    "slip": ("ignore 2015-03", march(1000, 1, 1), []),
    "slip-goes-on": ("ignore 2015-03", march(1000, 1000, 1000), ["2015-04"]),
    "other-month": ("ignore 2015-01", march(1000), ["2015-03"]),
    "break": ("break 2015-03", march(1.3, 1.3, 1.3), []),
    "new-unit": ("break 2015-03", march(1000, 1000), []),
    "break-goes-back": ("break 2015-03", march(1.3, 1), ["2015-04"]),
    "early": ("ignore 2015-04", [("2015-04", {"dated": "2015-02"})], ["2015-04"]),
}


@pytest.mark.parametrize("name", CASES)
def test_only_what_no_event_covers_holds_the_index(desk, name):
    event, releases, held = CASES[name]
    assert holds_after(desk, name, event, *releases) == held


def test_a_break_does_not_cover_a_new_unit_of_a_series_that_is_not_in_logs(desk):
    held = holds_after(desk, "plain", "break 2015-03", *march(1000), transform="difference")
    assert held == ["2015-03"]
