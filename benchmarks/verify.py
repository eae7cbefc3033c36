"""`conjuncture verify` on the US replay with 25 and 50 errata, beside the same with none.

Run as `python -m benchmarks.verify`. Each erratum takes a real revision for the correction of a
slip. They are spread over the record and issued after it, so each changes every later month.
"""

import tempfile
from pathlib import Path

from benchmarks.measure import Figure, best_time, report
from conjuncture.core.errors import ConjunctureError
from tests.support import economy
from tests.support.cluster import installation
from tests.support.reference import reference

MONTHS = economy.months("1999-09", "2025-12")
ERRATA = 50
SPACING = 6
"""Months between the slips."""


def issue(bank, months):
    """One erratum, on the first value whose revision can pass for a correction."""
    for month in months:
        for series in economy.WITH_SALES:
            wrong = ("--input", f"{series}@{month}")
            try:
                return bank.run("errata", "add", "us", month, "--reason", "A slip", *wrong)
            except ConjunctureError:
                continue
    raise LookupError(f"no value of {months} can have an erratum")


def measure(bank):
    bank.run("ingest", reference("data/us/fred-md-vintages.zip"))
    bank.run("define", "--preset", "us")
    bank.run("replay", "us")
    spans = [MONTHS[SPACING * n : SPACING * (n + 1)] for n in range(ERRATA)]

    def verify():
        return best_time(lambda: bank.run("verify"), 1)

    def issue_all(spans):
        return best_time(lambda: [issue(bank, months) for months in spans], 1)

    none = verify()
    issuing = issue_all(spans[::2])
    half = verify()
    issuing += issue_all(spans[1::2])
    whole = verify()
    return [
        Figure("With 25 errata, against none", half, none),
        Figure("With 50 errata, against none", whole, none),
        Figure("With 50 errata, against two minutes", whole, 120, at_most=1),
        Figure("With 50 errata, against 25", whole, half, at_most=2),
        Figure("Issuing one, against verifying none", issuing / ERRATA, none),
    ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, installation(Path(folder) / "home") as bank:
        figures = measure(bank)
    raise SystemExit(report(figures))
