"""Make the data files of commit 1ff498a. Copy this folder into a checkout of it, and run there:

    python -m tests.released.record

The files are never made again with later code: they are what users have. Those of 6caca6a were
made by this script as it stood in 1ff498a.
"""

import csv
import json
import tempfile
import tomllib
from importlib.resources import files
from pathlib import Path
from unittest.mock import patch

import tomli_w

from conjuncture.core import accounts, periods
from tests.released import interface, results
from tests.released.releases import PRESETS
from tests.released.releases import SECOND as RELEASE
from tests.support import economy
from tests.support.bank import bearer
from tests.support.clock import shifted
from tests.support.cluster import Cluster

STORED = ["2019-12", "2020-03", "2020-05"]
NEXT = ["2020-06", "2020-07", "2020-12"]
"""The last is a year after the first fit, so that every model is estimated again."""
HOLES = {("INDPRO", "2003-08"), ("W875RX1", "2020-02"), ("PAYEMS", "2020-09")}

MAIN = {"output": "INDPRO", "jobs": "PAYEMS", "income": "W875RX1", "sales": "CMRMTSPLx"}
COPIES = MAIN | {"orders": "AMDMNOx", "permits": "PERMIT"}
"""The live indexes' series. They are the US ones a year later, so that 2020 is a calm year."""


def us_releases(months, since):
    """The demo's data through each month, released at the end of the next. Sales come later."""
    lines = ["series,period,value,released_at"]
    for month in map(periods.month, months):
        for name in ("us-monthly.csv", "us-quarterly.csv"):
            for row in csv.DictReader((files("conjuncture") / "demo" / name).open()):
                end = periods.last_month(*periods.parse(period := row.pop("period")))
                lines += (
                    f"{series},{period},{value},{periods.last_day(month + 1)}"
                    for series, value in row.items()
                    if value and (series, period) not in HOLES
                    if periods.month(since) <= end <= month - (series == "CMRMTSPLx")
                )
    return "\n".join(lines) + "\n"


def live_release(month, names=MAIN, since="2020-01", **slips):
    """Through `month`, with sales a month behind. A slip multiplies a series' newest value."""
    found = {}
    for name in names:
        last = periods.month(month) - (name == "sales")
        span = (periods.label(last - 12), periods.label(periods.month(since) - 12))
        for (_, period), value in economy.values(*span, [COPIES[name]]).items():
            found[name, periods.label(periods.month(period) + 12)] = value
        found[name, periods.label(last)] *= slips.get(name, 1)
    return economy.native(found)


def define(bank, document):
    bank.run("define", bank.file(tomli_w.dumps(document).encode()))


def replay_the_presets(bank):
    bank.ingest(us_releases(STORED, "1999-01").encode())
    for name in (*PRESETS, "us-broad"):
        bank.run("define", "--preset", name)
    us = tomllib.loads((files("conjuncture") / "presets/us.toml").read_text())
    define(bank, us | {"id": "us-anchored", "anchor": "GDPC1"})
    for name in RELEASE.replayed:
        bank.run("replay", name)


class Desk:
    """Half a year at a bank. Ana and Ben use keys, and Carl the command line."""

    def __init__(self, clock, keys):
        self.clock, self.bank, self.keys, self.api = clock, clock.bank, keys, clock.bank.api()

    def post(self, person, route, **request):
        answer = self.api.post(f"/v1/{route}", headers=bearer(self.keys[person]), **request)
        return answer.raise_for_status().json()

    def send(self, day, content):
        self.clock.reach(f"2020-{day}T12:00:00")
        (release,) = self.post("ana", "releases", content=content)["releases"]
        self.bank.work()
        return release["id"]

    def approve(self, *indexes):
        for index in indexes:
            drafts = self.bank.json("drafts", "list", index)
            (number,) = (draft["id"] for draft in drafts if draft["status"] == "pending")
            self.post("ben", f"indexes/{index}/drafts/{number}/approve")
        self.bank.work()

    def dismiss(self, period):
        self.bank.run("errata", "dismiss", "dismissed", period, "--reason", "Too small to matter.")

    def start(self, name, gate=None, **settings):
        """The first vintage passes no gate, which spares the backup a draft of all history."""
        components = [{"series": series} for series in MAIN]
        document = {"id": name, "model": "markov-switching", "component": components} | settings
        define(self.bank, document)
        self.bank.run("publish", name)
        if gate:
            define(self.bank, document | gate)

    def begin(self):
        """Orders stop, so that `outlook` has a stale series and months that lacked it."""
        self.send("04-30", live_release("2020-01", ["orders"], since="2006-01"))
        self.send("04-30", live_release("2020-03", [*MAIN, "permits"], since="2006-01"))
        # The form under which one series' slip does most harm.
        self.start("corrected", form="robust")
        self.start("dismissed", form="robust")
        components = [{"series": series} for series in ("income", "orders", "sales")]
        leading = [{"series": "permits"}]
        self.start("outlook", component=components, leading=leading, schedule="0 6 1 * *")

    def rule_on_suspect_releases(self):
        """One is withdrawn, one is accepted, and one of a leading series stays set aside."""
        slip = self.send("05-20", live_release("2020-04", ["income"], income=1000))
        self.bank.run("releases", "withdraw", slip, "--reason", "In thousands.")
        jump = self.send("05-21", live_release("2020-02", ["orders"], orders=0.1))
        self.post("ben", f"releases/{jump}/accept", json={"reason": "A plant closed."})
        self.send("05-22", live_release("2020-04", ["permits"], permits=100))
        self.send("05-30", live_release("2020-04"))

    def correct_a_slip_quickly(self):
        self.send("06-30", live_release("2020-05", output=0.967))
        self.approve("corrected", "dismissed")
        self.send("07-01", live_release("2020-05", ["output"]))
        self.bank.run("errata", "add", "corrected", "2020-04", "--reason", "Digits were swapped.")
        self.dismiss("2020-04")

    def let_a_slip_through(self):
        """Next month's release revises it."""
        self.send("07-30", live_release("2020-06", jobs=0.99))
        self.approve("corrected", "dismissed")

    def announce_dates(self):
        """The first date is missed."""
        dates = [f"2020-{month}-05T10:00:00" for month in ("08", "09", "10", "11")]
        calendar = {"calendar": dates, "timezone": "Europe/Berlin", "cutoff_hours": 48}
        self.start("official", calendar | {"approval": True, "four_eyes": True})
        short = {"model": "nieto-melo", "sample_start": "2008-01"}
        self.start("follower", {"release_with": "official"}, **short)
        self.start("embargoed", {"embargo": "0 9 10 * *"}, **short)
        self.clock.reach("2020-08-05T09:00:00")

    def withdraw_what_froze(self):
        self.send("08-29", live_release("2020-07", ["output", "jobs", "income"]))
        self.dismiss("2020-05")
        wrong = self.send("08-30", live_release("2020-07", ["sales"], sales=1.005))
        self.bank.run("releases", "withdraw", wrong, "--reason", "The agency recalled it.")
        self.send("08-31", live_release("2020-07", ["sales"]))
        self.dismiss("2020-06")

    def serve_a_date(self):
        self.clock.reach("2020-09-04T12:00:00")
        self.approve("official")
        self.clock.reach("2020-09-05T08:00:00")

    def leave_work_undone(self):
        """Drafts wait on a doubt, for four eyes, for a leader and for an embargo. One is held."""
        self.clock.reach("2020-09-30T11:00:00")
        self.bank.ingest(live_release("2020-08", ["income"]))
        self.send("09-30", live_release("2020-08", output=0.96))
        self.send("10-01", live_release("2020-03", ["orders"], since="2020-03", orders=1000))
        self.clock.reach("2020-10-04T12:00:00")


def make_backup(clock):
    bank = clock.bank
    clock.set("2020-04-30T09:00:00")
    keys = {name: bank.key("analyst", name.title()) for name in ("ana", "ben", "carl")}
    keys["admin"] = bank.key("admin", "fixture")
    desk = Desk(clock, keys)
    desk.begin()
    desk.rule_on_suspect_releases()
    desk.correct_a_slip_quickly()
    desk.let_a_slip_through()
    desk.announce_dates()
    desk.withdraw_what_froze()
    desk.serve_a_date()
    desk.leave_work_undone()
    replay_the_presets(bank)
    bank.run("backup", RELEASE.folder / "backup.zip")
    return keys


def observe(clock, keys):
    """What the release itself makes of its backup."""
    bank = clock.bank
    clock.set(RELEASE.now)
    bank.run("restore", RELEASE.folder / "backup.zip")
    api = bank.api()
    api.headers.update(bearer(keys["admin"]))
    expected = {
        "keys": keys,
        "exports": results.exports(bank.run, RELEASE.indexes, RELEASE.views),
        "records": results.records(api, RELEASE.indexes),
    }
    names = sorted(interface.names(RELEASE, bank.run, api))
    (RELEASE.folder / "interface.txt").write_text("".join(f"{name}\n" for name in names))
    print(bank.run("verify"))
    expected["next"] = RELEASE.go_on(RELEASE, clock, keys)
    print(bank.run("verify"))
    (RELEASE.folder / "expected.json").write_text(json.dumps(expected, indent=1) + "\n")


def main():
    (RELEASE.folder / "backup.zip").unlink(missing_ok=True)
    (RELEASE.folder / "next.csv").write_text(us_releases(NEXT, "2020-04"))
    (RELEASE.folder / "next-live.csv").write_bytes(live_release("2020-09"))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        cluster = Cluster(folder)
        try:
            as_carl = patch.object(accounts, "name", return_value="carl")
            with shifted(cluster, folder / "a") as clock, as_carl:
                keys = make_backup(clock)
            with shifted(cluster, folder / "b") as clock:
                observe(clock, keys)
        finally:
            cluster.close()


if __name__ == "__main__":
    main()
