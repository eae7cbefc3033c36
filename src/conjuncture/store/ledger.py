"""Every series as it was known at any time."""

import copy
import hashlib
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

import numpy as np
import sqlalchemy as sa

from conjuncture.core import times
from conjuncture.core.errors import InputError
from conjuncture.core.findings import Finding, Kind
from conjuncture.core.series import Dataset, Series, SeriesKey, missing
from conjuncture.store import rulings, shapes, tables
from conjuncture.store.database import driver
from conjuncture.store.definitions import StoredDefinition
from conjuncture.store.remarks import Remarks, SetAside
from conjuncture.store.rulings import Verdict
from conjuncture.store.timeline import Delivery, Timeline
from conjuncture.store.vintages import UnpublishedVintage, Vintage


@dataclass(frozen=True)
class Known:
    """Some series at one time, and the releases behind them."""

    data: Dataset
    arrivals: dict[SeriesKey, list[tuple[date, int]]]
    """When each series reached each new period."""
    as_of: datetime
    """When the newest of those releases became known."""
    releases: list[int]
    last_release: int
    withdrawn: list[int]
    """With `last_release` and the time, enough to find the same releases again."""
    set_aside: list[SetAside]


class Ledger:
    """A view of the releases as they stood at `refresh`. Series are loaded on first use.

    Not for use by two threads. Deliveries never change, so what is loaded stays valid.
    """

    def __init__(self, db: sa.Connection) -> None:
        self.catalogue: dict[SeriesKey, int] = {}
        self._timelines: dict[SeriesKey, Timeline] = {}
        self._loaded: dict[SeriesKey, int] = {}
        self._unwritten: list[tuple[object, ...]] = []
        self.verdicts: dict[int, Verdict] = {}
        self._changed_shapes: dict[SeriesKey, dict[Finding, datetime]] = {}
        self._marks = (0, 0)
        self.refresh(db)

    @property
    def last_release(self) -> int:
        return self._marks[0]

    @property
    def withdrawn(self) -> frozenset[int]:
        return frozenset(n for n, verdict in self.verdicts.items() if verdict == "withdrawn")

    def refresh(self, db: sa.Connection) -> None:
        """Releases and rulings commit in the order of their ids, so two ids tell what is new."""
        self._db = db
        marks = tuple(db.execute(_MARKS).one())
        if marks != self._marks:
            self._marks = (marks[0], marks[1])
            rows = db.execute(
                sa.select(tables.series).order_by(*tables.series.c["name", "frequency"])
            )
            self.catalogue = {SeriesKey(row.name, row.frequency): row.id for row in rows}
            self.verdicts = {one.release_id: one.verdict for one in rulings.listing(db)}
            self._changed_shapes = {}
            for finding, moment in shapes.findings(db).items():
                self._changed_shapes.setdefault(finding.key, {})[finding] = moment

    def timeline(self, key: SeriesKey) -> Timeline:
        line = self._timelines.setdefault(key, Timeline(key))
        if key in self.catalogue and self._loaded.get(key) != self.last_release:
            bounds = {"id": self.catalogue[key], "after": line.last_stored, "to": self.last_release}
            for number, released_at, start, length, offsets, changes, *found in self._fetch(bounds):
                series = line.rebuild(start, length, offsets, changes)
                finding = _finding(series, number, *found) if found[0] else None
                line.add(Delivery(number, released_at, series, finding))
        self._loaded[key] = self.last_release
        return line

    def require(self, keys: Iterable[SeriesKey]) -> None:
        for key in keys:
            if key not in self.catalogue:
                raise missing(key, self.catalogue)

    def known(
        self,
        keys: Iterable[SeriesKey],
        as_of: datetime,
        last_release: int | None = None,
        withdrawn: Set[int] | None = None,
        optional: Collection[SeriesKey] = (),
        set_aside: Collection[SetAside] = (),
    ) -> Known:
        """With `last_release` and `withdrawn` from a vintage, exactly what that vintage saw.

        An `optional` series of which nothing was known is empty.
        """
        withdrawn = self.withdrawn if withdrawn is None else withdrawn
        last = self.last_release if last_release is None else last_release
        data: dict[SeriesKey, Series] = {}
        arrivals, seen = {}, list[Delivery]()
        for key in keys:
            self.require([key])
            released = self.timeline(key).until(as_of)
            left_out = {d.release_id for d in released if d.release_id > last} | withdrawn
            if key in optional:
                left_out |= {one.release for one in set_aside if one.series == key.name}
            series = self.timeline(key).known(as_of, left_out)
            if series is None and key in optional:
                series = Series(key, 0, np.empty(0))
            if series is None:
                raise InputError(
                    f"nothing of the series {key} was known at {times.label(as_of)}: choose a "
                    "later date, or give its file the date of its release"
                ).with_command("`conjuncture ingest` takes that date as --released-at.")
            data[key], arrivals[key] = series, self.timeline(key).arrivals(as_of, left_out)
            seen += (d for d in released if d.release_id <= last)
        return Known(
            data,
            arrivals,
            max(d.released_at for d in seen if d.release_id not in withdrawn),
            sorted({d.release_id for d in seen} - withdrawn),
            max(d.release_id for d in seen),
            sorted({d.release_id for d in seen} & withdrawn),
            list(set_aside),
        )

    def known_to(
        self,
        definition: StoredDefinition,
        as_of: datetime,
        last_release: int | None = None,
        withdrawn: Set[int] | None = None,
        set_aside: Collection[SetAside] | None = None,
    ) -> Known:
        """As `known`, for the series of an index.

        A suspect release of an optional series is set aside, so it need not hold the index.
        """
        keys, optional = definition.keys(), definition.optional_keys()
        if set_aside is None:
            set_aside = [
                SetAside(series=key.name, release=finding.release)
                for key in sorted(optional)
                for finding in self.open_findings(key, as_of, last_release)
                if finding.stops(definition.only_in_logs(key)) == "run"
            ]
        return self.known(keys, as_of, last_release, withdrawn, optional, set_aside)

    def seen_by(self, definition: StoredDefinition, vintage: Vintage) -> Known:
        """Exactly the data from which it was computed."""
        withdrawn, set_aside = set(vintage.withdrawn), Remarks.of(vintage.remarks).set_aside
        return self.known_to(definition, vintage.as_of, vintage.last_release, withdrawn, set_aside)

    def releases_behind(
        self, definition: StoredDefinition, result: UnpublishedVintage | Vintage
    ) -> set[int]:
        behind = self.deliveries_behind(definition.keys(), definition.optional_keys(), result)
        return {number for _, number in behind}

    def deliveries_behind(
        self,
        keys: Collection[SeriesKey],
        optional: Collection[SeriesKey],
        result: UnpublishedVintage | Vintage,
    ) -> dict[tuple[SeriesKey, int], Delivery]:
        """Those that had come when it was computed, withdrawn or not, unless it set them aside."""
        set_aside = {(one.series, one.release) for one in Remarks.of(result.remarks).set_aside}
        return {
            (key, d.release_id): d
            for key in keys
            for d in self.timeline(key).until(result.as_of)
            if d.release_id <= result.last_release
            if not (key in optional and (key.name, d.release_id) in set_aside)
        }

    def rewritten(self, deliveries: Mapping[SeriesKey, Sequence[Delivery]]) -> "Ledger":
        """A view in which these series had these deliveries. It must not be refreshed."""
        other = copy.copy(self)
        other._timelines, other._loaded = {}, {}
        for key, supposed in deliveries.items():
            other._timelines[key], other._loaded[key] = Timeline(key), self.last_release
            for delivery in supposed:
                other._timelines[key].add(delivery)
        return other

    def snapshots(
        self, key: SeriesKey, last_release: int | None = None
    ) -> Iterator[tuple[datetime, Series]]:
        """The series after each date on which it had a release."""
        line = self.timeline(key)
        last = self.last_release if last_release is None else last_release
        left_out = {d.release_id for d in line.deliveries if d.release_id > last} | self.withdrawn
        for moment in sorted(
            {d.released_at for d in line.deliveries if d.release_id not in left_out}
        ):
            if series := line.known(moment, left_out):
                yield moment, series

    def open_findings(
        self, key: SeriesKey, as_of: datetime | None = None, last_release: int | None = None
    ) -> list[Finding]:
        """On the releases up to that time and number on which no analyst has ruled."""
        found = self.timeline(key).findings | self._changed_shapes.get(key, {})
        return [
            finding
            for finding, released_at in found.items()
            if finding.release not in self.verdicts
            if as_of is None or released_at <= as_of
            if last_release is None or finding.release <= last_release
        ]

    def distrusted(self, key: SeriesKey) -> frozenset[int]:
        """What a new release is not checked against: the withdrawn, and the open suspects."""
        return self.withdrawn | {one.release for one in self.open_findings(key) if one.suspect}

    def append(self, delivery: Delivery) -> None:
        """Add a delivery to this view; `flush` stores it. Discard the ledger after a rollback."""
        series, line = delivery.series, self.timeline(delivery.series.key)
        if series.key not in self.catalogue:
            insert = tables.series.insert().returning(tables.series.c.id)
            self.catalogue[series.key] = self._db.execute(insert, series.key._asdict()).scalar_one()
        place = (self.catalogue[series.key], delivery.release_id, series.start, len(series.values))
        found = delivery.finding
        marks = (found.kind, found.position, found.reason) if found else (None, None, None)
        self._unwritten.append((*place, *line.difference(series), *marks))
        line.add(delivery)

    def flush(self) -> None:
        with driver(self._db).cursor().copy(_COPY) as rows:
            rows.set_types(
                ["int8", "int8", "int4", "int4", "int4[]", "float8[]", "text", "int4", "text"]
            )
            for row in self._unwritten:
                rows.write_row(row)
        self._unwritten.clear()

    def _fetch(self, bounds: dict[str, int]) -> Iterator[tuple[Any, ...]]:
        # Binary, because parsing arrays of floats from text is several times slower.
        with driver(self._db).cursor(binary=True) as cursor:
            yield from cursor.execute(_DELIVERIES, bounds)


def _finding(series: Series, release: int, kind: Kind, period: int, reason: str) -> Finding:
    name, label = series.key.name, series.label(period)
    return Finding(kind=kind, series=name, period=label, release=release, reason=reason)


def digest(series: Iterable[Series]) -> str:
    """A hash of names, periods and values, whatever their order."""
    whole = hashlib.sha256()
    for one in sorted(series, key=lambda each: each.key):
        heading = f"{len(one.key.name)}:{one.key.name}:{one.key.frequency}:{one.start}:{one.stop}:"
        canonical = np.where(np.isnan(one.values), np.inf, one.values + 0.0)
        whole.update(heading.encode() + canonical.astype("<f8").tobytes())
    return whole.hexdigest()


_MARKS = sa.text(
    "SELECT (SELECT coalesce(max(id), 0) FROM releases),"
    " (SELECT coalesce(max(id), 0) FROM rulings WHERE index_id IS NULL)"
)
_DELIVERIES = """
    SELECT release_id, released_at, start, length, offsets, changes,
        finding_kind, finding_period, finding_reason
    FROM deliveries JOIN releases ON releases.id = release_id
    WHERE series_id = %(id)s AND release_id > %(after)s AND release_id <= %(to)s
    ORDER BY release_id
"""
_COPY = """
    COPY deliveries
        (series_id, release_id, start, length, offsets, changes,
         finding_kind, finding_period, finding_reason)
    FROM STDIN (FORMAT BINARY)
"""
