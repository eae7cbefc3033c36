"""What each kind of finding stops, and what a ruling applies to."""

from typing import get_args

import pytest

from conjuncture.core import findings, periods
from conjuncture.core.findings import RULES, Finding, Kind, Rule
from conjuncture.jobs.findings import run_checks, wrong_inputs
from conjuncture.store.remarks import Remarks
from tests.support import economy

JUNE = periods.month("2019-06")


def finding(kind, period="2019-06", **more):
    fields = {"series": "INDPRO", "release": 2, "reason": "It fell"} | more
    return Finding(kind=kind, period=period, **fields)


def test_every_kind_has_a_rule():
    assert set(RULES) == set(get_args(Kind))


@pytest.mark.parametrize(
    ("kind", "period", "index", "stops"),
    [
        ("slip", "2019-06", {"in_logs": True, "frozen_through": JUNE}, "run"),
        ("scale", "2019-06", {"frozen_through": JUNE}, "run"),
        ("scale", "2019-06", {"in_logs": True}, "nothing"),
        ("break", "2019-06", {"in_logs": True}, "run"),
        ("break", "2019-06", {"frozen_through": JUNE - 1}, "run"),
        ("break", "2019-06", {"frozen_through": JUNE}, "nothing"),
        ("break", "2019-Q2", {"frozen_through": JUNE - 1}, "run"),
        ("break", "2019-Q2", {"frozen_through": JUNE}, "nothing"),
        ("improbable", "2019-06", {"in_logs": True, "frozen_through": JUNE}, "publication"),
        ("corrected", "2019-06", {}, "nothing"),
    ],
)
def test_what_a_finding_stops_depends_on_its_kind_and_on_the_index(kind, period, index, stops):
    assert finding(kind, period).stops(**index) == stops


def test_remarks_keep_a_findings_kind_and_answers_keep_their_fields():
    remarks = Remarks(doubts=[finding("revision", size=4.0), finding("improbable")])
    assert Remarks.of(remarks.stored()) == remarks
    assert list(remarks.model_dump()["doubts"][0]) == [
        "series",
        "period",
        "release",
        "size",
        "reason",
    ]


def test_remarks_that_were_stored_without_kinds_are_read():
    doubts = [finding("improbable", size=-4.0), finding("revision")]
    assert Remarks.of({"doubts": [doubt.model_dump() for doubt in doubts]}).doubts == doubts


@pytest.fixture
def checked(bank, monkeypatch):
    """An index with a month to freeze, and one more check, which always finds something."""
    bank.found("2019-05", starts=1)
    bank.ingest(economy.release("2019-06"))
    checks = (*run_checks.CHECKS, lambda *_: [finding("revision")])
    monkeypatch.setattr(run_checks, "CHECKS", checks)
    return bank


def test_a_new_check_makes_the_run_a_draft(checked):
    assert "Draft 1 of ca waits" in checked.run("publish", "ca")
    (hold,) = checked.json("releases", "holds")
    assert (hold["index"], hold["release"], hold["reason"]) == ("ca", 2, "It fell")


def test_accepting_its_release_settles_a_new_checks_finding(checked):
    checked.run("releases", "accept", 2)
    assert "Published vintage 2" in checked.run("publish", "ca")


def test_a_finding_that_stops_nothing_is_only_told(checked, monkeypatch, capsys):
    monkeypatch.setitem(findings.RULES, "revision", Rule("nothing"))
    assert "Published vintage 2" in checked.run("publish", "ca")
    assert "It fell (release 2)" in capsys.readouterr().err


@pytest.fixture
def corrected(bank):
    """Two indexes froze June on a value that has been corrected, and `ca` has dismissed that."""
    bank.found("2019-05", "2019-06", starts=1)
    bank.define(id="twin", starts=1)
    bank.run("replay", "twin")
    bank.ingest(economy.native({("INDPRO", "2019-06"): 102.0}, "2019-08-01"))
    bank.run("errata", "dismiss", "ca", "2019-06")
    return bank


def test_a_dismissal_outlives_a_change_of_wording(corrected, monkeypatch):
    worded = wrong_inputs.finding
    reworded = {"reason": "Other words"}
    monkeypatch.setattr(wrong_inputs, "finding", lambda *a: worded(*a).model_copy(update=reworded))
    assert corrected.json("errata", "due", "ca") == []
    assert [due["reason"] for due in corrected.json("errata", "due", "twin")] == ["Other words"]


def test_a_dismissal_is_no_ruling_on_the_release(corrected):
    assert {release["status"] for release in corrected.json("releases", "list")} == {"stored"}
    corrected.run("releases", "withdraw", 2)
    corrected.run("errata", "dismiss", "ca", "2019-06")
    assert corrected.json("releases", "list", "--status", "withdrawn")[0]["id"] == 2
    assert {series["releases"] for series in corrected.json("series")} == {1, 2}
