"""Why a period's figures moved between two vintages. The model runs again."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np
import sqlalchemy as sa

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.core.series import Dataset, Floats, Series, SeriesKey
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.queries import gdp, track_record
from conjuncture.jobs.queries.groups import Groups
from conjuncture.models.contract import Surprise
from conjuncture.models.tools.analysis import news
from conjuncture.store import definitions, packing, vintages
from conjuncture.store.ledger import Ledger
from conjuncture.store.vintages import Vintage


@dataclass(frozen=True)
class Steps:
    """Published values, from the earlier vintage's newest month to the later one's."""

    before: float
    """`from_period`, as the earlier vintage published it."""
    revision: float
    revised: float
    """`from_period`, as the later vintage publishes it."""
    change: float
    after: float


@dataclass(frozen=True)
class News:
    """One series' new periods. `actual` and `expected` are inputs, and so need a key."""

    series: str
    group: str | None
    first_period: str
    last_period: str
    effect: float
    """On the first of the columns."""
    measure: Literal["percent", "change", "value"] | None = None
    """The percent change over those periods, the change, or for a rate its mean."""
    actual: float | None = None
    expected: float | None = None
    """Null where the model gives none. Both are deflated and adjusted, as the model reads them."""


@dataclass(frozen=True)
class Changes:
    index: str
    from_vintage: int
    to_vintage: int
    period: str
    from_period: str
    """The same period, or the earlier vintage's last if it had not reached it."""
    columns: dict[str, news.Split]
    steps: dict[str, Steps]
    """By column, if the two periods are different months."""
    groups: dict[str, dict[str, float]]
    """By column: its `new_data` by group. Empty if the index has no groups."""
    news: list[News]
    outlook_caution: str | None
    """The later vintage's, if any of the columns is a part of the outlook."""


class _Run(NamedTuple):
    """What a vintage or a new evaluation says."""

    start: int
    columns: Mapping[str, Floats]
    details: Mapping[str, Any]

    @property
    def last_month(self) -> int:
        return self.start + len(next(iter(self.columns.values()))) - 1


class _Subject(Protocol):
    """The figures whose move is explained."""

    @property
    def names(self) -> list[str]: ...

    def reached(self, run: _Run) -> str | None:
        """Its period, or the run's last before that. None if it has neither."""

    def values(self, run: _Run) -> Floats:
        """In the period that the run has reached."""


@dataclass(frozen=True)
class _Month:
    month: int
    names: list[str]

    def reached(self, run: _Run) -> str | None:
        return periods.label(min(self.month, run.last_month)) if run.start <= self.month else None

    def values(self, run: _Run) -> Floats:
        at = min(self.month, run.last_month) - run.start
        return np.array([run.columns[name][at] for name in self.names])


@dataclass(frozen=True)
class _Quarter:
    period: str
    names: list[str]

    def reached(self, run: _Run) -> str | None:
        return max((p for p in self._growth(run) if p <= self.period), default=None)

    def values(self, run: _Run) -> Floats:
        return np.array([self._growth(run).get(self.reached(run) or "", np.nan)])

    def _growth(self, run: _Run) -> dict[str, float]:
        """By quarter: the anchor's, a forecast's, or else that of the level's mean so far."""
        if self.names == [gdp.QUARTER]:
            bands = gdp.Figures.of(*run).bands
            return {period: band[0] for period, band in bands.items() if "Q" in period}
        if self.names == ["forecast"]:
            return {one["period"]: one["forecast"] for one in run.details["forecasts"]}
        first, stop = -(-run.start // 3), run.last_month // 3 + 1
        level = Series(SeriesKey("level"), run.start, run.columns["level"])
        means = np.nanmean(level.between(3 * first, 3 * stop).reshape(-1, 3), axis=1)
        growth = 100 * (means[1:] / means[:-1] - 1)
        return {periods.label(q, "quarterly"): g for q, g in enumerate(growth.tolist(), first + 1)}


@dataclass(frozen=True)
class _Year:
    """Of the anchor, as in the GDP table."""

    period: str
    names: list[str]

    def reached(self, run: _Run) -> str | None:
        return self.period if gdp.Figures.of(*run).get(self.period) else None

    def values(self, run: _Run) -> Floats:
        figure = gdp.Figures.of(*run).get(self.period)
        return np.array([figure.growth if figure else np.nan])


def changes(
    db: sa.Connection,
    index_id: str,
    first: int | None,
    second: int | None,
    period: str | None,
    with_inputs: bool = True,
) -> Changes:
    """By default the newest month, from the last vintage but one to the last.

    A frozen value does not move, so for an older period this explains the revised view.
    """
    later = vintages.get(db, index_id, second)
    if (first := later.number - 1 if first is None else first) not in range(1, later.number):
        raise InputError(f"a change needs a vintage before {later.number} to start from")
    earlier = vintages.get(db, index_id, first)
    index, ledger = Index.load(db, index_id, earlier.definition), Ledger(db)
    before, after = (
        _Run(*packing.unpack(vintages.revised(db, index_id, v.number)), v.details)
        for v in (earlier, later)
    )
    period = periods.label(after.last_month) if period is None else period
    subject = _subject(period, index, before, after)
    if subject.reached(after) != period:
        raise InputError(f"vintage {later.number} has no figure for {period}")
    if (from_period := subject.reached(before)) is None:
        raise InputError(f"vintage {earlier.number} has no figure for {period}")
    parameters, state = index.model.checkpoint(earlier.parameters)
    # The later run's record of the frozen months, so that only data and parameters differ.
    if index.model.can_carry(index.settings, later_state := index.model.state(later.parameters)):
        state = later_state
    old, new = (ledger.seen_by(index.definition, vintage).data for vintage in (earlier, later))
    looks_ahead = (
        not isinstance(subject, _Month) and from_period == period and _has_forecasts(before)
    )

    def measure(data: Dataset) -> Floats:
        asked = data if looks_ahead else news.padded(data, new)
        reading = index.model.evaluate(index.settings, asked, parameters, state)
        return subject.values(_Run(reading.start, reading.columns, reading.details))

    needs = index.settings.needs()
    deflators = {need.deflator for need in needs if need.deflator} - {need.key for need in needs}
    found = news.split(measure, old, new, subject.values(before), subject.values(after), deflators)
    named = zip(subject.names, found, strict=True)
    splits = {name: s for name, s in named if np.isfinite(s.expected + s.parameters)}
    surprises = {}
    if with_inputs:
        without_news = news.padded(news.revised(old, new), new)
        surprises = index.model.surprises(index.settings, without_news, new, parameters)
    groups = Groups.of(definitions.get(db, index_id))
    effects = next(iter(splits.values())).new_data if splits else {}
    return Changes(
        index=index_id,
        from_vintage=earlier.number,
        to_vintage=later.number,
        period=period,
        from_period=from_period,
        columns=splits,
        steps=_steps(db, earlier, later, from_period, period, list(splits)),
        groups={n: sums for n, split in splits.items() if (sums := groups.summed(split.new_data))},
        news=[
            _news(old[key], new[key], effects[str(key)], groups, surprises.get(str(key)))
            for key in old
            if str(key) in effects
        ],
        outlook_caution=track_record.caution_for(db, later, splits),
    )


def _subject(period: str, index: Index, before: _Run, after: _Run) -> _Subject:
    shared = before.columns.keys() & after.columns.keys()
    if len(period) == 4 and period.isdecimal():
        if gdp.QUARTER not in shared:
            raise InputError("a year's figure needs an anchor: write a month or a quarter")
        return _Year(period, ["year_growth"])
    number, frequency = periods.parse(period)
    if frequency == "monthly":
        return _Month(number, [name for name in index.definition.figures() if name in shared])
    if gdp.QUARTER in shared:
        return _Quarter(period, [gdp.QUARTER])
    return _Quarter(period, ["growth" if "level" in shared else "forecast"])


def _has_forecasts(run: _Run) -> bool:
    """Such a model says what it expects of a quarter without being given empty periods."""
    return "quarters_ahead" in run.details or "level" not in run.columns


def _steps(
    db: sa.Connection, earlier: Vintage, later: Vintage, start: str, end: str, names: list[str]
) -> dict[str, Steps]:
    if start == end or "Q" in end:
        return {}
    rows = vintages.frozen(db, later.index_id, later.number) | later.provisional
    months = earlier.provisional.get(start, rows[start]), rows[start], rows[end]
    steps = {}
    for name in names:
        before, revised, after = (month.get(name) for month in months)
        if before is not None and revised is not None and after is not None:
            steps[name] = Steps(before, revised - before, revised, after - revised, after)
    return steps


def _news(
    old: Series, new: Series, effect: float, groups: Groups, surprise: Surprise | None
) -> News:
    name = str(new.key)
    if surprise:
        return News(name, groups.find(name), effect=effect, **vars(surprise))
    added = [new.label(period) for period, _ in new.observations() if not old.has(period)]
    return News(name, groups.find(name), added[0], added[-1], effect)
