"""The data as it was known on any date, for work that looks back without looking ahead."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime
from functools import cache

from conjuncture.core import periods, times
from conjuncture.core.series import Dataset, Series, SeriesKey, missing

Snapshots = Sequence[tuple[datetime, Series]]
"""A series as it stood after each of its releases, oldest first."""


class History:
    """Real time where releases are stored, and pseudo real time before a series' first one.

    Pseudo real time cuts the first stored release at the series' publication lag: the number of
    months from the end of a period to the month in which it is published.
    """

    def __init__(
        self,
        catalogue: Iterable[SeriesKey],
        load: Callable[[SeriesKey], Snapshots],
        lags: Mapping[str, int] | None = None,
    ) -> None:
        self.catalogue = tuple(catalogue)
        self._load = cache(load)
        self._lags = lags or {}

    def latest(self, keys: Iterable[SeriesKey]) -> Dataset:
        return {key: self._snapshots(key)[-1][1] for key in keys}

    def at(self, keys: Iterable[SeriesKey], moment: datetime) -> Dataset:
        """A series that had not begun by then is empty."""
        return {key: self._series_at(key, moment) for key in keys}

    def dates(
        self, keys: Sequence[SeriesKey], start: datetime | None = None, end: datetime | None = None
    ) -> list[datetime]:
        """One date a month on which to rerun an index of `keys`.

        With no `start` they are the release dates, if those span two years; otherwise month ends
        over the later half of the sample that the series share.
        """
        released = sorted({moment for key in keys for moment, _ in self._snapshots(key)})
        by_month = {periods.containing(moment): moment for moment in released}
        last = min(max(by_month), max(self._last_month(key) + self.lag(key) for key in keys))
        if start is not None:
            first = periods.containing(start)
        elif len(by_month) >= 24:
            first = min(by_month)
        else:
            began = self.latest(keys).values()
            first = (max(periods.first_month(s.start, s.key.frequency) for s in began) + last) // 2
        real_from = min(by_month) if len(by_month) >= 24 else last + 1
        dates = [times.end_of_day(periods.last_day(month)) for month in range(first, real_from)]
        dates += [moment for month, moment in by_month.items() if month >= max(real_from, first)]
        return [moment for moment in dates if end is None or moment <= end]

    def every_date(
        self, keys: Sequence[SeriesKey], start: datetime | None = None, end: datetime | None = None
    ) -> list[datetime]:
        """The `dates`, and each other release in their months: those on which a replay runs."""
        if not (monthly := self.dates(keys, start)):
            return []
        released = {moment for key in keys for moment, _ in self._snapshots(key)}
        first = periods.containing(monthly[0])
        dates = {*monthly, *(m for m in released if periods.containing(m) >= first)}
        return sorted(moment for moment in dates if end is None or moment <= end)

    def reconstructed(self, keys: Iterable[SeriesKey], moment: datetime) -> dict[str, int]:
        """The lag of each series that is in pseudo real time at `moment`, for a report to state."""
        return {key.name: self.lag(key) for key in keys if self._snapshots(key)[0][0] > moment}

    def lag(self, key: SeriesKey) -> int:
        """As given; or else read off the ragged edge of the series' first release."""
        if key.name in self._lags:
            return self._lags[key.name]
        released, series = self._snapshots(key)[0]
        lag = periods.containing(released) - periods.last_month(series.stop - 1, key.frequency)
        # A longer wait means an old file, whose date says nothing of how fast the series comes.
        return (
            lag
            if 1 <= lag <= 3 and key.frequency == "monthly"
            else 1 + (key.frequency != "monthly")
        )

    def _last_month(self, key: SeriesKey) -> int:
        return periods.last_month(self._snapshots(key)[-1][1].stop - 1, key.frequency)

    def _series_at(self, key: SeriesKey, moment: datetime) -> Series:
        snapshots = self._snapshots(key)
        if count := bisect_right(snapshots, moment, key=lambda snapshot: snapshot[0]):
            return snapshots[count - 1][1]
        return snapshots[0][1].ended_by(periods.containing(moment) - self.lag(key))

    def _snapshots(self, key: SeriesKey) -> Snapshots:
        if key not in self.catalogue or not (snapshots := self._load(key)):
            raise missing(key, [known for known in self.catalogue if known != key])
        return snapshots
