"""The public note says what the published vintage used, and nothing that is still to come."""

import math

import pytest

from conjuncture.core.errors import NotFoundError
from tests.support import anchored, economy

NOTE = "/v1/indexes/ca/methodology"
TITLES = {"INDPRO": "Production <b>", "GDPC1": "Real GDP", "prices": "Consumer prices"}
STRIKE = {"kind": "distortion", "period": "1998-07", "series": ["INDPRO"], "reason": "A strike."}
COMPONENTS = [{"series": "INDPRO"}, {"series": "PAYEMS"}, {"series": "sales", "deflator": "prices"}]
DEFINITION = anchored.DEFINITION | {"component": COMPONENTS, "titles": TITLES, "event": [STRIKE]}


def with_seasonal_sales(through):
    values = economy.values(through)
    for count, month in enumerate(economy.months("1985-01", through)):
        values["prices", month] = 100 * 1.002**count
        season = 1 + 0.05 * math.sin(count * math.pi / 6)
        values["sales", month] = values.pop(("W875RX1", month)) * values["prices", month] * season
    return economy.native(values, economy.released(through))


def test_the_note_gives_what_was_published_and_nothing_of_a_draft(bank):
    bank.ingest(with_seasonal_sales("2007-03"))
    bank.ingest(anchored.gdp("1985-Q1", "2007-Q1", economy.released("2007-03")))
    bank.define(**DEFINITION)
    with pytest.raises(NotFoundError, match="no vintage yet"):
        bank.run("methodology", "ca")
    bank.run("replay", "ca")
    public = bank.api()
    note = public.get(NOTE).json()
    assert note == bank.json("methodology", "ca")

    series = {one["series"]: one for one in note["series"]}
    assert {name: (one["role"], one["seasonal"] != "none") for name, one in series.items()} == {
        "INDPRO": ("component", False),
        "PAYEMS": ("component", False),
        "sales": ("component", True),
        "GDPC1": ("anchor", False),
    }
    weights = bank.json("contributions", "ca")["weights"]
    assert series["PAYEMS"]["weight"] == pytest.approx(sum(weights["PAYEMS"]))
    rows = bank.export("--detail")[-120:]
    sizes = {n: sum(abs(float(row[f"contribution.{n}"])) for row in rows) for n in series}
    assert series["sales"]["share"] == pytest.approx(sizes["sales"] / sum(sizes.values()))
    printed = " ".join(bank.run("methodology", "ca").split())
    for words in (
        "sales is divided by Consumer prices",
        "1998-07 Distortion Production <b> A strike.",
        "once the monthly components and Real GDP have reported",
        "the months through 2007-03 are frozen",
    ):
        assert words in printed
    assert not {"INDPRO", "GDPC1"} & set(printed.split())

    secret = STRIKE | {"period": "2007-04", "reason": "A shutdown."}
    bank.define(**DEFINITION | {"event": [STRIKE, secret], "approval": True, "grace_days": 30})
    bank.ingest(with_seasonal_sales("2007-04"))
    bank.run("publish", "ca")
    assert bank.api().get(NOTE).json() == note
    bank.run("drafts", "approve", "ca", bank.json("drafts", "list", "ca")[0]["id"])
    later = bank.json("methodology", "ca")
    assert "A shutdown." in str(later["sections"]) and "more than 30 days" in str(later["sections"])
    assert bank.json("methodology", "ca", "--vintage", 1) == note
