"""From each economy's files to a preview by the commands, and its dating beside listed components.

Both indexes are scored on the months that they share. The times include an empty data folder's
first start and the start of each command.
"""

import io
import tempfile
import time
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import tomli_w

from tests.support.cluster import installation
from tests.support.reference import reference


def run(bank, *arguments):
    done = bank.shell(*arguments)
    if done.returncode or "It would not be published" in done.stderr:
        raise RuntimeError(done.stderr)
    return done.stdout


def probability(bank, definition):
    run(bank, "define", bank.file(definition.encode(), "index.toml"))
    table = run(bank, "preview", tomllib.loads(definition)["id"])
    return pd.read_csv(io.StringIO(table), index_col="period")["recession_probability"]


def listed(folder, anchor):
    components = pd.read_csv(folder / "components.csv").to_dict("records")
    return tomli_w.dumps(
        {"id": "listed", "model": "markov-switching", **anchor, "component": components}
    )


def scores(folder):
    with tempfile.TemporaryDirectory() as home, installation(Path(home)) as bank:
        began = time.perf_counter()
        run(bank, "ingest", folder / "monthly.csv", folder / "quarterly.csv")
        paths = {
            "proposed": probability(bank, run(bank, "propose", "--id", "a", "--anchor", "gdp"))
        }
        seconds = time.perf_counter() - began
        paths["listed"] = probability(bank, listed(folder, {"anchor": "gdp"}))
        paths["proposed, no anchor"] = probability(bank, run(bank, "propose", "--id", "b"))
        paths["listed, no anchor"] = probability(bank, listed(folder, {}))
    table = pd.DataFrame(paths).dropna()
    spells = pd.read_csv(folder / "recessions.csv").to_numpy()
    truth = np.any([(table.index > peak) & (table.index <= end) for peak, end in spells], axis=0)
    return {**(table.sub(truth, axis=0) ** 2).mean(), "constant": truth.var(), "seconds": seconds}


def main():
    folders = sorted(path.parent for path in reference("data/economies").glob("*/components.csv"))
    table = pd.DataFrame({folder.name: scores(folder) for folder in folders}).T
    table.loc["mean"] = table.mean()
    print(table.round(4).to_string())


if __name__ == "__main__":
    main()
