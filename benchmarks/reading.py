"""Reading files: time against Python's csv module, and growth with the size of the file."""

import csv
import io
import sys
import zipfile
from functools import partial

import numpy as np

from benchmarks.measure import Figure, best_time, peak_memory, report
from conjuncture.core import periods
from conjuncture.sources.reading import read
from tests.support.reference import reference

MONTHS = 1000


def native_file(rows: int) -> bytes:
    values = np.random.default_rng(0).lognormal(5, 1, rows).round(4).tolist()
    labels = [periods.label(1940 * 12 + month) for month in range(MONTHS)]
    lines = (f"s{row // MONTHS},{labels[row % MONTHS]},{values[row]}" for row in range(rows))
    return "\n".join(["series,period,value", *lines]).encode()


def bare_parse(content: bytes, skip_rows: int, skip_columns: int) -> list[list[float]]:
    """The least that any reader must do: split the cells and convert the numbers."""
    rows = list(csv.reader(io.StringIO(content.decode())))[skip_rows:]
    return [[float(cell) for cell in row[skip_columns:] if cell] for row in rows]


def long_file() -> list[Figure]:
    tenth, whole = native_file(100_000), native_file(1_000_000)
    small, large = partial(read, "a.csv", tenth), partial(read, "a.csv", whole)
    seconds = best_time(large, 2)
    baseline = best_time(partial(bare_parse, whole, 1, 2), 2)
    return [
        Figure("A million rows, against csv and float", seconds, baseline, at_most=4),
        Figure("Time, against a tenth of the rows", seconds, best_time(small, 3), at_most=15),
        Figure("Memory, against a tenth", peak_memory(large), peak_memory(small), "MB", at_most=12),
    ]


def vintages() -> Figure:
    content = reference("data/us/fred-md-vintages.zip").read_bytes()

    def baseline() -> None:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for name in archive.namelist():
                bare_parse(archive.read(name), 2, 1)

    seconds = best_time(partial(read, "vintages.zip", content), 2)
    name = "323 zipped FRED-MD files, against csv and float"
    return Figure(name, seconds, best_time(baseline, 2), at_most=4)


if __name__ == "__main__":
    sys.exit(report([*long_file(), vintages()]))
