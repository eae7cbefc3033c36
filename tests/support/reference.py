"""Reference data that is kept outside the project, for tests and benchmarks."""

import csv
import io
import os
import zipfile
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from conjuncture.core import periods, times
from conjuncture.core.linking import overlay
from conjuncture.core.series import Series, SeriesKey
from conjuncture.models.history import History

ROOT = Path(__file__).resolve().parents[2]
SHARED = Path(os.environ.get("CONJUNCTURE_REFERENCE", ROOT.parent / "shared"))


def reference(relative):
    """The path of a reference file. Without it the test is skipped, except in CI."""
    path = SHARED / relative
    if not path.exists():
        reason = f"the reference file {relative} is not at {SHARED}"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return path


@cache
def us_history(archive_name="fred-md-vintages"):
    """The real FRED-MD vintages, read without the product's readers or a database."""
    snapshots = {}
    with zipfile.ZipFile(reference(f"data/us/{archive_name}.zip")) as archive:
        for name in sorted(archive.namelist()):
            released = times.end_of_day(periods.last_day(periods.month(name[:7])))
            header, _, *rows = csv.reader(io.StringIO(archive.read(name).decode()))
            rows = [row for row in rows if row and row[0]]
            for column, title in enumerate(header[1:], 1):
                values = np.array([float(row[column] or "nan") for row in rows])
                series = Series(SeriesKey(title), periods.month("1959-01"), values).trimmed()
                known = snapshots.setdefault(series.key, [])
                known.append((released, overlay(known[-1][1] if known else None, series)))
    return History(snapshots, snapshots.__getitem__)
