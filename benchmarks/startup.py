"""How long commands take to start, beside another checkout: `python -m benchmarks.startup DIR`."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.released.results import FOLDER
from tests.support.reference import ROOT


def seconds(checkout: Path, home: str, *arguments: str) -> float:
    environment = os.environ | {"PYTHONPATH": str(checkout / "src"), "CONJUNCTURE_HOME": home}
    command, began = [sys.executable, "-m", "conjuncture", *arguments], time.perf_counter()
    subprocess.run(command, env=environment, check=True, capture_output=True)
    return time.perf_counter() - began


def main() -> None:
    with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
        sides = [(ROOT, first), (Path(sys.argv[1]), second)]
        for side in sides:
            seconds(*side, "restore", str(FOLDER / "backup.zip"))
        for arguments in (["--version"], ["--help"], ["export", "us"]):
            rounds = [[seconds(*side, *arguments) for side in sides] for _ in range(7)]
            ours, theirs = map(statistics.median, zip(*rounds, strict=True))
            print(f"{' '.join(arguments)}: {ours:.2f} s, {ours / theirs:.2f} of {theirs:.2f} s")


if __name__ == "__main__":
    main()
