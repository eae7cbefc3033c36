"""The small economy with GDP as its anchor, whose months and quarters are sent apart."""

import numpy as np

from conjuncture import notebook
from conjuncture.core import periods
from tests.support import economy

DEFINITION = economy.DEFINITION | {"anchor": "GDPC1", "starts": 1, "reestimate": "never"}


def gdp(first, last, day, factor=1.0):
    quarters = notebook.example_data()[1].loc[first:last, "GDPC1"]
    return economy.native({("GDPC1", q): factor * value for q, value in quarters.items()}, day)


def found(bank, month, **changes):
    """The index `ca`, with one vintage: through that month, and the last quarter that it ends."""
    quarter = periods.label((periods.month(month) + 1) // 3 - 1, "quarterly")
    bank.ingest(economy.release(month))
    bank.ingest(gdp("1985-Q1", quarter, economy.released(month)))
    bank.define(**DEFINITION | changes)
    bank.run("replay", "ca")


def send_month(bank, month, **factors):
    """Gives the day of the release. The series that have `factors` are multiplied by them."""
    values = economy.values(month, start=month)
    slipped = {key: value * factors.get(key[0], 1) for key, value in values.items()}
    bank.ingest(economy.native(slipped, economy.released(month)))
    return economy.released(month)


def send_quarter(bank, quarter, day, factor=1.0):
    bank.ingest(gdp(quarter, quarter, day, factor))
    return day


def growth(rows, quarter):
    """In log points: of the quarter's mean level in exported `rows`, and of GDP."""
    number = periods.parse(quarter)[0]
    months = range(3 * number - 3, 3 * number + 3)
    levels = np.log([float(rows[periods.label(month)]["level"]) for month in months])
    reported = np.log(notebook.example_data()[1]["GDPC1"]).diff()[quarter]
    return 100 * (levels[3:].mean() - levels[:3].mean()), 100 * reported
