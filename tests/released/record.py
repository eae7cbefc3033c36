"""Make this folder's data files with a checkout of the released commit, 6caca6a.

    PYTHONPATH=CHECKOUT/src python -m tests.released.record

The files are never made again with later code: they are what users have.
"""

import csv
import json
import os
import subprocess
import sys
import tempfile
import tomllib
from importlib.resources import files
from pathlib import Path

import httpx
import tomli_w

from conjuncture.core import periods
from tests.released import interface, results
from tests.released.results import FOLDER, INDEXES

STORED = ["2019-12", "2020-03", "2020-05"]
NEXT = ["2020-06", "2020-07", "2020-12"]
"""The last is a year after the first fit, so that every model is estimated again."""
HOLES = {("INDPRO", "2003-08"), ("W875RX1", "2020-02"), ("PAYEMS", "2020-09")}


def run(*arguments):
    command = [sys.executable, "-m", "conjuncture", *map(str, arguments)]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


def releases(months, since):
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


def found(folder):
    """Five indexes with three vintages each, a withdrawn release, a waiting draft and a key."""

    def file(name, text):
        (folder / name).write_text(text)
        return folder / name

    run("ingest", file("history.csv", releases(STORED, "1988-01")))
    slip = file("slip.csv", "series,period,value\nINDPRO,2020-03,9700\n")
    run("ingest", slip, "--released-at", "2020-05-02")
    run("releases", "withdraw", len(STORED) + 1, "--reason", "a slip of the unit")
    for name in INDEXES[:-1]:
        run("define", "--preset", name)
        run("replay", name)
    us = tomllib.loads((files("conjuncture") / "presets/us.toml").read_text())
    gated = us | {"id": INDEXES[-1], "form": "textbook", "max_wait": 2}
    run("define", file("gated.toml", tomli_w.dumps(gated)))
    run("reestimate", gated["id"], "--adopt", "--force")
    run("define", file("gated.toml", tomli_w.dumps(gated | {"approval": True})))
    run("publish", gated["id"], "--as-of", "2020-06-30")
    return run("keys", "create", "--role", "admin", "--name", "fixture").strip()


def names(key):
    from conjuncture.jobs.terms import Terms

    command = [sys.executable, "-m", "conjuncture", "serve", "--api-only", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        url, headers = server.stdout.readline().split()[2], {"Authorization": f"Bearer {key}"}
        try:
            with httpx.Client(base_url=url, headers=headers, timeout=120, trust_env=False) as api:
                return interface.names(run, api, Terms)
        finally:
            server.terminate()


def main():
    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"CONJUNCTURE_HOME": folder, "LOGNAME": "fixture"}
        key = found(Path(folder))
        (FOLDER / "backup.zip").unlink(missing_ok=True)
        run("backup", FOLDER / "backup.zip")
        (FOLDER / "next.csv").write_text(releases(NEXT, "2020-04"))
        (FOLDER / "interface.txt").write_text("".join(f"{n}\n" for n in sorted(names(key))))
        expected = {"key": key, "exports": results.exports(run), "next": results.go_on(run)}
        (FOLDER / "expected.json").write_text(json.dumps(expected, indent=1) + "\n")


if __name__ == "__main__":
    main()
