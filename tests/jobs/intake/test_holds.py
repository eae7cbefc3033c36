"""Skipped and unfinished months, repeated facts, and revisions of what is frozen."""

import pytest

from conjuncture.core.errors import ConflictError
from conjuncture.store.ledger import Ledger
from tests.support import economy


def payrolls(through, without=(), since="1985-01"):
    values = economy.values(through, start=since, series=["PAYEMS"])
    return {key: value for key, value in values.items() if key[1] not in without}


@pytest.mark.parametrize(
    ("values", "day", "words"),
    [
        (payrolls("2011-05", since="2011-05"), "2011-06-30", "none for 2011-04"),
        (payrolls("2011-05", ["2011-04"]), "2011-06-01", "none for 2011-04"),
        (payrolls("2011-04"), "2011-04-20", "2011-04, which was not over"),
        (payrolls("2011-05", ["2011-04"]), "2011-06-30", None),
        (payrolls("2011-05", since="2011-04"), "2011-06-30", None),
    ],
)
def test_a_skipped_or_unfinished_month_is_held_and_a_declared_gap_is_not(bank, values, day, words):
    bank.ingest(economy.native(payrolls("2011-02"), "2011-03-31"))
    bank.ingest(
        economy.native(
            payrolls("2011-03"), "2011-04-19" if "not over" in str(words) else "2011-04-30"
        )
    )
    (receipt,) = bank.ingest(economy.native(values, day))["releases"]
    assert [words in reason for reason in receipt["suspicions"]] == [True] * bool(words)


def test_a_survey_that_always_comes_within_its_month_is_not_held(bank):
    for month in ("2011-03", "2011-04"):
        assert (
            bank.ingest(economy.native(payrolls(month), f"{month}-20"))["releases"][0]["status"]
            == "stored"
        )


def crash_in_three_releases(bank):
    bank.ingest(economy.release("2020-03"))
    bank.define()
    for month in ("2020-04", "2020-05", "2020-06"):
        bank.ingest(economy.release(month, series=["PAYEMS"]))


def test_a_jump_that_later_releases_repeat_is_held_once(bank):
    crash_in_three_releases(bank)
    assert [hold["release"] for hold in bank.json("releases", "holds")] == [2]
    with pytest.raises(ConflictError, match="release 3 first"):
        bank.run("releases", "withdraw", 2)
    bank.run("releases", "accept", 2)
    assert bank.json("releases", "holds") == []


def test_accepting_a_jump_clears_the_repeats_that_were_already_marked(bank, monkeypatch):
    # An earlier release of Conjuncture judged each only against those that were not suspect.
    monkeypatch.setattr(Ledger, "withdrawn", property(lambda ledger: frozenset({2, 3})))
    crash_in_three_releases(bank)
    monkeypatch.undo()
    assert [hold["release"] for hold in bank.json("releases", "holds")] == [2, 3, 4]
    bank.run("releases", "accept", 2)
    assert bank.json("releases", "holds") == []
    assert bank.json("audit", "--subject", "release 4")[0]["details"]["reason"].endswith(
        "release 2"
    )


def test_a_new_slip_behind_a_held_jump_is_held_too(bank):
    crash_in_three_releases(bank)
    slipped = payrolls("2020-07") | {("PAYEMS", "2020-07"): 139.0}
    bank.ingest(economy.native(slipped, "2020-08-31"))
    bank.run("releases", "accept", 2)
    assert [hold["release"] for hold in bank.json("releases", "holds")] == [5]


def benchmarked(through, december):
    """Income up by 7% in one December and by 2% before it."""
    return {
        (name, month): value
        * (1 if name != "W875RX1" or month > december else 1.09 if month == december else 1.02)
        for (name, month), value in economy.values(through).items()
    }


def test_a_revision_of_months_long_frozen_holds_only_an_index_that_has_not_frozen_them(bank):
    bank.found("2016-05")
    bank.define(id="unpublished")
    outcome = bank.ingest(economy.native(benchmarked("2016-06", "2014-12")))
    assert [hold["index"] for hold in outcome["holds"]] == ["unpublished"]
    assert "Published vintage 2" in bank.run("publish", "ca")


def test_a_revision_of_frozen_months_that_reaches_an_open_one_waits(bank):
    bank.found("2016-05", form="textbook", starts=1)
    values = economy.values("2016-06")
    stepped = {
        k: v * (1.3 if k[0] == "PAYEMS" and k[1] < "2016-05" else 1) for k, v in values.items()
    }
    assert bank.ingest(economy.native(stepped))["holds"] == []
    assert "Draft 1 of ca waits" in bank.run("publish", "ca")
    (hold,) = bank.json("releases", "holds")
    assert "another base" in hold["reason"]
