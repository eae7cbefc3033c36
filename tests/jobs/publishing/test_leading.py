"""The leading series of a Markov-switching index, in the service."""

import pytest

from conjuncture.jobs.findings import release_rulings
from conjuncture.jobs.publishing.verification import verify
from tests.support import economy
from tests.support.bank import frozen

SPREAD = "T10YFFM"
LEADING = [{"series": SPREAD, "transform": "rate"}]


def spread(through, released=None, change=lambda period, value: value):
    values = economy.values(through, series=[SPREAD])
    changed = {key: change(key[1], value) for key, value in values.items()}
    return economy.native(changed, released or economy.released(through))


def statuses(bank, index):
    return {row["period"]: row["status"] for row in bank.export(index=index)}


def found(bank, through):
    bank.ingest(spread(through))
    bank.found(through, leading=LEADING)


def test_a_replay_starts_before_the_first_release_of_a_leading_series(bank):
    bank.ingest(spread("2007-02"))
    bank.found("2007-01", "2007-02", leading=LEADING)
    first, second = (bank.json("outlook", "ca", "--vintage", n) for n in (1, 2))
    assert "does without T10YFFM" in first["notes"][0] and first["drivers"][0]["through"] is None
    assert second["notes"] == [] and second["drivers"][0]["effect_12"] > 0.05
    assert SPREAD not in bank.api().get("/v1/indexes/ca/vintages/1").json()["data_through"]
    assert bank.json("changes", "ca")["columns"]["recession_within_12"]["parameters"] > 0.05
    assert "Verified" in bank.run("verify")


def test_a_leading_series_neither_holds_nor_hastens_the_freeze(bank):
    found(bank, "2007-01")
    bank.ingest(economy.release("2007-02"))
    bank.run("publish", "ca", "--as-of", "2007-03-31")
    assert statuses(bank, "ca")["2007-02"] == "frozen"
    # Income is late by months on the spread's clock, but no component has come to show it.
    bank.ingest(economy.release("2007-03", series=["INDPRO", "PAYEMS"]))
    bank.ingest(spread("2007-09"))
    bank.run("publish", "ca")
    assert list(statuses(bank, "ca").items())[-1] == ("2007-03", "provisional")


@pytest.mark.parametrize(
    "slip", [lambda month, x: 1000 * x if month == "2007-02" else x, lambda _, x: 100 * x]
)
def test_a_suspect_release_of_a_leading_series_is_set_aside_until_accepted(bank, slip):
    def through():
        return bank.json("outlook", "ca")["drivers"][0]["through"]

    found(bank, "2007-01")
    bank.ingest(spread("2007-02", change=slip))
    (suspect,) = (one["id"] for one in bank.json("releases", "list") if one["suspicions"])
    bank.ingest(economy.release("2007-02"))
    bank.run("publish", "ca")
    assert (statuses(bank, "ca")["2007-02"], through()) == ("frozen", "2007-01")
    # No frozen value used it, so withdrawing it calls for no erratum.
    with (service := bank.service()).transaction() as db:
        assert (
            release_rulings.decide(db, service.config, suspect, "withdrawn", "", "test").errata_due
            == []
        )
    bank.run("releases", "accept", suspect)
    bank.run("publish", "ca")
    assert through() == "2007-02"
    assert "Verified" in bank.run("verify")


def test_the_outlook_freezes_reaches_every_reader_and_is_verified(bank):
    found(bank, "2007-01")
    said, api = bank.json("outlook", "ca"), bank.api()
    supposed = bank.json("what-if", "ca", f"{SPREAD}=3")
    before, after = (supposed[f"{n}_outlook"] for n in ("baseline", "hypothetical"))
    assert before["outlook"] == said["outlook"]
    assert after["recession_within"]["12"] < said["recession_within"]["12"] - 0.03

    bank.ingest(economy.release("2008-06", series=[*economy.SERIES, SPREAD]))
    bank.run("publish", "ca")
    year = said["recession_within"]["12"]
    assert float(frozen(bank.export())["2007-01"]["recession_within_12"]) == year
    query = {"series_id": "ca.recession_within_12", "file_type": "json"}
    fred = api.get("/fred/series/observations", params=query).json()["observations"]
    assert float(next(one for one in fred if one["date"] == "2007-01-01")["value"]) == year
    span = ("--start", "2007-01", "--end", "2007-01")
    record = {one["column"]: one for one in bank.json("outcomes", "ca", *span)["outcomes"]}
    hindsight = {row["period"]: row for row in bank.export("--view", "revised")}
    assert record["recession_in_12"]["forecast"] == said["outlook"][-1]["recession_probability"]
    assert record["recession_in_12"]["outcome"] == pytest.approx(
        float(hindsight["2008-01"]["recession_probability"])
    )

    with bank.service().transaction() as db:
        db.exec_driver_sql("SET LOCAL session_replication_role = replica")
        db.exec_driver_sql(
            "UPDATE vintages SET details = "
            "jsonb_set(details::jsonb, '{outlook,5,recession_probability}', '0.5')::json"
        )
    with bank.service().transaction() as db:
        assert "outlook 6 recession_probability is stored as 0.5" in "\n".join(verify(db).faults)


def slipped(through):
    return spread(through, change=lambda month, x: 1000 * x if month == through else x)


def test_withdrawing_a_release_that_was_set_aside_leaves_the_draft_standing(bank):
    found(bank, "2007-01")
    bank.define(leading=LEADING, approval=True)
    suspect = bank.ingest(slipped("2007-02"))["releases"][0]["id"]
    bank.ingest(economy.release("2007-02"))
    bank.run("publish", "ca")
    bank.run("releases", "withdraw", suspect)
    assert bank.api("analyst").post("/v1/indexes/ca/drafts/1/approve").json().get("vintage") == 2
    assert "Verified" in bank.run("verify")


def test_four_eyes_counts_a_release_when_it_is_used_and_not_while_it_is_set_aside(bank):
    def approval(draft):
        return sender.post(f"/v1/indexes/ca/drafts/{draft}/approve").status_code

    found(bank, "2007-01")
    bank.define(leading=LEADING, approval=True, four_eyes=True)
    sender = bank.api("analyst", "Sender")
    suspect = sender.post("/v1/releases", content=slipped("2007-02")).json()["releases"][0]["id"]
    bank.ingest(economy.release("2007-02"))
    bank.run("publish", "ca")
    assert approval(1) == 200
    bank.run("releases", "accept", suspect)
    bank.run("publish", "ca")
    assert approval(2) == 403


def test_a_follower_waits_for_a_leader_that_had_no_release_of_a_shared_leading_series(bank):
    bank.ingest(spread("2007-02"))
    bank.ingest(economy.release("2007-01"))
    bank.define(leading=LEADING)
    bank.run("publish", "ca", "--as-of", "2007-03-01")
    component = [*economy.DEFINITION["component"], {"series": SPREAD, "transform": "difference"}]
    bank.define(id="twin", component=component, release_with="ca")
    assert "draft 1" in bank.run("publish", "twin").lower()
    bank.run("publish", "ca")
    assert statuses(bank, "twin")["2007-01"] == "frozen"
