"""The operator's rule that only an admin may let an index get ahead of a gated one."""

from tests.support import economy


def test_an_analyst_has_no_way_to_an_open_copy_of_a_gated_index(bank):
    bank.found("2008-01", starts=1, schedule="manual")
    bank.define(starts=1, schedule="manual", approval=True, four_eyes=True)

    def define(client, index="copy", **changes):
        document = economy.DEFINITION | {"id": index, "starts": 1, "schedule": "manual"} | changes
        return client.put(f"/v1/indexes/{index}", json=document)

    assert define(bank.api("analyst"), "before", approval=True).json()["version"] == 1
    bank.run("retire", "before")
    bank.configure(open_copies_need_admin=True)
    analyst = bank.api("analyst")
    admin = bank.client(analyst.base_url, "admin")
    for own_gate in ({}, {"approval": True}, {"embargo": "2999-01-01"}):
        assert "only an admin may allow" in define(analyst, **own_gate).json()["detail"]
    assert analyst.get("/v1/indexes/copy").status_code == 404
    assert define(analyst, "before", retired=False).status_code == 403
    assert define(analyst, "ca", approval=True, four_eyes=True, title="Mine").is_success
    assert define(analyst, "follower", release_with="ca").is_success
    for harmless in ({"visibility": "internal"}, {"trial": True}):
        assert define(analyst, **harmless).is_success
        assert define(analyst).status_code == 403

    preview = {"preview": analyst.post("/v1/indexes/copy/preview").json()["id"]}
    bank.work()
    assert analyst.post("/v1/indexes/copy/vintages", json=preview).status_code == 403
    assert admin.post("/v1/indexes/copy/vintages", json=preview).status_code == 202

    assert define(admin, "allowed", approval=True).is_success
    assert define(analyst, "allowed", approval=True, title="A new title").is_success
    assert define(analyst, "allowed").status_code == 403
