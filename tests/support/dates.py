"""Three announced dates, and what tests ask about them."""

import json

from tests.support import economy

# Berlin moves to summer time on 30 March 2031.
LOCAL = ["2031-02-20T10:00:00", "2031-03-20T10:00:00", "2031-04-17T10:00:00"]
UTC = ["2031-02-20T09:00:00Z", "2031-03-20T09:00:00Z", "2031-04-17T08:00:00Z"]
QUICK = {"starts": 1, "reestimate": "never"}
TERMS = QUICK | {"calendar": LOCAL, "timezone": "Europe/Berlin"}
MONTHLY = QUICK | {"embargo": "0 9 20 * *"}
WITH_SALES = {"component": [{"series": name} for name in economy.WITH_SALES]}


def month(through):
    return economy.native(economy.values(through))


def alarms(bank):
    bodies = [json.loads(body) if isinstance(body, str) else body for body in bank.notices()]
    return [(b["type"], b["data"]["date"]) for b in bodies if b["type"].startswith("calendar.")]


def official(client, index="ca"):
    return client.get(f"/v1/indexes/{index}/vintages?official=true").json()["vintages"]


def last_month(bank, index="ca"):
    return bank.export(index=index)[-1]["period"]


def pending(client, index="ca"):
    drafts = client.get(f"/v1/indexes/{index}/drafts").json()["drafts"]
    return [draft for draft in drafts if draft["status"] == "pending"]


def approve(client, index="ca"):
    (draft,) = pending(client, index)
    return client.post(f"/v1/indexes/{index}/drafts/{draft['id']}/approve")


def slip(bank):
    """February 2007 freezes on a wrong value. Gives the notice for when that is corrected."""
    right = economy.values("2007-02")
    bank.ingest(economy.native(right | {("INDPRO", "2007-02"): right["INDPRO", "2007-02"] * 1.004}))
    bank.work()
    return {"period": "2007-02", "reason": "A slip", "inputs": ["INDPRO@2007-02"]}


def sales(through, released_at=None):
    """A series that the index `ca` does not use."""
    return economy.native(economy.values(through, series=["CMRMTSPLx"]), released_at)
