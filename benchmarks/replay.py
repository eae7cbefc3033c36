"""`conjuncture replay us` on the real vintages, as a user runs it, beside one statsmodels fit.

Run as `python -m benchmarks.replay`. Times are by the wall clock, so use an idle machine.
"""

import os
import subprocess
import tempfile
import time
from pathlib import Path

from benchmarks.markov_switching import linear_model, statsmodels_fit
from benchmarks.measure import Figure, report
from tests.support.bank import COMMAND
from tests.support.cluster import installation
from tests.support.reference import reference

MOST_MEGABYTES = 500


def replay(bank):
    """Seconds and peak megabytes, with the program's start and its database's."""
    for command in (
        ["ingest", reference("data/us/fred-md-vintages.zip")],
        ["define", "--preset", "us"],
        # A candidate is never used, and leaves the kernels compiled.
        ["reestimate", "us"],
    ):
        bank.shell(*command).check_returncode()
    began = time.perf_counter()
    with subprocess.Popen([*COMMAND, "replay", "us"]) as process:
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return time.perf_counter() - began, usage.ru_maxrss / 1024


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, installation(Path(folder) / "home") as bank:
        seconds, megabytes = replay(bank)
    figures = [
        Figure(
            "The US replay, against their fit", seconds, statsmodels_fit(linear_model()), at_most=7
        ),
        Figure("Its peak memory, against the limit", megabytes, MOST_MEGABYTES, "MB", at_most=1),
    ]
    raise SystemExit(report(figures))
