"""An index as SDMX sees it: a dataflow, with one series for each frequency and column."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime

import sqlalchemy as sa

from conjuncture.core.choices import TableFrequency
from conjuncture.core.errors import InputError, NotFoundError
from conjuncture.jobs.queries import rates, views
from conjuncture.models.settings import Column
from conjuncture.store import definitions, vintages
from conjuncture.store.definitions import StoredDefinition
from conjuncture.store.errata import PublishedErratum
from conjuncture.store.vintages import Vintage

FREQUENCIES: dict[str, TableFrequency] = {"M": "monthly", "Q": "quarterly", "A": "annual"}
_MEAN_PROBABILITY = Column(
    rates.PROBABILITY, "The mean of the months' probabilities of recession", "probability"
)


@dataclass(frozen=True)
class Flow:
    definition: StoredDefinition
    """The present one, for the title and the description."""
    vintage: Vintage
    """The latest."""
    columns: dict[str, list[Column]]
    """By the code of their frequency."""

    @property
    def id(self) -> str:
        return self.definition.index_id


@dataclass(frozen=True)
class Observation:
    period: str
    value: float
    frozen: bool
    erratum: PublishedErratum | None


@dataclass(frozen=True)
class FlowSeries:
    frequency: str
    column: Column
    observations: list[Observation]
    deleted: list[str]
    """The periods that had a value at `updated_after`, and have none now."""


@dataclass(frozen=True)
class DataQuery:
    key: str = "all"
    start: str | None = None
    end: str | None = None
    updated_after: datetime | None = None
    first: int | None = None
    last: int | None = None


def flow(db: sa.Connection, definition: StoredDefinition) -> Flow:
    vintage = vintages.get(db, definition.index_id)
    published = definitions.get(db, definition.index_id, vintage.definition)
    return Flow(definition, vintage, _columns(published))


def flows(db: sa.Connection, indexes: list[StoredDefinition]) -> list[Flow]:
    """Of those that have a vintage."""
    return [flow(db, one) for one in indexes if vintages.find(db, one.index_id)]


def series(db: sa.Connection, source: Flow, query: DataQuery) -> list[FlowSeries]:
    """Those that match, without the empty ones. With none, it raises NotFoundError."""
    frequencies, names = _codes(query.key)
    known = _published_by(db, source.id, query.updated_after)
    if known == source.vintage.number:
        raise NotFoundError("no results: nothing has been published since updatedAfter")
    found = []
    for frequency, columns in source.columns.items():
        wanted = [column for column in columns if not names or column.name in names]
        if not wanted or (frequencies and frequency not in frequencies):
            continue
        now = _table(db, source, source.vintage.number, frequency, query)
        before = _table(db, source, known, frequency, query) if known else None
        for column in wanted:
            one = FlowSeries(frequency, column, list(_observations(now, column.name)), [])
            if before is not None:
                one = _changes(one, list(_observations(before, column.name)))
            found.append(replace(one, observations=_ends(one.observations, query)))
    if found := [one for one in found if one.observations or one.deleted]:
        return found
    raise NotFoundError(
        f"no results for the key {query.key!r:.80} in those periods: "
        f"the dataflow {source.id!r} lists its codes"
    )


def _columns(definition: StoredDefinition) -> dict[str, list[Column]]:
    own = [Column(**column) for column in definition.layout if column["kind"] == "published"]
    names = {column.name for column in own}
    if "level" not in names:
        return {"M": own}
    probability = [_MEAN_PROBABILITY] if rates.PROBABILITY in names else []
    columns = {"M": [*own, *rates.COLUMNS["monthly"]]}
    for code in ("Q", "A"):
        # The counts of months say no more than the status does.
        figures = [c for c in rates.COLUMNS[FREQUENCIES[code]] if c.unit != "months"]
        columns[code] = figures + probability
    return columns


def _codes(key: str) -> tuple[set[str], set[str]]:
    """The frequencies and the columns that a key names. An empty set stands for all."""
    parts = ["", ""] if key in ("", "all", "*") else key.split(".")
    if len(parts) != 2:
        raise InputError(f"{key!r:.80} is not a key: write FREQ.INDICATOR, such as M.level, or all")
    frequencies, names = (set(part.split("+")) - {"", "*"} for part in parts)
    return frequencies, names


def _published_by(db: sa.Connection, index_id: str, moment: datetime | None) -> int | None:
    """The number of the last vintage out by then. A replayed one counts from when it was made."""
    if moment is None:
        return None
    out = (one.number for one in vintages.listing(db, index_id) if one.published_at <= moment)
    return max(out, default=None)


def _table(
    db: sa.Connection, source: Flow, number: int, frequency: str, query: DataQuery
) -> views.Table:
    # Rates are taken from a level, and an index without one has only its own months.
    with_rates = FREQUENCIES[frequency] if len(source.columns) > 1 else None
    selection = views.Selection(start=query.start, end=query.end, frequency=with_rates)
    return views.table(db, source.id, number, selection=selection)


def _observations(table: views.Table, name: str) -> Iterator[Observation]:
    """Without a quarter or year that lacks a month: a portal would show it as the whole one's."""
    errata = {erratum.number: erratum for erratum in table.errata}
    for period, row in table.rows.items():
        status = table.status(period)
        if status != "partial" and (value := row.get(name)) is not None:
            erratum = errata.get(int(row.get(views.ERRATUM) or 0))
            yield Observation(period, value, status == "frozen", erratum)


def _changes(now: FlowSeries, before: list[Observation]) -> FlowSeries:
    """Each vintage publishes its provisional values anew. A frozen one can gain an erratum."""
    settled = {one.period: one for one in before if one.frozen}
    present = {one.period for one in now.observations}
    return replace(
        now,
        observations=[one for one in now.observations if settled.get(one.period) != one],
        deleted=[one.period for one in before if one.period not in present],
    )


def _ends(observations: list[Observation], query: DataQuery) -> list[Observation]:
    if query.first is None and query.last is None:
        return observations
    head = observations[: query.first or 0]
    return head + observations[max(len(head), len(observations) - (query.last or 0)) :]
