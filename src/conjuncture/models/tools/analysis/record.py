"""What readers were given, publication by publication. Every score starts from this.

Stored vintages, a backtest and the notebook's replay all make the same record.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

from conjuncture.core.series import Series
from conjuncture.models.contract import Reading, Row
from conjuncture.models.tools.analysis.chronology import Path

Values = Mapping[str, float | None]


@dataclass(frozen=True)
class Publication:
    as_of: datetime
    frozen: Sequence[Row]
    """Only the months that froze in it."""
    provisional: Sequence[Row]
    details: Mapping[str, Any]
    quarterly: Series | None = None
    """The index's anchor or target, in levels, as it was known then."""


class FirstEstimate(NamedTuple):
    position: int
    """Of its publication in the record."""
    values: Values
    at_the_edge: bool
    """Whether it was the newest month. If not, later months were already partly known."""


@dataclass(frozen=True)
class TrackRecord:
    publications: Sequence[Publication]
    """Oldest first. There is at least one."""
    hindsight: Reading
    """The revised view of the last."""
    sees_crashes: bool = False

    @cached_property
    def first_published(self) -> dict[int, FirstEstimate]:
        """By month, the back history included."""
        found: dict[int, FirstEstimate] = {}
        for position, one in enumerate(self.publications):
            rows = [*one.frozen, *one.provisional]
            for month, values in rows:
                found.setdefault(month, FirstEstimate(position, values, month == rows[-1].period))
        return found

    @cached_property
    def months(self) -> range:
        """From the first publication's newest month. Earlier ones were computed with later data."""
        edges = [month for month, first in self.first_published.items() if first.at_the_edge]
        return range(edges[0], edges[-1] + 1)

    @cached_property
    def frozen_rows(self) -> dict[int, Values]:
        """By month, the back history included."""
        return {month: values for one in self.publications for month, values in one.frozen}

    def first(self, column: str) -> dict[int, float]:
        """The first estimate of each of the `months`."""
        return self._column({m: one.values for m, one in self.first_published.items()}, column)

    def frozen(self, column: str) -> dict[int, float]:
        """What froze for each of the `months`."""
        return self._column(self.frozen_rows, column)

    def details_at_the_edge(self) -> dict[int, Mapping[str, Any]]:
        """By month: the details of the publication in which it first came out as the newest."""
        return {
            month: self.publications[first.position].details
            for month, first in self.first_published.items()
            if first.at_the_edge
        }

    def paths(self, column: str) -> Iterator[tuple[datetime, Path]]:
        """The whole column as each publication showed it."""
        start = min(self.first_published)
        frozen: list[float | None] = []
        for one in self.publications:
            frozen += [row.values.get(column) for row in one.frozen]
            values = frozen + [row.values.get(column) for row in one.provisional]
            yield one.as_of, Path(start, values, self.sees_crashes)

    def _column(self, rows: Mapping[int, Values], column: str) -> dict[int, float]:
        found = {month: rows[month].get(column) for month in self.months if month in rows}
        return {month: value for month, value in found.items() if value is not None}
