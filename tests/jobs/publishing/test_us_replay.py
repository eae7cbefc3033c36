"""The real US vintages, from the files to the outside score."""

import re
import subprocess
import sys

import pytest

from conjuncture.jobs import presets
from tests.support.reference import reference


# Method 2 gives 0.0076 and 0.0204, and its margin is for other processors.
@pytest.mark.parametrize(("method", "most", "most_earlier"), [(2, 0.008, 0.021), (3, 0.010, 0.022)])
def test_the_real_time_replay_holds_nothing_thaws_nothing_and_beats_chauvet_piger(
    bank, method, most, most_earlier
):
    stored = bank.json("ingest", reference("data/us/fred-md-vintages.zip"))["releases"]
    assert [release["status"] for release in stored] == ["stored"] * 323
    bank.define(**presets.load("us"), method=method)
    bank.run("replay", "us")
    score = subprocess.run(
        [sys.executable, reference("tools/score.py")],
        input=bank.run("export", "us", "--all-vintages"),
        capture_output=True,
        text=True,
        check=True,
    ).stdout
    theirs, ours, _, earlier = map(float, re.findall(r"Brier (\S+)", score))
    assert theirs == 0.0437
    assert ours <= most
    assert earlier <= most_earlier
    assert re.search(r"323 vintages, \d+ frozen months, 0 changed", score)
    (april,) = bank.export("--start", "2020-04", "--end", "2020-04", index="us")
    assert -20 < float(april["growth"]) < -8
