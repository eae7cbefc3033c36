"""Approval and embargo."""

from datetime import UTC, datetime, timedelta

import pytest

from conjuncture.core.errors import ConflictError
from conjuncture.jobs.cron import next_firing
from conjuncture.jobs.publication_settings import PublicationSettings
from tests.support import economy
from tests.support.bank import eventually


def drafted(bank, **terms):
    bank.found("2008-01")
    bank.define(**terms)
    bank.ingest(economy.release("2008-02"))
    bank.work()


def newest(bank):
    return bank.export()[-1]["period"]


def statuses(bank):
    return [draft["status"] for draft in bank.json("drafts", "list", "ca")]


def test_approval_publishes_exactly_what_the_draft_showed(bank):
    drafted(bank, approval=True)
    (shown,) = bank.json("drafts", "show", "ca", 1)["observations"]
    assert newest(bank) == "2008-01"
    assert "Draft 1" in bank.run("publish", "ca")
    waiting = datetime.now(UTC).isoformat()
    assert "vintage 2" in bank.run("drafts", "approve", "ca", 1)
    assert bank.export("--as-of", waiting)[-1]["vintage"] == "1"
    assert float(bank.export()[-1]["growth"]) == shown["growth"]
    assert "2 vintages" in bank.run("verify")
    with pytest.raises(ConflictError, match="already published"):
        bank.run("drafts", "approve", "ca", 1)


def test_a_rejected_draft_comes_back_only_when_asked_for(bank):
    drafted(bank, approval=True)
    bank.run("drafts", "reject", "ca", 1)
    bank.ingest(economy.native(economy.values("2007-01")))
    bank.work()
    assert (statuses(bank), newest(bank)) == (["rejected"], "2008-01")
    bank.run("publish", "ca")
    assert statuses(bank) == ["pending", "rejected"]


def test_newer_data_supersedes_a_draft_and_needs_its_own_approval(bank):
    drafted(bank, approval=True, embargo="2999-01-01")
    assert "still under embargo" in bank.run("drafts", "approve", "ca", 1)
    bank.ingest(economy.release("2008-03"))
    bank.work()
    assert statuses(bank) == ["pending", "superseded"]
    assert bank.json("drafts", "show", "ca", 2)["approved_by"] is None


def test_a_draft_from_a_withdrawn_release_cannot_be_approved(bank):
    drafted(bank, approval=True)
    bank.run("releases", "withdraw", 2)
    with pytest.raises(ConflictError, match="withdrawn"):
        bank.run("drafts", "approve", "ca", 1)
    bank.work()
    assert (statuses(bank), newest(bank)) == (["superseded"], "2008-01")


def test_an_embargo_ends_by_itself_and_not_before(bank):
    bank.found("2008-01")
    bank.ingest(economy.release("2008-02"))
    end = datetime.now(UTC) + timedelta(seconds=4)
    bank.define(embargo=end)
    eventually(lambda: bank.work() is not None and newest(bank) == "2008-02")
    published_at = bank.api().get("/v1/indexes/ca/vintages/2").json()["published_at"]
    assert datetime.fromisoformat(published_at) >= end


def test_taking_approval_off_a_manual_index_publishes_nothing(bank):
    drafted(bank, approval=True)
    bank.define(schedule="manual")
    bank.work()
    assert (statuses(bank), newest(bank)) == (["superseded"], "2008-01")


def test_a_replay_cannot_pass_by_approval(bank):
    drafted(bank, approval=True)
    with pytest.raises(ConflictError, match="approval"):
        bank.run("replay", "ca")


@pytest.mark.parametrize("embargo", ["30 8 * * *", "2031-07-01T08:30:00"])
def test_an_embargo_is_read_in_the_time_zone_of_the_index(embargo):
    terms = PublicationSettings(
        id="ca", model="markov-switching", embargo=embargo, timezone="America/New_York"
    )
    assert terms.timing.embargo_end(datetime(2031, 7, 1, tzinfo=UTC)) == datetime(
        2031, 7, 1, 12, 30, tzinfo=UTC
    )


@pytest.mark.parametrize("month", [3, 10])
def test_a_daily_schedule_fires_once_a_day_when_the_clocks_change(month):
    firings = [datetime(2030, month, 24, 12, tzinfo=UTC)]
    for _ in range(10):
        firings.append(next_firing("30 2 * * *", "Europe/Paris", firings[-1]))
    assert [(moment - firings[0]).days for moment in firings[1:]] == list(range(10))
