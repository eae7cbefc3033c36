"""The monthly run up to the point of writing: update the parameters, filter, freeze."""

from datetime import datetime

import sqlalchemy as sa

from conjuncture import __version__
from conjuncture.core import periods
from conjuncture.core.series import Dataset, Json
from conjuncture.jobs.indexes import Index
from conjuncture.models import cycle
from conjuncture.models.contract import Reading
from conjuncture.store import packing, vintages
from conjuncture.store.database import as_stored
from conjuncture.store.estimations import Estimation
from conjuncture.store.ledger import Known, Ledger, digest
from conjuncture.store.vintages import Rows, UnpublishedVintage, Vintage


def compose(
    db: sa.Connection,
    index: Index,
    known: Known,
    estimation: Estimation,
    previous: Vintage | None,
    as_of: datetime,
    replayed: bool,
) -> UnpublishedVintage:
    parameters = updated_parameters(index, known.data, estimation, previous)
    reading = index.model.evaluate(index.settings, known.data, parameters)
    last_frozen = vintages.last_frozen(db, index.id, previous.number) if previous else {}
    frozen, provisional = rows_after(index, reading, last_frozen)
    return UnpublishedVintage(
        index_id=index.id,
        number=previous.number + 1 if previous else 1,
        as_of=as_of,
        replayed=replayed,
        software=__version__,
        definition=index.definition.version,
        estimation=estimation.number,
        last_release=known.last_release,
        withdrawn=known.withdrawn,
        data_digest=digest(known.data.values()),
        parameters=parameters,
        details=as_stored(reading.details),
        frozen=frozen,
        provisional=provisional,
        revised=packing.pack(reading.start, reading.columns),
        previous_hash=previous.hash if previous else "",
    )


def seen_by(ledger: Ledger, index: Index, vintage: Vintage) -> Dataset:
    keys = index.definition.keys()
    return ledger.known(keys, vintage.as_of, vintage.last_release, set(vintage.withdrawn)).data


def updated_parameters(
    index: Index, data: Dataset, estimation: Estimation, previous: Vintage | None
) -> Json:
    last = previous.parameters if previous else None
    renewed = previous is None or previous.estimation != estimation.number
    model, estimated = index.model, estimation.parameters
    return as_stored(cycle.next_parameters(model, index.settings, data, estimated, last, renewed))


def rows_after(index: Index, reading: Reading, frozen: Rows) -> tuple[Rows, Rows]:
    """The months after the last of `frozen`: those that freeze now, and the provisional ones."""
    last = next(reversed(frozen), None)
    edge = cycle.Row(periods.month(last), frozen[last]) if last else None
    fresh, provisional = (
        {periods.label(row.period): row.values for row in rows}
        for rows in cycle.freeze(reading, index.settings.columns(), edge)
    )
    return fresh, provisional
