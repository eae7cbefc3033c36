"""What the note says, read from a published vintage.

A later definition or estimation may be waiting behind a gate, and would give its result away. So
only the titles are today's.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

import sqlalchemy as sa

from conjuncture.core.periods import Frequency
from conjuncture.core.series import Dataset
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.queries import track_record
from conjuncture.models.events import Event
from conjuncture.models.settings import CONTRIBUTION, ModelSettings
from conjuncture.models.tools.forecasting.indicator import Indicator
from conjuncture.models.tools.preparation.component import Component, Seasonal
from conjuncture.store import errata, estimations, vintages
from conjuncture.store.ledger import Ledger
from conjuncture.store.vintages import Vintage

Role = Literal["component", "anchor", "target", "leading"]
SHARE_MONTHS = 120


@dataclass(frozen=True)
class NotedSeries:
    series: str
    role: Role
    frequency: Frequency
    first_period: str
    last_period: str
    transform: str
    """As the estimation settled it, if the definition left that open."""
    inverted: bool
    seasonal: Seasonal
    """What was applied, so never `auto`."""
    deflator: str | None
    splice: list[str]
    weight: float | None
    """On its change, in growth. Null for a series that has no single weight."""
    share: float | None
    """In the size of all series' contributions to the last ten years of published growth."""


@dataclass(frozen=True)
class NotedErratum:
    number: int
    period: str
    reason: str


@dataclass(frozen=True)
class RevisionPolicy:
    awaited_anchor: str | None
    grace_days: int
    max_wait: int | None
    reestimate: Literal["monthly", "quarterly", "yearly", "never"]
    has_calendar: bool
    first_vintage_as_of: datetime
    frozen_through: str | None


@dataclass(frozen=True)
class Facts:
    index: str
    title: str
    description: str
    titles: dict[str, str]
    """What readers call the series that the note names."""
    vintage: int
    as_of: datetime
    model: str
    method: int
    definition: int
    estimation: int
    estimated_as_of: datetime
    cycle: Literal["classical", "growth"] | None
    """What a recession is, for an index that has a probability."""
    outlook_unproven: bool
    """Whether it has a recession outlook that has not beaten a constant on its own record."""
    sample_start: str | None
    holidays: str | None
    series: list[NotedSeries]
    events: list[Event]
    policy: RevisionPolicy
    errata: list[NotedErratum]


def of(db: sa.Connection, index_id: str, number: int | None) -> Facts:
    vintage = vintages.get(db, index_id, number)
    index, today = Index.load(db, index_id, vintage.definition), Index.load(db, index_id)
    settings, frozen = index.settings, vintages.frozen(db, index_id, vintage.number)
    recent = list((frozen | vintage.provisional).values())[-SHARE_MONTHS:]
    data, titles = Ledger(db).seen_by(index.definition, vintage).data, today.publishing.titles
    return Facts(
        index=index_id,
        title=today.definition.title,
        description=today.publishing.description,
        titles={
            key.name: titles.get(key.name) or index.publishing.titles.get(key.name, key.name)
            for key in settings.keys()
        },
        vintage=vintage.number,
        as_of=vintage.as_of,
        model=settings.KIND,
        method=settings.method,
        definition=vintage.definition,
        estimation=vintage.estimation,
        estimated_as_of=estimations.get(db, index_id, vintage.estimation).as_of,
        cycle=getattr(settings, "cycle", None) if "recession_probability" in recent[-1] else None,
        outlook_unproven=track_record.outlook_caution(db, vintage) is not None,
        sample_start=settings.sample_start,
        holidays=settings.holidays,
        series=_series(index, vintage, data, _shares(settings, recent)),
        events=list(settings.event),
        policy=RevisionPolicy(
            awaited_anchor=index.awaited_anchor,
            grace_days=settings.grace_days,
            max_wait=settings.max_wait,
            reestimate=index.publishing.reestimate,
            has_calendar=bool(index.publishing.calendar),
            first_vintage_as_of=vintages.get(db, index_id, 1).as_of,
            frozen_through=max(frozen, default=None),
        ),
        errata=[
            NotedErratum(one.number, one.period, one.reason)
            for one in errata.listing(db, index_id, vintage.number)
        ],
    )


def _series(
    index: Index, vintage: Vintage, data: Dataset, shares: Mapping[str, float]
) -> list[NotedSeries]:
    # Imported here, because they load the numerical libraries.
    from conjuncture.models.tools.preparation import adjustment, seasonal

    settings, found = index.settings, []
    parameters = index.model.checkpoint(vintage.parameters).parameters
    preparation = index.model.preparation(settings, parameters)
    for table in adjustment.prepared(settings, preparation):
        values, role = data[table.key].trimmed(), _role(settings, table)
        if not len(values.values):
            continue
        counts = role in ("component", "anchor")
        noted = NotedSeries(
            series=table.series,
            role=role,
            frequency=table.key.frequency,
            first_period=values.label(values.start),
            last_period=values.label(values.stop - 1),
            transform=table.transform,
            inverted=table.invert,
            seasonal=seasonal.applied(table, preparation.effects),
            deflator=table.deflator,
            splice=list(table.splice),
            weight=_weight(table, vintage.details) if counts else None,
            share=shares.get(table.series) if counts else None,
        )
        found.append(noted)
    return found


def _role(settings: ModelSettings, table: Component) -> Role:
    if table.key == settings.quarterly_target():
        return "anchor" if hasattr(settings, "anchor") else "target"
    is_listed = isinstance(table, Indicator) and hasattr(settings, "leading")
    leads = is_listed or getattr(table, "role", "coincident") != "coincident"
    return "leading" if leads else "component"


def _weight(table: Component, details: Mapping[str, Any]) -> float | None:
    """A Markov-switching index has one for each lag."""
    weight = details.get("weights", {}).get(table.series)
    if weight is None or table.key.frequency != "monthly":
        return None
    return float(sum(weight) if isinstance(weight, list) else weight)


def _shares(settings: ModelSettings, rows: list[vintages.Values]) -> dict[str, float]:
    sizes = {
        key.name: sum(abs(row.get(CONTRIBUTION + key.name) or 0.0) for row in rows)
        for key in settings.keys()
        if CONTRIBUTION + key.name in rows[-1]
    }
    total = sum(sizes.values())
    return {name: size / total for name, size in sizes.items()} if total else {}
