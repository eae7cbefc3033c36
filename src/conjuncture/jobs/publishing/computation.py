"""The monthly run up to the point of writing: update the parameters, filter, freeze."""

from datetime import datetime
from typing import Any

from conjuncture import __version__
from conjuncture.core import periods
from conjuncture.core.series import Json
from conjuncture.jobs.indexes import Index
from conjuncture.models.lifecycle import cycle
from conjuncture.models.lifecycle.freeze import Row
from conjuncture.store import packing
from conjuncture.store.database import as_stored
from conjuncture.store.estimations import Estimation
from conjuncture.store.ledger import Known, Ledger, digest
from conjuncture.store.vintages import Rows, UnpublishedVintage, Vintage


def compose(
    index: Index,
    known: Known,
    estimation: int,
    result: cycle.Result,
    previous: Vintage | None,
    as_of: datetime,
    replayed: bool,
) -> UnpublishedVintage:
    return UnpublishedVintage(
        index_id=index.id,
        number=previous.number + 1 if previous else 1,
        as_of=as_of,
        replayed=replayed,
        software=__version__,
        definition=index.definition.version,
        estimation=estimation,
        last_release=known.last_release,
        withdrawn=known.withdrawn,
        data_digest=digest(known.data.values()),
        parameters=result.parameters,
        details=as_stored(result.reading.details),
        frozen=labelled(result.frozen),
        provisional=labelled(result.provisional),
        revised=packing.pack(result.reading.start, result.reading.columns),
        previous_hash=previous.hash if previous else "",
    )


def seen_by(ledger: Ledger, index: Index, vintage: Vintage) -> Known:
    return ledger.seen_by(index.definition, vintage)


def start(index: Index, known: Known, frozen: Rows) -> cycle.Run[Any]:
    """The run on `known` that goes on from the last of `frozen`."""
    last = next(reversed(frozen), None)
    edge = Row(periods.month(last), frozen[last]) if last else None
    return cycle.Run(index.model, index.settings, known.data, known.arrivals, edge)


def updated_parameters(
    run: cycle.Run[Any], estimation: Estimation, previous: Vintage | None
) -> Json:
    renewed = previous is None or previous.estimation != estimation.number
    last = previous.parameters if previous else None
    return as_stored(run.parameters(estimation.parameters, last, renewed))


def labelled(rows: list[Row]) -> Rows:
    return {periods.label(row.period): row.values for row in rows}
