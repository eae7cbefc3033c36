"""What the next run would publish, were the next values these."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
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
from conjuncture.store import database, errata, estimations, vintages
from conjuncture.store.ledger import Ledger

_FURTHEST_MONTHS = 36


class HypotheticalValue(Strict):
    """A hypothetical value, given as a level or as a percent change on the period before."""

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
class WhatIf:
    """The months that are not frozen yet, without and with the hypothetical values."""

    index: str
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
    changed = dict(known)
    for given in hypotheticals:
        key = _component(given.series, list(known))
        changed[key] = _with_value(changed[key], given, known[key].stop)
    (baseline, ahead), (hypothetical, changed_ahead) = run(known), run(changed)
    return WhatIf(index_id, baseline, hypothetical, ahead, changed_ahead)


def _component(name: str, keys: list[SeriesKey]) -> SeriesKey:
    for key in keys:
        if key.name == name:
            return key
    raise InputError(
        f"{name!r} is not a series of the index{suggestion(name, (k.name for k in keys))}"
    )


def _with_value(series: Series, given: HypotheticalValue, edge: int) -> Series:
    if not len(series.values):
        raise InputError(f"{series.key} has no values yet to go on from")
    period, frequency = series.stop, series.key.frequency
    if given.period is not None:
        period, frequency = periods.parse(given.period)
    if frequency != series.key.frequency or not series.start < period < edge + _FURTHEST_MONTHS:
        raise InputError(f"{series.key}: choose a period near {series.label(edge)}")
    values = series.between(series.start, max(series.stop, period + 1))
    at = period - series.start
    if given.percent is None:
        values[at] = given.value
    elif np.isnan(values[at - 1]):
        raise InputError(f"{series.key} has no value for {series.label(period - 1)} to change from")
    else:
        values[at] = values[at - 1] * (1 + given.percent / 100)
    return Series(series.key, series.start, values)
