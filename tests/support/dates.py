"""Three announced dates, and what tests ask about them."""

import json

from tests.support import economy

# Berlin moves to summer time on 30 March 2031.
LOCAL = ["2031-02-20T10:00:00", "2031-03-20T10:00:00", "2031-04-17T10:00:00"]
UTC = ["2031-02-20T09:00:00Z", "2031-03-20T09:00:00Z", "2031-04-17T08:00:00Z"]
QUICK = {"starts": 1, "reestimate": "never"}
TERMS = QUICK | {"calendar": LOCAL, "timezone": "Europe/Berlin"}


def month(through):
    return economy.native(economy.values(through))


def alarms(bank):
    bodies = [json.loads(body) if isinstance(body, str) else body for body in bank.notices()]
    return [(b["type"], b["data"]["date"]) for b in bodies if b["type"].startswith("calendar.")]


def official(client, index="ca"):
    return client.get(f"/v1/indexes/{index}/vintages?official=true").json()["vintages"]
