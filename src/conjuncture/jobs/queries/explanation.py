"""What the next run would publish, were the next values these."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import sqlalchemy as sa
from pydantic import Field, model_validator

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.core.series import Dataset, Series, SeriesKey
from conjuncture.core.validation import Strict, suggestion
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.publishing import computation
from conjuncture.jobs.queries import track_record
from conjuncture.jobs.queries.analysis import Outlook
from conjuncture.models.contract import Preparation
from conjuncture.models.events import of_kind
from conjuncture.models.settings import ModelSettings
from conjuncture.models.tools.preparation import adjustment, assembly, seasonal
from conjuncture.models.tools.preparation.decomposition import value_for_change
from conjuncture.store import database, errata, estimations, vintages
from conjuncture.store.ledger import Ledger

_FURTHEST_MONTHS = 36


class HypotheticalValue(Strict):
    """A hypothetical value, given as a level or as a percent change on the period before.

    The level is as it would be released. The change is that of the seasonally adjusted series.
    """

    series: str = Field(max_length=500)
    period: str | None = None
    """By default the series' next period."""
    value: float | None = Field(default=None, ge=-1e18, le=1e18)
    percent: float | None = Field(default=None, gt=-100, le=1e6)

    @model_validator(mode="after")
    def _one_of_the_two(self) -> Self:
        if (self.value is None) == (self.percent is None):
            raise ValueError("give either a value or a percent")
        return self


@dataclass(frozen=True)
class SupposedValue:
    series: str
    period: str
    value: float
    """The level, as it would be released."""
    percent: float | None
    """As it was given."""
    seasonally_adjusted: bool
    """Whether the index adjusts the series, so that a percent is not that of the levels."""


@dataclass(frozen=True)
class WhatIf:
    """The months that are not frozen yet, without and with the hypothetical values."""

    index: str
    values: list[SupposedValue]
    baseline: list[dict[str, str | float | None]]
    hypothetical: list[dict[str, str | float | None]]
    baseline_outlook: Outlook | None
    hypothetical_outlook: Outlook | None
    """As the `outlook` route would give it, numbered as the next vintage."""


def what_if(db: sa.Connection, index_id: str, hypotheticals: Sequence[HypotheticalValue]) -> WhatIf:
    index, now = Index.load(db, index_id), database.clock(db)
    latest = vintages.get(db, index_id)
    if (fitted := estimations.in_force(db, index.definition, now)) is None:
        raise InputError(f"{index_id!r} has no estimation for its present settings: publish first")
    frozen = errata.last_frozen(db, index_id, latest.number)
    shown = index.definition.column_names("published")
    caution = track_record.outlook_caution(db, latest)

    def run(data: Dataset) -> tuple[list[dict[str, str | float | None]], Outlook | None]:
        trial = computation.start(index, replace(stored, data=data), frozen)
        result = trial.result(computation.updated(trial, fitted, latest))
        rows = computation.labelled(result.frozen + result.provisional)
        return (
            [{"period": p, **{name: row.get(name) for name in shown}} for p, row in rows.items()],
            Outlook.of(index_id, latest.number + 1, result.reading.details, caution),
        )

    stored = Ledger(db).known_to(index.definition, now)
    known = stored.data
    changed, supposed = dict(known), []
    parameters = index.model.checkpoint(fitted.parameters).parameters
    preparation = index.model.preparation(index.settings, parameters)
    for given in hypotheticals:
        key = _component(given.series, list(known))
        period = _period(changed[key], given, known[key].stop)
        one = _supposed(index.settings, preparation, changed, key, period, given)
        values = changed[key].between(changed[key].start, max(changed[key].stop, period + 1))
        values[period - changed[key].start] = one.value
        changed[key] = replace(changed[key], values=values)
        supposed.append(one)
    (baseline, ahead), (hypothetical, changed_ahead) = run(known), run(changed)
    return WhatIf(index_id, supposed, baseline, hypothetical, ahead, changed_ahead)


def _component(name: str, keys: list[SeriesKey]) -> SeriesKey:
    for key in keys:
        if key.name == name:
            return key
    raise InputError(
        f"{name!r} is not a series of the index{suggestion(name, (k.name for k in keys))}"
    )


def _period(series: Series, given: HypotheticalValue, edge: int) -> int:
    if not len(series.values):
        raise InputError(f"{series.key} has no values yet to go on from")
    period, frequency = series.stop, series.key.frequency
    if given.period is not None:
        period, frequency = periods.parse(given.period)
    if frequency != series.key.frequency or not series.start < period < edge + _FURTHEST_MONTHS:
        raise InputError(f"{series.key}: choose a period near {series.label(edge)}")
    return period


def _supposed(
    settings: ModelSettings,
    preparation: Preparation,
    data: Dataset,
    key: SeriesKey,
    period: int,
    given: HypotheticalValue,
) -> SupposedValue:
    series, effects = data[key], preparation.effects
    adjusting = [
        one
        for one in adjustment.prepared(settings, preparation)
        if assembly.current(one.need(), data) == key and seasonal.applied(one, effects) != "none"
    ]
    if given.percent is None:
        value = given.value or 0.0
    elif not series.has(period - 1) or _is_ignored(settings, key, period - 1):
        raise InputError(f"{key} has no value for {series.label(period - 1)} to change from")
    elif adjusting:
        value = value_for_change(adjusting[0], data, effects, key, period, given.percent)
    else:
        value = float(series.values[period - 1 - series.start]) * (1 + given.percent / 100)
    return SupposedValue(key.name, series.label(period), value, given.percent, bool(adjusting))


def _is_ignored(settings: ModelSettings, key: SeriesKey, period: int) -> bool:
    spans = (span for need in settings.needs() for span in of_kind(need.events, "ignore"))
    return any(span.key == key and period in span.periods for span in spans)
