"""The numbers that are compared, read in the same way from the released code and from today's."""

import csv
import hashlib
import io
from pathlib import Path

FOLDER = Path(__file__).parent
INDEXES = ["us", "us-nieto-melo", "us-leading", "us-reduced-rank", "us-gdp", "us-approved"]
"""The last has no vintage, only a draft that waits for approval."""


def columns(text):
    header, *rows = csv.reader(io.StringIO(text))
    return dict(zip(header, zip(*rows, strict=True), strict=True))


def exports(run):
    """A hash of each column of each view, over all vintages."""
    return {
        f"{index} {view} {name}": hashlib.sha256(",".join(cells).encode()).hexdigest()[:16]
        for index in INDEXES[:-1]
        for view in ("published", "revised")
        for name, cells in columns(
            run("export", index, "--all-vintages", "--detail", "--view", view)
        ).items()
    }


def go_on(run):
    """Approve the draft and publish the next months. Gives every vintage's cells from May 2020."""
    run("drafts", "approve", INDEXES[-1], 1)
    run("ingest", FOLDER / "next.csv")
    for index in INDEXES[:-1]:
        run("replay", index)
    return {
        f"{index} {name}": ",".join(cells)
        for index in INDEXES
        for name, cells in columns(
            run("export", index, "--all-vintages", "--detail", "--start", "2020-05")
        ).items()
    }
