"""The measures of an index's monthly figures."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from conjuncture.core.series import Floats, Series, SeriesKey
from conjuncture.models.review.measures import Case, Measure, Rival, month
from conjuncture.models.settings import Column
from conjuncture.models.tools.analysis import outlooks, targets
from conjuncture.models.tools.analysis.record import TrackRecord
from conjuncture.models.tools.arrays import summed

PROBABILITY = "recession_probability"
UNSETTLED_MONTHS = 6
"""The index's own view of its newest months is too close to their first estimates to test them."""
_REGIME_OVERLAP = 6
"""An error about the regime lasts for some months."""
_GROWTH_OVERLAP = 3
"""The months of a quarter share its news."""
_RIVAL_MONTHS = 120
_REVISED = {
    "growth": ("Monthly growth", _GROWTH_OVERLAP),
    PROBABILITY: ("Recession probability", _REGIME_OVERLAP),
}
_MONTHS_AHEAD = (1, 3)


def probabilities(record: TrackRecord, known: outlooks.Truth) -> Iterator[Measure]:
    for name, label, values in (
        ("first", "First estimate", record.first(PROBABILITY)),
        ("frozen", "Frozen", record.frozen(PROBABILITY)),
    ):
        cases = [Case(month(m), value, known[m]) for m, value in values.items() if m in known]
        yield Measure(name, label, cases, _REGIME_OVERLAP)


def outlook(record: TrackRecord, known: outlooks.Truth) -> Iterator[Measure]:
    issued = issued_outlooks(record)
    for horizon in outlooks.MAIN_HORIZONS:
        cases = [
            Case(horizon.target(origin), *pair)
            for origin, pair in outlooks.with_outcomes(issued, known, horizon).items()
        ]
        name = f"recession_{'within' if horizon.within else 'in'}_{horizon.months}"
        yield Measure(
            name, f"Recession {horizon.label}", cases, max(horizon.months, _REGIME_OVERLAP)
        )


def issued_outlooks(record: TrackRecord) -> outlooks.Issued:
    return {m: one for m, one in record.details_at_the_edge().items() if outlooks.has_outlook(one)}


def revisions(record: TrackRecord) -> Iterator[Measure]:
    """The outcome is the frozen value. The rival is the month before, as it then stood."""
    for column, (label, overlap) in _REVISED.items():
        first, published = record.first(column), _Published(record, column)
        cases = [
            Case(month(m), first[m], frozen, Rival(*published.before(m)[-1:].tolist()))
            for m, frozen in record.frozen(column).items()
            if m in first
        ]
        yield Measure(f"revision_of_{column}", label, cases, overlap).with_rivals()


def growth(record: TrackRecord) -> Iterator[Measure]:
    """Each month's first estimate with its band, against the revised view."""
    published, lower, upper = (
        _Published(record, "growth"),
        record.first("growth_lower"),
        record.first("growth_upper"),
    )
    cases = [
        Case(
            month(m),
            estimate,
            _revised(record, "growth", m),
            Rival.mean_of(published.before(m), _RIVAL_MONTHS),
            (lower[m], upper[m]),
        )
        for m, estimate in record.first("growth").items()
        if m in lower and m in upper and m < record.hindsight.stop - UNSETTLED_MONTHS
    ]
    yield Measure("growth", "The month's growth", cases, _GROWTH_OVERLAP).with_rivals()


def forecasts(record: TrackRecord, columns: Sequence[Column]) -> Iterator[Measure]:
    """Of the index's own growth: its forecast columns, or else the path in its details."""
    if "growth" not in record.hindsight.columns:
        return
    published = _Published(record, "growth")
    realised = {column.outcome_of: column.name for column in columns if column.outcome_of}
    own = [column for column in columns if column.name in realised and column.unit == "percent"]
    for column in own:
        yield _of_column(record, published, column, realised[column.name])
    for ahead in () if own else _MONTHS_AHEAD:
        yield _of_details(record, published, ahead)


class _Published:
    """A column as each publication showed it."""

    def __init__(self, record: TrackRecord, column: str) -> None:
        self._record, self._column = record, column

    @cached_property
    def _paths(self) -> list[Series]:
        return [
            Series(SeriesKey(self._column), path.start, np.array(path.values, dtype=float))
            for _, path in self._record.paths(self._column)
        ]

    def through(self, origin: int) -> Floats:
        """Up to that month, when it first came out."""
        path = self._paths[self._record.first_published[origin].position]
        return path.between(path.start, origin + 1)

    def before(self, origin: int) -> Floats:
        return self.through(origin)[:-1]


def _of_column(record: TrackRecord, published: _Published, column: Column, outcome: str) -> Measure:
    cases = []
    for origin, first in record.first_published.items():
        if not first.at_the_edge or (forecast := first.values.get(column.name)) is None:
            continue
        months = targets.months(column, origin)
        past = 100 * np.expm1(summed(np.log1p(published.through(origin) / 100), len(months)))
        lower, upper = (first.values.get(f"{column.name}_{end}") for end in ("lower", "upper"))
        band = None if lower is None or upper is None else (lower, upper)
        rival = Rival.mean_of(past, _RIVAL_MONTHS)
        cases.append(Case(months, forecast, _revised(record, outcome, origin), rival, band))
    return Measure(column.name, column.description, cases, column.horizon or 1).with_rivals()


def _of_details(record: TrackRecord, published: _Published, ahead: int) -> Measure:
    cases = [
        Case(
            month(origin + ahead),
            path[ahead - 1]["growth"],
            _revised(record, "growth", origin + ahead),
            Rival.mean_of(published.through(origin), _RIVAL_MONTHS),
        )
        for origin, details in record.details_at_the_edge().items()
        if len(path := details.get("outlook", ())) >= ahead and "growth" in path[0]
    ]
    label = "Growth in the next month" if ahead == 1 else f"Growth {ahead} months ahead"
    return Measure(f"growth_in_{ahead}", label, cases, ahead).with_rivals()


def _revised(record: TrackRecord, column: str, at: int) -> float:
    hindsight = record.hindsight
    inside = hindsight.start <= at < hindsight.stop and column in hindsight.columns
    return float(hindsight.columns[column][at - hindsight.start]) if inside else np.nan
