"""Corrections that meet a draft, and errata that wait in one."""

import numpy as np
import pytest

from conjuncture.core.linking import is_rebasing
from conjuncture.core.series import Series, SeriesKey
from tests.support import economy
from tests.support.dates import QUICK, TERMS, UTC, approve, month, official, pending

FEBRUARY = ("INDPRO", "2007-02")
ERRATA = "/v1/indexes/ca/errata"


def slipped(factor=1.004):
    right = economy.values("2007-02")
    return economy.native(right | {FEBRUARY: right[FEBRUARY] * factor})


def told(bank):
    return [n["data"]["draft"] for n in bank.notices() if n["type"] == "erratum.due"]


@pytest.fixture
def approved(clock, request):
    """The date's draft is approved on a slip that is 18 days old. Then the correction comes."""
    bank = clock.bank
    bank.define(**TERMS | {"approval": True} | request.param)
    bank.ingest(slipped())
    clock.reach("2031-02-19T12:00:00")
    analyst = bank.api("analyst")
    draft = approve(analyst).json()["id"]
    stamp = analyst.get(f"/v1/indexes/ca/drafts/{draft}").json()["stamp"]
    (due,) = bank.ingest(month("2007-02"))["errata_due"]
    bank.work()
    assert (due["draft"], due["period"], told(bank)) == (draft, "2007-02", [draft])
    (correction,) = analyst.get(f"/v1/indexes/ca/drafts/{draft}").json()["corrections"]
    assert correction == "INDPRO from release 2, which release 3 corrects"
    stale = analyst.post(f"/v1/indexes/ca/drafts/{draft}/approve?seen={stamp}")
    assert stale.status_code == 409 and correction in stale.text
    return clock, analyst, draft


@pytest.mark.parametrize("approved", [{}], indirect=True)
def test_a_draft_that_goes_out_in_spite_of_a_correction_makes_an_erratum_due(approved):
    clock, analyst, draft = approved
    clock.reach(UTC[0])
    assert told(clock.bank) == [draft, None]
    assert [one["period"] for one in analyst.get(f"{ERRATA}/due").json()["due"]] == ["2007-02"]
    assert analyst.post(ERRATA, json={"period": "2007-02", "reason": "A slip"}).is_success


@pytest.mark.parametrize("approved", [{"cutoff_hours": 48}], indirect=True)
def test_rejecting_it_gets_the_correction_into_the_dates_vintage(approved):
    clock, analyst, draft = approved
    analyst.post(f"/v1/indexes/ca/drafts/{draft}/reject").raise_for_status()
    clock.reach("2031-02-19T13:00:00")
    approve(analyst).raise_for_status()
    clock.reach(UTC[0])
    (vintage,) = official(analyst)
    assert 3 in analyst.get(f"/v1/indexes/ca/vintages/{vintage['number']}").json()["releases"]
    assert told(clock.bank) == [draft] and analyst.get(f"{ERRATA}/due").json()["due"] == []


def test_an_erratum_in_a_draft_is_not_due_is_reworded_and_is_stopped_by_a_dismissal(bank):
    bank.found("2007-01", **QUICK)
    bank.ingest(slipped())
    bank.work()
    published = bank.export()[-1]
    bank.define(**QUICK, approval=True)
    bank.ingest(month("2007-02"))
    analyst = bank.api("analyst")

    def issue(reason, **more):
        return analyst.post(ERRATA, json={"period": "2007-02", "reason": reason} | more).json()

    assert issue("First words")["frozen"]["2007-02"]["growth"] == float(published["growth"])
    listed = analyst.get(f"{ERRATA}/due").json()
    assert (listed["due"], listed["waiting"]["reason"]) == ([], "First words")
    again = issue("Better words", inputs=["INDPRO@2007-02"])
    assert (again["erratum"]["reason"], again["replaces"]) == ("Better words", "First words")

    analyst.post(f"{ERRATA}/due/2007-02/dismiss").raise_for_status()
    bank.work()
    (draft,) = pending(analyst)
    assert analyst.get(f"/v1/indexes/ca/drafts/{draft['id']}").json()["erratum"] is None
    assert approve(analyst).json()["vintage"] == 3
    assert analyst.get(ERRATA).json()["errata"] == []
    assert analyst.get(f"{ERRATA}/due").json()["due"] == []

    growth = issue("After all")["erratum"]["corrected"]["2007-02"]["growth"]
    approve(analyst)
    assert f"growth {growth:.5g}" in analyst.get("/fred/series?series_id=ca.growth").text


def test_a_new_base_corrects_nothing_unless_it_mends_a_value_too(bank):
    bank.found("2007-01", "2007-02", **QUICK)
    rebased = {key: round(0.87 * value, 1) for key, value in economy.values("2007-02").items()}

    def due(values):
        return bank.ingest(economy.native(values, "2007-04-05"), "--dry-run")["errata_due"]

    assert due(rebased) == []
    assert [one["series"] for one in due(rebased | {FEBRUARY: rebased[FEBRUARY] + 0.3})] == [
        "INDPRO"
    ]


def test_a_shift_of_the_last_months_alone_is_no_new_base():
    known = Series(SeriesKey("x", "monthly"), 0, 100 + np.arange(40) / 7)
    assert is_rebasing(known, Series(known.key, 20, known.values[20:] * 1.01))
    assert not is_rebasing(known, Series(known.key, 37, known.values[37:] * 1.01))


@pytest.mark.parametrize("terms", [{}, {"embargo": "0 9 20 * *"}])
def test_a_doubted_value_is_a_hold_whose_effect_only_analysts_learn(clock, terms):
    bank = clock.bank
    bank.define(**QUICK | terms)
    bank.ingest(slipped(0.965))
    bank.work()
    analyst, reader = bank.api("analyst"), bank.api("reader")
    (own,), (other,) = (client.get("/v1/holds").json()["holds"] for client in (analyst, reader))
    assert own["draft"] == 1 and "with it, and" in own["reason"]
    assert (other["draft"], other["reason"]) == (None, "INDPRO for 2007-02 is being checked")
    assert 'conjuncture_index_held{index="ca"} 1.0' in reader.get("/metrics").text

    clock.reach("2031-02-20T09:01:00")
    analyst.post("/v1/releases/2/accept").raise_for_status()
    assert analyst.get("/v1/holds").json()["holds"] == []
    assert bank.work()[0].result["result"] == "published"
    assert bank.export()[-1]["period"] == "2007-02"
