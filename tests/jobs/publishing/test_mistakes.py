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


def test_a_correction_that_comes_with_a_newer_month_is_told_in_time(clock):
    bank = clock.bank
    bank.define(**TERMS, approval=True, cutoff_hours=48)
    bank.ingest(slipped())
    clock.reach("2031-02-19T10:00:00")
    analyst = bank.api("analyst")
    first = approve(analyst).json()["id"]
    old = ("INDPRO", "2001-05")
    routine = economy.values("2007-03") | {FEBRUARY: economy.values("2007-02")[FEBRUARY] * 1.004}
    routine[old] += 0.1
    assert bank.ingest(economy.native(routine), "--dry-run")["errata_due"] == []
    (due,) = bank.ingest(month("2007-03"))["errata_due"]
    assert (due["draft"], due["series"], told(bank)) == (first, "INDPRO", [first])

    bank.work()
    analyst.post(f"/v1/indexes/ca/drafts/{first}/reject").raise_for_status()
    bank.work()
    (second,) = pending(analyst)
    # The rejection has moved the cut-off once. It does not move it for what comes later.
    later = economy.values("2007-04")
    bank.ingest(economy.native(later | {("PAYEMS", "2007-02"): later["PAYEMS", "2007-02"] + 5}))
    bank.work()
    assert approve(analyst).json()["id"] == second["id"]
    clock.reach(UTC[0])
    (vintage,) = official(analyst)
    used = analyst.get(f"/v1/indexes/ca/vintages/{vintage['number']}").json()["releases"]
    assert max(used) == 3


def test_a_draft_tells_of_a_later_adoption_and_is_made_again_when_rejected(clock):
    bank = clock.bank
    bank.define(**TERMS, approval=True)
    bank.ingest(month("2007-02"))
    clock.reach("2031-02-19T12:00:00")
    analyst = bank.api("analyst")
    path = f"/v1/indexes/ca/drafts/{approve(analyst).json()['id']}"
    stamp = analyst.get(path).json()["stamp"]
    bank.run("reestimate", "ca", "--adopt", "--force")
    bank.work()
    standing = analyst.get(path).json()
    assert (standing["status"], standing["adopted_since"]) == ("pending", 2)
    assert "adopted estimation 2" in analyst.post(f"{path}/approve?seen={stamp}").json()["detail"]

    def rejected_and_made_again():
        (old,) = pending(analyst)
        analyst.post(f"/v1/indexes/ca/drafts/{old['id']}/reject").raise_for_status()
        bank.work()
        return analyst.get(f"/v1/indexes/ca/drafts/{approve(analyst).json()['id']}").json()

    assert rejected_and_made_again()["estimation"] == 2
    bank.ingest(month("2007-03"))
    bank.work()
    assert rejected_and_made_again()["observations"][-1]["period"] == "2007-03"


def test_a_change_is_previewed_while_an_approved_erratum_waits(clock):
    bank = clock.bank
    bank.ingest(slipped())
    bank.work()
    bank.define(**TERMS, approval=True)
    bank.ingest(month("2007-02"))
    bank.ingest(month("2007-03"))
    clock.reach("2031-02-19T12:00:00")
    analyst = bank.api("analyst")
    analyst.post(ERRATA, json={"period": "2007-02", "reason": "A slip"}).raise_for_status()
    draft = approve(analyst).json()["id"]

    file = bank.file(f'sample_start = "1990-01"\n{bank.run("definition", "ca")}'.encode())
    report = bank.json("preview", "ca", "--definition", file)
    assert f"Draft {draft} is approved" in str(report["warnings"])
    assert analyst.get("/v1/indexes/ca").json()["version"] == 2
    bank.run("define", file)
    bank.work()
    made = analyst.get(f"/v1/indexes/ca/drafts/{pending(analyst)[0]['id']}").json()
    assert made["erratum"]["reason"] == "A slip"
    assert made["observations"][-1]["growth"] == report["observations"][-1]["growth"]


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
