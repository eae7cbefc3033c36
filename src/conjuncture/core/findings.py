"""What a check finds in the data, and what each kind of finding stops.

To add a check, write it in `jobs/findings/` and give its kind a row in `RULES`.
"""

from typing import Literal, NamedTuple

from pydantic import BaseModel, Field

from conjuncture.core import periods
from conjuncture.core.series import Json, SeriesKey

Kind = Literal[
    "slip",
    "break",
    "scale",
    "shape",
    "improbable",
    "revision",
    "ignored",
    "withdrawn",
    "corrected",
    "reversed",
]
Stops = Literal["run", "publication", "nothing"]
"""`run`: the index is held, or runs without that release if the series is optional.
`publication`: the run becomes a draft until an analyst approves it."""


class Rule(NamedTuple):
    stops: Stops
    unless: Literal["in logs", "frozen"] | None = None
    """It spares an index that takes the series' log, or one that has frozen the period."""


RULES: dict[Kind, Rule] = {
    # Found by release_checks.py as a release is stored, and kept with its values.
    "slip": Rule("run"),  # A wrong date or unit, or a jump in one series alone
    "break": Rule("run", unless="frozen"),  # A revision that puts a jump into the past
    "scale": Rule("run", unless="in logs"),  # A whole series in a new unit, or a zero for a gap
    # Found by source_shape.py, and kept with the release.
    "shape": Rule("run"),  # A saved source's file with other names, frequencies or header
    # Found by run_checks.py before a run is published, and kept in the vintage's remarks.
    "improbable": Rule("publication"),  # A move in one series alone, on which a figure rests
    "revision": Rule("publication"),  # A break in frozen months that changes an open one
    "ignored": Rule("publication"),  # A large fall that an older method leaves out
    # Found by wrong_inputs.py after months have frozen on the values. An erratum may be due.
    "withdrawn": Rule("nothing"),
    "corrected": Rule("nothing"),
    "reversed": Rule("nothing"),  # An improbable move that its first revision takes back
}


class Finding(BaseModel, frozen=True):
    """Values of one series in one release that are in doubt."""

    kind: Kind = Field(exclude=True)
    series: str
    period: str
    """The period in doubt, or the last of several."""
    release: int
    size: float | None = None
    """Of an improbable or ignored move, in the series' typical moves."""
    reason: str
    corrected_by: int | None = Field(default=None, exclude=True)

    @property
    def key(self) -> SeriesKey:
        return SeriesKey(self.series, periods.parse(self.period)[1])

    @property
    def position(self) -> int:
        """The period as a number."""
        return periods.parse(self.period)[0]

    @property
    def subject(self) -> str:
        """A run keeps one finding on each. Whether a value is right is one question, and whether
        the model may leave it out is another."""
        value = f"{self.series} for {self.period} in release {self.release}"
        return f"ignoring {value}" if self.kind == "ignored" else value

    @property
    def identity(self) -> Json:
        """What a ruling names it by. Its wording may change, and is no part of that."""
        names = ("kind", "series", "period", "release", "corrected_by")
        return {name: getattr(self, name) for name in names}

    @property
    def suspect(self) -> bool:
        return self.kind in SUSPECT

    def stops(self, in_logs: bool = False, frozen_through: int | None = None) -> Stops:
        """For an index that reads the series so, and has frozen up to that month."""
        rule, month = RULES[self.kind], periods.last_month(*periods.parse(self.period))
        if rule.unless == "in logs" and in_logs:
            return "nothing"
        if rule.unless == "frozen" and frozen_through is not None and month <= frozen_through:
            return "nothing"
        return rule.stops


SUSPECT = [kind for kind, rule in RULES.items() if rule.stops == "run" and rule.unless != "in logs"]
"""The kinds that make a release suspect, because they hold a new index however it is defined."""
