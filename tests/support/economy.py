"""A small real economy for tests of the service: the bundled US series, cut into releases."""

import csv
from functools import cache
from importlib.resources import files

from conjuncture.core import periods

SERIES = ("INDPRO", "PAYEMS", "W875RX1")
WITH_SALES = (*SERIES, "CMRMTSPLx")
DEFINITION = {
    "id": "ca",
    "model": "markov-switching",
    "component": [{"series": name} for name in SERIES],
}


@cache
def _table():
    with (files("conjuncture") / "demo" / "us-monthly.csv").open() as file:
        return list(csv.DictReader(file))


def values(through, start="1985-01", series=SERIES):
    """`{(series, period): value}`, to change as a test needs before `native` writes it."""
    rows = [row for row in _table() if start <= row["period"] <= through]
    return {(name, row["period"]): float(row[name]) for name in series for row in rows if row[name]}


def native(observations, released_at=None):
    head, tail = (",released_at", f",{released_at}") if released_at else ("", "")
    lines = (f"{name},{period},{value!r}{tail}\n" for (name, period), value in observations.items())
    return f"series,period,value{head}\n{''.join(lines)}".encode()


def released(through):
    """The date on which data through a month comes out: the end of the next."""
    return periods.last_day(periods.month(through) + 1).isoformat()


def release(through, **choice):
    """The whole history through a month, as a dated native file."""
    return native(values(through, **choice), released(through))


def months(first, last):
    return [periods.label(m) for m in range(periods.month(first), periods.month(last) + 1)]
