"""All that an index's next publication would freeze, and what to judge it by. Nothing is stored."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated

import numpy as np
import sqlalchemy as sa

from conjuncture.core import periods
from conjuncture.core.choices import Rule
from conjuncture.core.errors import InputError, NotFoundError
from conjuncture.core.schemas import documented_as
from conjuncture.core.series import Json, Series, SeriesKey
from conjuncture.jobs import trials
from conjuncture.jobs.defining import with_method
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.publishing import dry_run
from conjuncture.jobs.publishing.preview_stamp import PreviewStamp
from conjuncture.jobs.queries import turning_points, views
from conjuncture.jobs.queries.published_events import PublishedEvent
from conjuncture.models.events import EventRecord
from conjuncture.models.lifecycle import cycle
from conjuncture.models.registry import StoredDetails
from conjuncture.models.settings import CONTRIBUTION
from conjuncture.models.tools.analysis import chronology, correlation
from conjuncture.store import catalogue, database
from conjuncture.store.ledger import Ledger
from conjuncture.store.vintages import ObservationRow

UNCLEAR_GDP = "it is not clear which quarterly series that is"


@dataclass(frozen=True)
class GrowthShare:
    """One source of growth: a component, or a part of the model's own."""

    name: str
    share: float
    """Of the sum of all parts' mean sizes, over the whole history."""
    newest: float | None
    """Its contribution to the newest month's growth, in percentage points."""


@dataclass(frozen=True)
class QuarterGrowth:
    period: str
    index: float
    series: float


@dataclass(frozen=True)
class Tracking:
    """The index against a quarterly series such as GDP."""

    series: str
    is_anchor: bool
    """An index follows its anchor by design, so the figures are then those of a fit without it."""
    correlation: correlation.Correlation
    size: float
    """The standard deviation of the index's growth over the series', without extreme quarters."""
    trend: float
    """The index's mean growth less the series', in points a year."""
    growth: list[QuarterGrowth]
    """In log points."""


class SuggestedEvent(EventRecord):
    toml: str
    """Ready to paste into the definition."""


@dataclass(frozen=True)
class PublicationPreview:
    index: str
    definition: int
    """In a preview of another method or of a change, the version that this would make."""
    stamp: str | None
    """What it was computed from. Null if that is not the stored definition."""
    change: trials.Change | None
    """The definition that was sent in place of the stored one, if any."""
    method: int
    vintage: int
    as_of: datetime
    new: bool
    """False if there is nothing to publish. It then shows the vintage that stands."""
    freezes: list[str]
    """The months that would freeze now."""
    estimation: int | None
    """Null if the publication would make a new one."""
    problems: list[str]
    """Why it would not be published."""
    warnings: list[str]
    rule: Rule | None
    """By which the recessions are dated. Null for an index that has none."""
    recessions: list[turning_points.Recession]
    contributions: list[GrowthShare]
    tracking: Tracking | None
    events: list[PublishedEvent]
    suggested_events: list[Annotated[Json, documented_as(SuggestedEvent)]]
    """Outliers and steps that its estimation found, and that no event declares. None is applied."""
    details: StoredDetails
    observations: list[ObservationRow]
    """The whole history as it would be published, with the contributions."""


def preview(
    db: sa.Connection,
    index_id: str,
    as_of: datetime | None = None,
    against: str | None = None,
    selection: views.Selection = views.PUBLISHED,
    method: int | None = None,
    text: str | None = None,
) -> tuple[PublicationPreview, views.Table]:
    """The report, and the rows of `selection` as `export` would then give them.

    With a `method`, it is the publication that would follow a move to that method. With
    the `text` of a definition, it is the one that would follow that change.
    """
    stamp = PreviewStamp.before_reading(db, index_id)
    index = stored = Index.load(db, index_id)
    change = None
    if text is not None:
        index, change = trials.as_changed(db, stored, text)
    if method is not None:
        index = with_method(index, method)
    if against is not None:
        catalogue.read(db, against, "quarterly", as_of or database.clock(db))
    run = dry_run.start(db, index, as_of)
    coming = dry_run.dry_run(run)

    def table(selected: views.Selection) -> views.Table:
        if coming.vintage is None:
            return views.table(db, index_id, selection=selected)
        return views.unpublished(db, index.definition, coming.vintage, selected)

    whole, warnings = table(views.Selection(detail=True)), list(dict.fromkeys(coming.warnings))
    if change:
        warnings += trials.unasked(stored.definition, index.definition)
    try:
        tracking = _tracking(db, index, whole, against, run.as_of)
    except (InputError, NotFoundError) as error:
        tracking = None
        warnings.append(f"There is no comparison with GDP: {error}.")
    rule = turning_points.default_rule(whole)
    dated = chronology.COLUMNS[rule] in whole.columns
    report = PublicationPreview(
        index=index_id,
        definition=whole.definition.version,
        stamp=str(stamp.with_inputs(run)) if index == stored else None,
        change=change,
        method=whole.definition.method,
        vintage=whole.vintage.number,
        as_of=whole.vintage.as_of,
        new=coming.vintage is not None,
        freezes=list(coming.vintage.frozen) if coming.vintage else [],
        estimation=None if coming.refitted else whole.vintage.estimation,
        problems=coming.problems,
        warnings=warnings,
        rule=rule if dated else None,
        recessions=turning_points.recessions(whole, rule) if dated else [],
        contributions=_contributions(whole),
        tracking=tracking,
        events=list(whole.events),
        suggested_events=_undeclared(coming.diagnostics.get("suggested_events", []), index),
        details=whole.vintage.details,
        observations=whole.records(),
    )
    return report, table(selection)


def _undeclared(suggested: list[Json], index: Index) -> list[Json]:
    """The estimation may be older than an event."""

    def is_declared(one: Json) -> bool:
        first = periods.span(one["period"]).start
        events = [event for event in index.settings.event if first in event.months]
        return all(any(n in (e.series or [n]) for e in events) for n in one["series"])

    return [one for one in suggested if not is_declared(one)]


def _contributions(table: views.Table) -> list[GrowthShare]:
    names = [name for name in table.columns if name.startswith(CONTRIBUTION)]
    sizes = {name: sum(abs(row.get(name) or 0) for row in table.rows.values()) for name in names}
    newest, total = next(reversed(table.rows.values())), sum(sizes.values()) or 1
    return [
        GrowthShare(name.removeprefix(CONTRIBUTION), sizes[name] / total, newest.get(name))
        for name in sorted(names, key=lambda name: -sizes[name])
    ]


def _tracking(
    db: sa.Connection, index: Index, table: views.Table, against: str | None, as_of: datetime
) -> Tracking | None:
    """GDP is as known at `as_of`, which is later than the vintage if that one stands."""
    if "level" not in table.columns and against is None:
        return None
    anchor = getattr(index.settings, "anchor", None)
    name = against or anchor or _gdp(db)
    quarterly, _ = catalogue.read(db, name, "quarterly", as_of)
    level = _unanchored(db, index, table) if name == anchor else table.series("level")
    found = correlation.correlate(level, quarterly)
    growth = [
        QuarterGrowth(quarterly.label(period), ours, theirs)
        for period, (ours, theirs) in enumerate(
            np.column_stack(correlation.growth(level, quarterly)).tolist(), quarterly.start + 1
        )
        if np.isfinite(ours + theirs)
    ]
    calm = [one for one in growth if one.period not in found.extreme_quarters]
    calm = calm if found.without_extremes else growth
    size = np.std([one.index for one in calm]) / np.std([one.series for one in calm])
    trend = 4 * np.mean([one.index - one.series for one in growth])
    return Tracking(name, name == anchor, found, float(size), float(trend), growth)


def _unanchored(db: sa.Connection, index: Index, table: views.Table) -> Series:
    """The level that the components give on their own."""
    settings, model = index.settings.model_copy(update={"anchor": None}), index.model
    data = Ledger(db).seen_by(index.definition, table.vintage).data
    reading = cycle.revised_view(settings, data, model.estimate(settings, data, None))
    return Series(SeriesKey("level"), reading.start, reading.columns["level"])


def _gdp(db: sa.Connection) -> str:
    """The only quarterly series, or the only one with GDP in its name."""
    names = [one.id for one in catalogue.listing(db) if one.frequency == "quarterly"]
    exact = [name for name in names if name.lower() == "gdp"]
    for likely in (names, exact, [name for name in names if "gdp" in name.lower()]):
        if len(likely) == 1:
            return likely[0]
    if not names:
        raise InputError("no quarterly series is stored")
    raise InputError(UNCLEAR_GDP)
