"""The record of what an index published, read from its stored vintages."""

from collections.abc import Iterable
from dataclasses import replace

import sqlalchemy as sa

from conjuncture.core import periods
from conjuncture.core.series import Series, SeriesKey
from conjuncture.jobs.indexes import Index
from conjuncture.models.contract import Reading, Row
from conjuncture.models.tools.analysis import outlooks
from conjuncture.models.tools.analysis.record import Publication, TrackRecord
from conjuncture.store import packing, vintages
from conjuncture.store.ledger import Ledger
from conjuncture.store.vintages import Rows, Vintage

_CAUTIONS: dict[str, str | None] = {}
"""By a vintage's hash, which covers all before it. `latest` would otherwise read them each time."""
_MOST_CAUTIONS = 1000


def load(db: sa.Connection, last: Vintage) -> TrackRecord:
    """Through that vintage."""
    published = vintages.every(db, last.index_id)[: last.number]
    added, ledger = vintages.frozen_by_vintage(db, last.index_id), Ledger(db)
    indexes = {n: Index.load(db, last.index_id, n) for n in {v.definition for v in published}}
    index = indexes[last.definition]
    key = index.settings.quarterly_target()
    publications = []
    for vintage in published:
        frozen, provisional = _rows(added.get(vintage.number, {})), _rows(vintage.provisional)
        publication = Publication(vintage.as_of, frozen, provisional, vintage.details)
        if key is not None and key == indexes[vintage.definition].settings.quarterly_target():
            publication = replace(publication, quarterly=_as_seen(ledger, key, vintage))
        publications.append(publication)
    return TrackRecord(publications, _hindsight(db, last), index.settings.sees_crashes)


def outlook_caution(db: sa.Connection, vintage: Vintage) -> str | None:
    """From the outlooks issued up to that vintage, against its own dating of the months."""
    if not outlooks.has_outlook(vintage.details):
        return None
    try:
        return _CAUTIONS[vintage.hash]
    except KeyError:
        if len(_CAUTIONS) > _MOST_CAUTIONS:
            _CAUTIONS.clear()
        return _CAUTIONS.setdefault(vintage.hash, _caution(db, vintage))


def caution_for(db: sa.Connection, vintage: Vintage, columns: Iterable[str]) -> str | None:
    """The outlook's caution, if any of those columns is a part of the outlook."""
    return outlook_caution(db, vintage) if any(map(outlooks.is_column, columns)) else None


def _caution(db: sa.Connection, vintage: Vintage) -> str | None:
    issued = {
        periods.month(details["outlook"][0]["period"]) - 1: details
        for details in reversed(vintages.details(db, vintage.index_id, vintage.number))
        if outlooks.has_outlook(details)
    }
    return outlooks.caution(issued, outlooks.truth(_hindsight(db, vintage)))


def _hindsight(db: sa.Connection, vintage: Vintage) -> Reading:
    return Reading(*packing.unpack(vintages.revised(db, vintage.index_id, vintage.number)))


def _as_seen(ledger: Ledger, key: SeriesKey, vintage: Vintage) -> Series:
    return ledger.known([key], vintage.as_of, vintage.last_release, set(vintage.withdrawn)).data[
        key
    ]


def _rows(rows: Rows) -> list[Row]:
    return [Row(periods.month(period), values) for period, values in sorted(rows.items())]
