"""A series as a dense array over consecutive periods, and a release as a bundle of them."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.core.periods import Frequency
from conjuncture.core.validation import suggestion

Floats = NDArray[np.float64]
Json = dict[str, Any]


class SeriesKey(NamedTuple):
    """What identifies a series. A name is not enough: FRED-MD and FRED-QD both have an INDPRO."""

    name: str
    frequency: Frequency = "monthly"

    def __str__(self) -> str:
        return self.name if self.frequency == "monthly" else f"{self.name} (quarterly)"


def missing(key: SeriesKey, stored: Collection[SeriesKey]) -> InputError:
    """Why `key` is not among the stored series."""
    if other := next((known for known in stored if known.name == key.name), None):
        return InputError(
            f"{key.name!r} is a {other.frequency} series, and a {key.frequency} one is needed here"
            + _OTHER_USES[other.frequency]
        )
    hint = suggestion(key.name, (known.name for known in stored))
    return InputError(f"no release holds the series {key.name!r}{hint}: ingest it first")


_OTHER_USES = {
    "quarterly": '. To be a component itself it needs frequency = "quarterly", which '
    "markov-switching and gdp-forecast indexes allow",
    "monthly": "",
}


@dataclass(frozen=True, eq=False)
class Series:
    """`values[i]` belongs to period `start + i`; NaN is a gap. Never write to `values`."""

    key: SeriesKey
    start: int
    values: Floats

    @classmethod
    def of(cls, key: SeriesKey, observations: Mapping[int, float]) -> Self:
        start = min(observations, default=0)
        values = np.full(max(observations, default=-1) + 1 - start, np.nan)
        values[[period - start for period in observations]] = list(observations.values())
        return cls(key, start, values).trimmed()

    @property
    def stop(self) -> int:
        """One past the last period."""
        return self.start + len(self.values)

    def label(self, period: int) -> str:
        return periods.label(period, self.key.frequency)

    def has(self, period: int) -> bool:
        return self.start <= period < self.stop and not np.isnan(self.values[period - self.start])

    def between(self, start: int, stop: int) -> Floats:
        """A copy of periods `start` to `stop - 1`, with NaN where the series has none."""
        window = np.full(max(stop - start, 0), np.nan)
        low, high = max(start, self.start), min(stop, self.stop)
        if low < high:
            window[low - start : high - start] = self.values[low - self.start : high - self.start]
        return window

    def padded(self, stop: int) -> Self:
        """With empty periods up to the one before `stop`, if it ends sooner."""
        return type(self)(self.key, self.start, self.between(self.start, max(stop, self.stop)))

    def through(self, period: int) -> Self:
        kept = self.values[: max(period + 1 - self.start, 0)]
        return type(self)(self.key, self.start, kept).trimmed()

    def ended_by(self, month: int) -> Self:
        """The periods that are over by the end of that month."""
        return self.through((month + 1) * periods.PER_YEAR[self.key.frequency] // 12 - 1)

    def within(self, first_month: int | None, last_month: int | None) -> Self:
        """The periods that touch those months. None is no bound."""
        per_year = periods.PER_YEAR[self.key.frequency]
        start = self.start if first_month is None else max(first_month * per_year // 12, self.start)
        stop = self.stop if last_month is None else min(last_month * per_year // 12 + 1, self.stop)
        return type(self)(self.key, start, self.between(start, stop)).trimmed()

    def trimmed(self) -> Self:
        """The same series without gaps at either end."""
        (seen,) = np.nonzero(~np.isnan(self.values))
        first, stop = (int(seen[0]), int(seen[-1]) + 1) if len(seen) else (0, 0)
        return type(self)(self.key, self.start + first, self.values[first:stop])

    def observations(self) -> Iterator[tuple[int, float]]:
        (seen,) = np.nonzero(~np.isnan(self.values))
        return zip((seen + self.start).tolist(), self.values[seen].tolist(), strict=True)


Dataset = Mapping[SeriesKey, Series]
Shape = Mapping[SeriesKey, str | None]
"""A file's series, each with the lasting text of its header. A list of observations has none."""


@dataclass(frozen=True)
class Release:
    """One delivery of values. Its series are trimmed, not empty, finite and distinct by key."""

    series: tuple[Series, ...]
    released_at: datetime | None = None
    """When it became known, if the file says so."""
    origin: str = ""
    """The name of the file, or of the member of an archive, that it came from."""
    dated_by_name: bool = False
    """Whether `released_at` is only the end of the month in a FRED-MD file's name."""
    shape: Shape = field(default_factory=dict)
    """That of the whole file, given with its last release."""
    blank: frozenset[str] = frozenset()
    """The headings that its file has with no value under them yet."""
    former_names: Mapping[str, str] = field(default_factory=dict)
    """By a series' name, another that an earlier version of the reader gave it."""
