"""The review of one track record, and its comparison with another."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from conjuncture.core import periods, times
from conjuncture.core.errors import InputError
from conjuncture.models.events import with_hindsight
from conjuncture.models.review import calls, monthly, quarterly, scores, wording
from conjuncture.models.review.measures import Measure
from conjuncture.models.review.options import ReviewOptions
from conjuncture.models.review.results import (
    Basis,
    PairedReview,
    PairedScores,
    Review,
    ScoredMonth,
    Source,
)
from conjuncture.models.settings import ModelSettings
from conjuncture.models.tools.analysis import outlooks
from conjuncture.models.tools.analysis.chronology import Recession
from conjuncture.models.tools.analysis.record import TrackRecord

_USUAL_COVERAGE = 0.9


@dataclass(frozen=True)
class Subject:
    """A track record, and where it came from."""

    name: str
    settings: ModelSettings
    record: TrackRecord
    source: Source
    replayed: int
    pseudo_real_time: Mapping[str, int] = field(default_factory=dict)


def review(subject: Subject, options: ReviewOptions, other: Subject | None = None) -> Review:
    record, reference = subject.record, options.reference()
    months = _selected(record, options)
    known = _truth([record], reference)
    found = _Measures.of(subject, known, reference is None, months)
    nominal = getattr(subject.settings, "coverage", _USUAL_COVERAGE)
    bands = (scores.coverage(m, nominal) for m in (*found.growth, *found.gdp, *found.forecasts))
    issued = monthly.issued_outlooks(record)
    result = Review(
        basis=_basis(subject, options),
        probability=[scores.brier(measure) for measure in found.probability],
        calibration=scores.calibration(found.probability[0]) if found.probability else [],
        calls=calls.of(record, reference, months),
        outlook=[scores.brier(measure) for measure in found.outlook],
        outlook_caution=outlooks.caution(issued, {m: known[m] for m in months & known.keys()})
        if issued
        else None,
        revisions=[scores.errors(measure) for measure in found.revisions],
        gdp=[scores.errors(measure) for measure in found.gdp],
        forecasts=[scores.errors(measure) for measure in found.forecasts],
        bands=[band for band in bands if band],
        comparison=_compared(subject, other, options) if other else None,
        months=_months(*found.probability) if found.probability else [],
    )
    return replace(result, sections=list(wording.sections(result)))


@dataclass(frozen=True)
class _Measures:
    """Those that have a case in the chosen months."""

    probability: list[Measure]
    outlook: list[Measure]
    revisions: list[Measure]
    growth: list[Measure]
    gdp: list[Measure]
    forecasts: list[Measure]

    @classmethod
    def of(
        cls, subject: Subject, known: outlooks.Truth, own_dates: bool, months: set[int]
    ) -> "_Measures":
        def chosen(measures: Iterable[Measure]) -> list[Measure]:
            return [one for measure in measures if (one := measure.within(months)).cases]

        record = subject.record
        stop = record.hindsight.stop - own_dates * monthly.UNSETTLED_MONTHS
        return cls(
            chosen(monthly.probabilities(record, {m: known[m] for m in known if m < stop})),
            chosen(monthly.outlook(record, known)),
            chosen(monthly.revisions(record)),
            chosen(monthly.growth(record)),
            chosen(quarterly.gdp(record)),
            chosen(monthly.forecasts(record, subject.settings.columns())),
        )


def _selected(record: TrackRecord, options: ReviewOptions) -> set[int]:
    """A year that was forecast may have begun before the record, and a call comes after it."""
    last = max(record.months.stop, periods.containing(record.publications[-1].as_of))
    return options.selected(range(record.months.start - 24, last + 1))


def _truth(records: Sequence[TrackRecord], reference: Sequence[Recession] | None) -> outlooks.Truth:
    """Of the months on which all the records agree, so that none is judged by another's dates."""
    dated = [
        outlooks.truth(record.hindsight, reference).items()
        for record in records
        if monthly.PROBABILITY in record.hindsight.columns
    ]
    return dict(set.intersection(*map(set, dated))) if dated else {}


def _basis(subject: Subject, options: ReviewOptions) -> Basis:
    publications = subject.record.publications
    rerun = subject.settings.event if subject.replayed == len(publications) else ()
    return Basis(
        source=subject.source,
        first_date=times.label(publications[0].as_of),
        last_date=times.label(publications[-1].as_of),
        publications=len(publications),
        replayed=subject.replayed,
        pseudo_real_time=dict(subject.pseudo_real_time),
        events_with_hindsight=with_hindsight(rerun, periods.containing(publications[-1].as_of)),
        against="the index" if options.chronology is None else "the chronology",
        start=options.start,
        end=options.end,
        excluded=list(options.exclude),
    )


def _months(first: Measure, frozen: Measure | None = None) -> list[ScoredMonth]:
    froze = {case.months: case.estimate for case in (frozen.cases if frozen else ())}
    return [
        ScoredMonth(periods.label(c.months.start), c.estimate, froze.get(c.months), bool(c.outcome))
        for c in first.cases
    ]


def _compared(subject: Subject, other: Subject, options: ReviewOptions) -> PairedReview:
    reference, months = options.reference(), _selected(subject.record, options)
    known = _truth([subject.record, other.record], reference)
    ours, theirs = (_Measures.of(one, known, reference is None, months) for one in (subject, other))
    found = [
        *_paired(ours.probability + ours.outlook, theirs.probability + theirs.outlook, "brier"),
        *_paired(ours.revisions + ours.forecasts, theirs.revisions + theirs.forecasts, "rmse"),
    ]
    if subject.settings.quarterly_target() == other.settings.quarterly_target():
        found += _paired(ours.gdp, theirs.gdp, "rmse")
    if not found:
        raise InputError(
            f"{subject.name} and {other.name} have no figure for the same period whose outcome is "
            "known: choose two indexes of one kind, and replay or backtest both on the same dates"
        )
    return PairedReview(other.name, found)


def _paired(
    ours: Iterable[Measure], theirs: Iterable[Measure], loss: Literal["brier", "rmse"]
) -> Iterator[PairedScores]:
    others = {measure.name: measure for measure in theirs}
    for measure in ours:
        if (other := others.get(measure.name)) and (shared := measure.shared_with(other)).cases:
            yield scores.paired(shared, other.shared_with(measure), loss)
