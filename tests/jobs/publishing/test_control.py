"""Four eyes, and retiring an index."""

import os
import pwd

import pytest

from conjuncture.core.errors import ConflictError, ForbiddenError
from tests.support import economy
from tests.support.clock import shifted

CA = "/v1/indexes/ca"
GUARDED = {"starts": 1, "reestimate": "never", "approval": True, "four_eyes": True}


@pytest.fixture
def desk(bank):
    """Two analysts of an index under four eyes, whose last vintage has passed its gate."""
    bank.found("2007-01", starts=1)
    bank.define(**GUARDED)
    bank.ingest(economy.release("2007-02"))
    bank.work()
    first = bank.api("analyst", "First")
    assert approve(first).json()["vintage"] == 2
    return first, bank.client(first.base_url, "analyst", "Second")


def approve(client, verb="approve"):
    newest = client.get(f"{CA}/drafts").json()["drafts"][0]
    return client.post(f"{CA}/drafts/{newest['id']}/{verb}")


def upload(bank, client):
    client.post("/v1/releases", content=economy.release("2007-03"))


def rule(bank, client):
    number = bank.ingest(economy.release("2007-03"))["releases"][0]["id"]
    client.post(f"/v1/releases/{number}/accept")


def estimate(bank, client):
    client.post(f"{CA}/estimations")
    bank.run("estimations", "adopt", "ca", bank.work()[0].result["estimation"])


def force(bank, client):
    number = bank.json("reestimate", "ca")["number"]
    client.post(f"{CA}/estimations/{number}/adopt?force=true")


def redefine(bank, client):
    client.put(CA, json=economy.DEFINITION | GUARDED | {"title": "New"}).raise_for_status()
    bank.ingest(economy.release("2007-03"))


def run(bank, client):
    bank.define(**GUARDED, schedule="manual")
    bank.ingest(economy.release("2007-03"))
    client.post(f"{CA}/vintages")


def erratum(bank, client):
    right = economy.values("2007-02")["INDPRO", "2007-02"]
    bank.ingest(economy.native({("INDPRO", "2007-02"): right * 1.004}, "2007-04-01"))
    client.post(f"{CA}/errata", json={"period": "2007-02", "reason": "A slip"}).raise_for_status()


@pytest.mark.parametrize("deed", [upload, rule, estimate, force, redefine, run, erratum])
def test_nobody_approves_a_result_in_which_they_had_a_hand(bank, desk, deed):
    first, second = desk
    deed(bank, first)
    bank.work()
    other_key = bank.client(first.base_url, "admin", "first")
    refusals = [approve(first), approve(other_key), approve(other_key, "release")]
    assert [answer.status_code for answer in refusals] == [403] * 3
    assert "someone else must approve" in refusals[0].json()["detail"]
    assert first.get(f"{CA}/latest").json()["vintage"] == 2
    assert approve(second).json()["vintage"] == 3


def test_only_an_admin_loosens_a_gate(bank, desk):
    analyst, _ = desk
    tight = GUARDED | {"embargo": "2999-01-01", "visibility": "readers"}
    analyst.put(CA, json=economy.DEFINITION | tight).raise_for_status()
    for looser in (
        {"four_eyes": False},
        {"four_eyes": False, "approval": False},
        {"embargo": "2998-01-01"},
        {"embargo": None},
        {"visibility": "public"},
        {"retired": True},
    ):
        assert analyst.put(CA, json=economy.DEFINITION | tight | looser).status_code == 403, looser
    assert analyst.post(f"{CA}/retire").status_code == 403
    assert bank.client(analyst.base_url, "admin").put(CA, json=economy.DEFINITION).is_success


def test_an_analyst_cannot_bring_a_date_forward_in_two_steps(bank, desk):
    analyst, _ = desk

    def announce(*dates):
        return analyst.put(CA, json=economy.DEFINITION | GUARDED | {"calendar": dates}).status_code

    assert announce("2998-01-01", "2999-01-01") == 200
    assert [announce("2001-01-01"), announce("2998-01-01"), announce("2997-01-01")] == [403] * 3
    assert [announce("2999-01-01"), announce("2999-02-01")] == [200, 200]


def test_only_an_admin_parts_an_index_from_one_under_four_eyes(bank, desk):
    analyst, _ = desk
    twin = economy.DEFINITION | {"id": "twin"}
    analyst.put("/v1/indexes/twin", json=twin | {"release_with": "ca"}).raise_for_status()
    assert analyst.put("/v1/indexes/twin", json=twin).status_code == 403
    assert analyst.post("/v1/indexes/twin/retire").is_success


def test_a_ruling_made_before_its_release_was_known_still_counts(cluster, tmp_path):
    with shifted(cluster, tmp_path / "home") as clock:
        bank = clock.bank
        clock.set("2031-02-01T00:00:00")
        bank.found("2007-01", starts=1)
        bank.define(**GUARDED)
        first = bank.api("analyst", "First")
        second = bank.client(first.base_url, "analyst", "Second")
        ahead = bank.ingest(economy.native(economy.values("2007-03"), "2031-02-10"))
        first.post(f"/v1/releases/{ahead['releases'][0]['id']}/accept").raise_for_status()
        bank.ingest(economy.release("2007-02"))
        bank.work()
        assert approve(second).json()["vintage"] == 2
        clock.reach("2031-02-11T00:00:00")
        assert [approve(first).status_code, approve(second).status_code] == [403, 200]


def test_the_command_line_knows_its_user_whatever_the_environment_says(bank, desk, monkeypatch):
    bank.ingest(economy.release("2007-03"))
    bank.work()
    for variable in ("LOGNAME", "USER", "LNAME", "USERNAME"):
        monkeypatch.setenv(variable, "someone-else")
    with pytest.raises(ForbiddenError, match=pwd.getpwuid(os.getuid()).pw_name):
        bank.run("drafts", "approve", "ca", 2)


def test_a_retired_index_stops_running_stays_readable_and_names_its_successor(bank):
    bank.found("2007-01", starts=1)
    bank.define(id="next", starts=1, schedule="manual")
    before = bank.export()
    bank.run("retire", "ca", "--successor", "next")
    bank.define(starts=1)
    bank.ingest(economy.release("2007-02"))
    assert bank.work() == []
    for command in ("publish", "replay", "reestimate"):
        with pytest.raises(ConflictError, match="retired"):
            bank.run(command, "ca")
    analyst = bank.api("analyst")
    assert analyst.post(f"{CA}/vintages").status_code == 409
    assert [analyst.get(CA).json()[name] for name in ("retired", "successor")] == [True, "next"]
    assert bank.export() == before
    assert bank.run("verify").startswith("Verified")
    bank.define(starts=1, retired=False)
    assert "vintage 2" in bank.run("publish", "ca")


def test_what_was_done_with_a_key_still_counts_once_it_is_revoked(bank, desk):
    first, _ = desk
    upload(bank, first)
    bank.work()
    bank.run("keys", "revoke", 1)
    assert approve(bank.client(first.base_url, "analyst", "First")).status_code == 403
