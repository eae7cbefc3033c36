"""Questions that the stored vintages answer, with no model run."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, Self

import numpy as np
import sqlalchemy as sa

from conjuncture.core import periods
from conjuncture.core.choices import Rule
from conjuncture.core.errors import NotFoundError
from conjuncture.core.schemas import documented_as
from conjuncture.core.series import Json, Series, SeriesKey
from conjuncture.core.validation import validated
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.queries import track_record, views
from conjuncture.jobs.queries.groups import Groups
from conjuncture.models import results
from conjuncture.models.kinds.markov_switching.results import Driver
from conjuncture.models.settings import CONTRIBUTION
from conjuncture.models.tools.analysis import chronology, comparison, correlation, revisions
from conjuncture.models.tools.analysis.scoring import ReferenceRecession
from conjuncture.store import catalogue, database, definitions, packing, vintages
from conjuncture.store.ledger import Ledger

_RULES: dict[str, Rule] = {"probability": "real-time", "percent": "growth"}
"""By a column's unit."""
_NOT_GROWTH = ("recession_depth", "cycle", "leading_cycle")
_NO_LEADING_SERIES = (
    "This outlook has no leading series, so it cannot warn of a recession. It says how soon "
    "today's state is likely to pass, and a year ahead it is no better than a constant."
)


@dataclass(frozen=True)
class GrowthParts:
    period: str
    status: str
    growth: float | None
    parts: dict[str, float]
    """In percentage points. They add up to growth."""
    groups: dict[str, float]
    """The same by the present definition's groups. Empty if it has none."""


@dataclass(frozen=True)
class Contributions:
    index: str
    vintage: int
    observations: list[GrowthParts]
    weights: dict[str, float | list[float]]
    """Each component's implied weight in the newest month's growth, by lag from 0."""


def contributions(
    db: sa.Connection, index_id: str, number: int | None, start: str | None, end: str | None
) -> Contributions:
    """By default, of the last twelve months."""
    table = views.table(
        db, index_id, number, selection=views.Selection("published", start, end, True)
    )
    if not (names := [name for name in table.columns if name.startswith(CONTRIBUTION)]):
        raise NotFoundError(f"a {table.definition.kind} index has no contributions")
    groups, rows = Groups.of(definitions.get(db, index_id)), []
    for period, values in table.rows.items():
        parts = {n.removeprefix(CONTRIBUTION): v for n in names if (v := values.get(n)) is not None}
        status, growth = table.status(period), values.get("growth")
        rows.append(GrowthParts(period, status, growth, parts, groups.summed(parts)))
    weights = table.vintage.details.get("weights", {})
    return Contributions(index_id, table.vintage.number, rows if start else rows[-12:], weights)


@dataclass(frozen=True)
class Outlook:
    index: str
    vintage: int
    outlook: list[Annotated[Json, documented_as(*results.OUTLOOK_ROWS)]]
    """For each period ahead: the recession probability, or a forecast with its band."""
    recession_within: dict[str, float]
    """By a number of months: the probability of recession in any of them. Markov-switching only."""
    drivers: list[Driver]
    notes: list[str]
    caution: str | None
    """Set unless it has beaten a constant on the index's own record."""
    seasonally_adjusted: bool | None
    """Whether the forecasts of a quarterly series are. Null for any other outlook."""

    @classmethod
    def of(
        cls, index_id: str, number: int, details: Mapping[str, Any], caution: str | None
    ) -> Self | None:
        if (ahead := details.get("outlook", details.get("forecasts"))) is None:
            return None
        drivers = details.get("drivers", [])
        lacks_leading = ahead and "recession_probability" in ahead[0] and not drivers
        notes = [*([_NO_LEADING_SERIES] if lacks_leading else ()), *details.get("notes", ())]
        within = sorted(details.get("recession_within", {}).items(), key=lambda one: int(one[0]))
        adjusted = details.get("seasonally_adjusted")
        return cls(index_id, number, ahead, dict(within), drivers, notes, caution, adjusted)


def outlook(db: sa.Connection, index_id: str, number: int | None) -> Outlook:
    definition, vintage = definitions.get(db, index_id), vintages.get(db, index_id, number)
    caution = track_record.outlook_caution(db, vintage)
    if (found := Outlook.of(index_id, vintage.number, vintage.details, caution)) is None:
        raise NotFoundError(f"a {definition.kind} index has no outlook")
    return found


@dataclass(frozen=True)
class RevisionReport:
    index: str
    window: int
    columns: dict[str, revisions.Revisions | None]
    """Of the revised view, since frozen values are never revised."""
    components: dict[str, revisions.Revisions | None]
    """Of their percent changes, or plain changes for those not in logs."""


def revision_statistics(db: sa.Connection, index_id: str, window: int) -> RevisionReport:
    definition, ledger = definitions.get(db, index_id), Ledger(db)
    published = vintages.listing(db, index_id)
    last = vintages.get(db, index_id)
    runs = [packing.unpack(vintages.revised(db, index_id, v.number)) for v in published]
    columns = {
        name: revisions.measure(
            (Series(SeriesKey(name), start, run[name]) for start, run in runs if name in run),
            window,
        )
        for name in definition.figures()
    }

    def changes(key: SeriesKey, logged: bool) -> Iterator[Series]:
        for moment, series in ledger.snapshots(key):
            if moment <= last.as_of:
                with np.errstate(all="ignore"):
                    moves = np.diff(series.values) * (100 / series.values[:-1] if logged else 1)
                yield Series(key, series.start + 1, np.where(np.isinf(moves), np.nan, moves))

    logged = {
        SeriesKey(need["name"], need["frequency"]): need["logged"] for need in definition.needs
    }
    components = {str(key): revisions.measure(changes(key, logged[key]), window) for key in logged}
    return RevisionReport(index_id, window, columns, components)


def correlate(
    db: sa.Connection,
    index_id: str,
    name: str,
    number: int | None,
    selection: views.Selection,
    excluded: Sequence[str] = (),
) -> correlation.Correlation:
    """The index's level against a quarterly series as it is known now."""
    level = views.table(db, index_id, number, selection=selection).series("level")
    quarterly, _ = catalogue.read(db, name, "quarterly", database.clock(db))
    return correlation.correlate(level, quarterly, [periods.span(text) for text in excluded])


def compare(
    db: sa.Connection, first: str, second: str, dates: list[Json], selection: views.Selection
) -> comparison.Comparison:
    """Two indexes, each named as `id` for its growth or as `id.column`."""

    def path(name: str) -> comparison.DatedPath:
        index_id, _, column = name.partition(".")
        table = views.table(db, index_id, selection=selection)
        series = replace(table.series(column or "growth"), key=SeriesKey(name))
        return comparison.DatedPath(series, *_dated(table, column or "growth"))

    reference = [validated(ReferenceRecession, one, "the chronology").months() for one in dates]
    return comparison.compare(path(first), path(second), reference or None)


def _dated(table: views.Table, name: str) -> tuple[Rule | None, list[chronology.Recession]]:
    """The rule that suits a column, and the recessions that it finds there."""
    column = next((c for c in table.definition.layout if c["name"] == name), None)
    if column and column["chained_from"]:
        return _dated(table, column["chained_from"])
    if not column or column["unit"] not in _RULES or name in _NOT_GROWTH:
        return None, []
    series, rule = table.series(name), _RULES[column["unit"]]
    sees_crashes = Index(table.definition).settings.sees_crashes
    path = chronology.Path(series.start, series.values, sees_crashes)
    return rule, chronology.recessions(rule, path)
