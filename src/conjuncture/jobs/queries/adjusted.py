"""Each series of an index before and after its adjustment."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import sqlalchemy as sa

from conjuncture.core import cells
from conjuncture.core.periods import Frequency
from conjuncture.core.series import Dataset, Floats, Series
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.publishing import estimation
from conjuncture.models.contract import Preparation
from conjuncture.models.tools.preparation import adjustment, seasonal
from conjuncture.models.tools.preparation.component import Component, Seasonal
from conjuncture.models.tools.preparation.decomposition import decompose
from conjuncture.store import database, vintages
from conjuncture.store.ledger import Ledger

Role = Literal["input", "deflator", "predecessor", "unused"]


@dataclass(frozen=True)
class AdjustedValue:
    period: str
    raw: float | None
    """Before adjustment. For an input, that is after splicing and deflating."""
    adjusted: float | None
    """Null where the value is ignored. A distortion stays in it."""
    seasonal: float | None
    calendar: dict[str, float | None]
    step: float | None
    """What the breaks so far have removed."""
    released: float | None
    """The value that is stored under this name."""


@dataclass(frozen=True)
class AdjustedSeries:
    series: str
    frequency: Frequency
    role: Role
    """A deflator or a predecessor is adjusted only as a part of its input."""
    adjustment: Seasonal
    form: Literal["multiplicative", "additive"] | None
    """Whether `raw` is `adjusted` times the other parts, or plus them. Null unless an input."""
    deflator: str | None
    splice: list[str]
    calendar_effects: list[str]
    observations: list[AdjustedValue]


@dataclass(frozen=True)
class AdjustedInputs:
    index: str
    vintage: int | None
    """Null before the first publication. It then has the data and the estimation of a preview."""
    series: list[AdjustedSeries]


def of_index(
    db: sa.Connection, index_id: str, number: int | None, only: str | None = None
) -> AdjustedInputs:
    """As that vintage read them, by default the latest."""
    index, ledger = Index.load(db, index_id), Ledger(db)
    if number is None and vintages.find(db, index_id) is None:
        now = database.clock(db)
        known = ledger.known_to(index.definition, now)
        stored = estimation.choose(db, index, known, now, lambda _: False).estimation.parameters
    else:
        vintage = vintages.get(db, index_id, number)
        index, number = Index.load(db, index_id, vintage.definition), vintage.number
        known, stored = ledger.seen_by(index.definition, vintage), vintage.parameters
    settings = index.settings
    preparation = index.model.preparation(settings, index.model.checkpoint(stored).parameters)
    inputs = {one.key: one for one in adjustment.prepared(settings, preparation)}
    roles: dict[object, Role] = {key: "predecessor" for n in settings.needs() for key in n.splice}
    roles |= {need.deflator: "deflator" for need in settings.needs()}
    found = [
        _input(inputs[key], known.data, preparation)
        if key in inputs and len(known.data[key].values) + len(inputs[key].splice)
        else _as_released(known.data[key], roles.get(key, "unused"))
        for key in settings.keys()
        if only in (None, key.name)
    ]
    return AdjustedInputs(index_id, number, found)


def _input(component: Component, data: Dataset, preparation: Preparation) -> AdjustedSeries:
    parts = decompose(component, data, preparation.effects)
    raw = parts.raw
    released = data[component.key].between(raw.start, raw.stop)
    rows = [
        AdjustedValue(
            raw.label(period),
            value,
            _at(parts.adjusted, at := period - raw.start),
            _at(parts.seasonal, at),
            {name: _at(effect, at) for name, effect in parts.calendar.items()},
            _at(parts.step, at),
            _at(released, at),
        )
        for period, value in raw.observations()
    ]
    return AdjustedSeries(
        *component.key,
        role="input",
        adjustment=seasonal.applied(component, preparation.effects),
        form="multiplicative" if component.logged else "additive",
        deflator=component.deflator,
        splice=list(component.splice),
        calendar_effects=list(parts.calendar),
        observations=rows,
    )


def _as_released(series: Series, role: Role) -> AdjustedSeries:
    rows = [
        AdjustedValue(series.label(period), value, value, None, {}, None, value)
        for period, value in series.observations()
    ]
    return AdjustedSeries(*series.key, role, "none", None, None, [], [], rows)


def _at(values: Floats, position: int) -> float | None:
    return None if math.isnan(value := float(values[position])) else value


def csv_lines(found: AdjustedInputs) -> Iterator[str]:
    effects = list(dict.fromkeys(name for one in found.series for name in one.calendar_effects))
    parts = ["seasonal", *(f"calendar.{name}" for name in effects), "step"]
    header = ["series", "period", "raw", "adjusted", *parts, "form", "role", "released"]
    yield ",".join(map(cells.text_cell, header)) + "\n"
    for one in found.series:
        for row in one.observations:
            calendar = (row.calendar.get(name) for name in effects)
            numbers = map(_cell, (row.raw, row.adjusted, row.seasonal, *calendar, row.step))
            line = [cells.text_cell(one.series), row.period, *numbers, one.form or "", one.role]
            yield ",".join([*line, _cell(row.released)]) + "\n"


def _cell(value: float | None) -> str:
    return "" if value is None else repr(value)
