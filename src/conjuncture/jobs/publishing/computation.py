"""The monthly run up to the point of writing: update the parameters, filter, freeze."""

from datetime import datetime

from conjuncture import __version__
from conjuncture.core import periods
from conjuncture.jobs.indexes import Index
from conjuncture.models.contract import FROZEN_SEEN, Checkpoint, Row
from conjuncture.models.lifecycle import cycle
from conjuncture.store import packing
from conjuncture.store.database import as_stored
from conjuncture.store.estimations import Estimation
from conjuncture.store.ledger import Known, digest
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
        parameters=result.checkpoint.document(),
        details=as_stored(result.reading.details),
        frozen=labelled(result.frozen),
        provisional=labelled(result.provisional),
        revised=packing.pack(result.reading.start, result.reading.columns),
        previous_hash=previous.hash if previous else "",
    )


def start(index: Index, known: Known, frozen: Rows) -> cycle.Run:
    """The run on `known` that goes on from the last of `frozen`."""
    last = [Row(periods.month(period), frozen[period]) for period in list(frozen)[-FROZEN_SEEN:]]
    return cycle.Run(index.settings, known.data, known.arrivals, last)


def updated(run: cycle.Run, estimation: Estimation, previous: Vintage | None) -> Checkpoint:
    """The parameters and the state for the run that follows `previous`."""
    model = run.model
    if previous and previous.estimation == estimation.number:
        return run.resume(model.checkpoint(previous.parameters))
    return started(run, model.checkpoint(estimation.parameters), previous)


def started(run: cycle.Run, estimated: Checkpoint, previous: Vintage | None) -> Checkpoint:
    """The same, on an estimation that `previous` did not have."""
    return run.start(estimated, previous and run.model.state(previous.parameters))


def labelled(rows: list[Row]) -> Rows:
    return {periods.label(row.period): row.values for row in rows}
