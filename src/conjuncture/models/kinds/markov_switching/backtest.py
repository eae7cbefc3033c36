"""The monthly run repeated in memory on the data of each past date, and its score."""

from collections.abc import Sequence

from pydantic import Field

from conjuncture.core import periods, times
from conjuncture.core.choices import Rule
from conjuncture.core.errors import InputError
from conjuncture.core.series import Json
from conjuncture.core.validation import Strict
from conjuncture.models.contract import Brief, Study
from conjuncture.models.kinds.markov_switching.leading import MONTHS, WINDOWS
from conjuncture.models.kinds.markov_switching.results import (
    DatingBacktest,
    OutlookScores,
    ScoredDatingBacktest,
)
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.lifecycle import cycle
from conjuncture.models.lifecycle.replayed import Replayed
from conjuncture.models.tools.analysis import outlooks, scoring
from conjuncture.models.tools.analysis.chronology import COLUMNS, Recession, calls
from conjuncture.models.tools.analysis.outlooks import Horizon
from conjuncture.models.tools.analysis.record import TrackRecord

_PROBABILITY = "recession_probability"


class Options(Strict):
    start: str | None = None
    """The first date on which to run."""
    end: str | None = None
    """The last date on which to run."""
    chronology: tuple[scoring.ReferenceRecession, ...] | None = Field(default=None, max_length=200)
    """The recessions to score against. Without them the report has the calls but no scores."""
    rule: Rule = "real-time"
    """The dating rule that makes the calls."""


class Backtest(Study[Settings, Options]):
    """One part only, because each month's parameters grow out of the last month's."""

    options = Options

    def run(self, brief: Brief[Settings, Options], part: Json) -> DatingBacktest:
        options, history, keys = brief.options, brief.history, brief.settings.keys()
        rule = options.rule
        start = None if options.start is None else times.parse_start(options.start)
        end = None if options.end is None else times.parse(options.end)
        if not (dates := history.every_date(brief.settings.required_keys(), start, end)):
            raise InputError("no date to run on lies between start and end: widen the span")
        prints = cycle.rerun(brief.settings, history, dates, brief.refit_months, start is not None)
        replayed = Replayed.of(brief.settings, prints)
        record = replayed.record
        first, made = record.publications[0].as_of, calls(rule, record.paths(COLUMNS[rule]))
        reconstructed = history.reconstructed(keys, first)
        reference = None if options.chronology is None else [r.months() for r in options.chronology]
        first_print, frozen = record.first(_PROBABILITY), record.frozen(_PROBABILITY)
        report: DatingBacktest = {
            "first_date": times.label(first),
            "last_date": times.label(record.publications[-1].as_of),
            "late_start": replayed.late_start.record() if replayed.late_start else None,
            "joined": {
                name: times.label(at) if at else None for name, at in replayed.joined.items()
            },
            "real_time": not reconstructed,
            "pseudo_real_time": reconstructed,
            "rule": rule,
            "outlook": _outlook(record, reference),
            "calls": [call.record() for call in made],
            "refused_estimations": [
                {"date": times.label(as_of), "problems": [*problems]}
                for as_of, problems in replayed.refused.items()
            ],
            "probabilities": [
                {"period": periods.label(month), "first_print": p, "frozen": frozen.get(month)}
                for month, p in first_print.items()
            ],
        }
        if reference is None:
            return report
        scored: ScoredDatingBacktest = {
            **report,
            **scoring.score(frozen, reference),
            "first_print": scoring.score(first_print, reference),
            **scoring.score_calls(made, reference, record.months),
        }
        return scored


def _outlook(record: TrackRecord, reference: Sequence[Recession] | None) -> OutlookScores:
    issued, known = record.details_at_the_edge(), outlooks.truth(record.hindsight, reference)
    has_windows = any("recession_within" in details for details in issued.values())
    return {
        "against": "the index" if reference is None else "the chronology",
        "months_ahead": {
            str(n): outlooks.score(issued, known, Horizon(n)) for n in range(1, MONTHS + 1)
        },
        "within": {
            str(n): outlooks.score(issued, known, Horizon(n, within=True))
            for n in (WINDOWS if has_windows else ())
        },
        "caution": outlooks.caution(issued, known),
    }
