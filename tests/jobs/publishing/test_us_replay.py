"""The real US vintages, from the files to the outside score."""

import re
import subprocess
import sys

from tests.support.reference import reference


def test_the_real_time_replay_holds_nothing_thaws_nothing_and_beats_chauvet_piger(bank):
    stored = bank.json("ingest", reference("data/us/fred-md-vintages.zip"))["releases"]
    assert [release["status"] for release in stored] == ["stored"] * 323
    bank.run("define", "--preset", "us")
    bank.run("replay", "us")
    score = subprocess.run(
        [sys.executable, reference("tools/score.py")],
        input=bank.run("export", "us", "--all-vintages"),
        capture_output=True,
        text=True,
        check=True,
    ).stdout
    theirs, ours, _, earlier = map(float, re.findall(r"Brier (\S+)", score))
    # The model's page gives 0.0437, 0.0076 and 0.0204. The margin is for other processors.
    assert theirs == 0.0437
    assert ours <= 0.008
    assert earlier <= 0.021
    assert re.search(r"323 vintages, \d+ frozen months, 0 changed", score)
    (april,) = bank.export("--start", "2020-04", "--end", "2020-04", index="us")
    assert -20 < float(april["growth"]) < -8
