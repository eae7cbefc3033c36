"""What each released backup holds, and what its users do next."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from tests.released import results
from tests.support.bank import bearer

PRESETS = ("us", "us-nieto-melo", "us-leading", "us-reduced-rank", "us-gdp")


@dataclass(frozen=True)
class Release:
    commit: str
    method: int
    """The newest that it had."""
    now: str
    """A moment just after the backup. The tests set the database's clock to it."""
    replayed: tuple[str, ...]
    """The indexes on the US series, which `next.csv` continues."""
    live: tuple[str, ...]
    """The other indexes that have vintages."""
    views: tuple[str, ...]
    go_on: Callable
    """Carries on from the backup, and gives the cells that are then published."""

    @property
    def folder(self):
        return Path(__file__).parent / self.commit

    @property
    def indexes(self):
        return self.replayed + self.live

    @cached_property
    def expected(self):
        return json.loads((self.folder / "expected.json").read_text())


def _replay_next(release, clock):
    clock.set("2027-01-01")
    clock.bank.run("ingest", release.folder / "next.csv")
    for index in release.replayed:
        clock.bank.run("replay", index)
    return results.recent_cells(clock.bank.run, release.replayed)


def _approve_and_replay(release, clock, keys):
    clock.bank.run("drafts", "approve", "us-approved", 1)
    return _replay_next(release, clock) | results.recent_cells(clock.bank.run, ["us-approved"])


def _settle_and_replay(release, clock, keys):
    """Rule on all that waits, let the dates come, and send another month."""
    bank, api, seen = clock.bank, clock.bank.api(), {}

    def get(route):
        return api.get(f"/v1/{route}", headers=bearer(keys["admin"])).json()

    def approve(index, person):
        (draft,) = (d for d in get(f"indexes/{index}/drafts")["drafts"] if d["status"] == "pending")
        route = f"/v1/indexes/{index}/drafts/{draft['id']}/approve"
        return str(api.post(route, headers=bearer(keys[person])).status_code)

    # Ana sent a release with her key, and Carl one on the command line. Ben had no hand in it.
    seen["approvals"] = ",".join(approve("official", person) for person in ("ana", "carl", "ben"))
    approve("corrected", "ben")
    (held,) = (hold for hold in bank.json("releases", "holds") if hold["index"] == "outlook")
    bank.run("releases", "withdraw", held["release"], "--reason", "In thousands.")
    clock.reach("2020-10-05T08:00:00")
    clock.reach("2020-10-10T09:00:00")
    clock.set("2020-10-30T12:00:00")
    bank.run("ingest", release.folder / "next-live.csv")
    clock.reach("2020-10-30T13:00:00")
    bank.run("errata", "add", "corrected", "2020-05", "--reason", "Employment was too low.")

    for index in release.live:
        due = bank.json("errata", "due", index)
        drafts = bank.json("drafts", "list", index)
        seen[f"{index} due"] = ",".join(f"{d['period']} {d['series']} {d['release']}" for d in due)
        seen[f"{index} drafts"] = ",".join(draft["status"] for draft in drafts)
    seen["calendar"] = ",".join(f"{d['index']} {d['status']}" for d in get("calendar")["dates"])
    seen["holds"] = ",".join(f"{h['index']} {h['release']}" for h in get("holds")["holds"])
    # The clock runs on while the test does, so the time of a live vintage is not exact.
    cells = results.recent_cells(bank.run, release.live)
    seen |= {name: column for name, column in cells.items() if not name.endswith(" as_of")}
    return seen | _replay_next(release, clock)


FIRST = Release(
    "6caca6a",
    method=1,
    now="2026-12-22",
    replayed=PRESETS,
    live=(),
    views=("published", "revised"),
    go_on=_approve_and_replay,
)
"""Five presets, a withdrawn release, and `us-approved`, whose first vintage waits for approval."""

SECOND = Release(
    "1ff498a",
    method=2,
    now="2020-10-04T13:00:00",
    replayed=(*PRESETS, "us-broad", "us-anchored"),
    live=("corrected", "dismissed", "outlook", "official", "follower", "embargoed"),
    views=("published", "revised", "corrected"),
    go_on=_settle_and_replay,
)
"""Every preset, an anchored index, and half a year of live work, which `record.py` tells."""
