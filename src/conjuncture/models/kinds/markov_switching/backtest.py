"""The monthly run repeated in memory on the data of each past date, and its score."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from pydantic import Field

from conjuncture.core import periods, times
from conjuncture.core.choices import Rule
from conjuncture.core.errors import InputError
from conjuncture.core.series import Json
from conjuncture.core.validation import Strict
from conjuncture.models.contract import Brief, Reading, Study
from conjuncture.models.kinds.markov_switching.outlook import scores as outlook
from conjuncture.models.kinds.markov_switching.results import (
    DatingBacktest,
    RefusedEstimation,
    ScoredDatingBacktest,
)
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.lifecycle import cycle
from conjuncture.models.tools.analysis import scoring
from conjuncture.models.tools.analysis.chronology import COLUMNS, Call, Path, Recession, calls


class Options(Strict):
    start: str | None = None
    """The first date on which to run."""
    end: str | None = None
    """The last date on which to run."""
    chronology: tuple[scoring.ReferenceRecession, ...] | None = Field(default=None, max_length=200)
    """The recessions to score against. Without them the report has the calls but no scores."""
    rule: Rule = "real-time"
    """The dating rule that makes the calls."""


@dataclass
class Record:
    """What a run of prints leaves behind. Probabilities are by month, without the back history."""

    first_print: dict[int, float] = field(default_factory=dict)
    frozen: dict[int, float] = field(default_factory=dict)
    paths: list[tuple[datetime, Path]] = field(default_factory=list)
    outlooks: dict[int, Mapping[str, Any]] = field(default_factory=dict)
    """The details of the first run to reach each month."""
    last: Reading | None = None
    refusals: list[RefusedEstimation] = field(default_factory=list)
    late_start: cycle.Refusal | None = None
    joined: dict[str, str | None] = field(default_factory=dict)
    """For each series that was too short at the start: the date on which it came in, if it did."""


class Backtest(Study[Settings, Options]):
    """One part only, because each month's parameters grow out of the last month's."""

    options = Options

    def run(self, brief: Brief[Settings, Options], part: Json) -> DatingBacktest:
        options, history, keys = brief.options, brief.history, brief.settings.keys()
        start = None if options.start is None else times.parse_start(options.start)
        end = None if options.end is None else times.parse(options.end)
        if not (dates := history.dates(brief.settings.required_keys(), start, end)):
            raise InputError("no date to run on lies between start and end: widen the span")
        prints = cycle.rerun(brief.settings, history, dates, brief.refit_months, start is not None)
        record = _record(prints, COLUMNS[options.rule], brief.settings.sees_crashes)
        first, made = record.paths[0][0], calls(options.rule, record.paths)
        reconstructed = history.reconstructed(keys, first)
        reference = None if options.chronology is None else [r.months() for r in options.chronology]
        assert record.last is not None
        report: DatingBacktest = {
            "first_date": times.label(first),
            "last_date": times.label(record.paths[-1][0]),
            "late_start": record.late_start.record() if record.late_start else None,
            "joined": record.joined,
            "real_time": not reconstructed,
            "pseudo_real_time": reconstructed,
            "rule": options.rule,
            "outlook": outlook.score(record.outlooks, record.last, reference),
            "calls": [call.record() for call in made],
            "refused_estimations": record.refusals,
            "probabilities": [
                {
                    "period": periods.label(month),
                    "first_print": p,
                    "frozen": record.frozen.get(month),
                }
                for month, p in record.first_print.items()
            ],
        }
        return report if reference is None else _scored(report, record, made, reference)


def _record(prints: Iterable[cycle.SimulatedVintage], column: str, sees_crashes: bool) -> Record:
    record = Record()
    frozen_path: list[float | None] = []
    start = scored_from = 0
    for now in prints:
        rows = now.frozen + now.provisional
        if not record.paths:
            start, scored_from = rows[0].period, (now.provisional or rows[-1:])[0].period
            record.late_start, record.joined = now.late_start, dict.fromkeys(now.left_out)
        for name, joined in record.joined.items():
            if joined is None and name not in now.left_out:
                record.joined[name] = times.label(now.as_of)
        for count, (month, values) in enumerate(rows):
            probability = values["recession_probability"]
            if month >= scored_from and probability is not None:
                record.first_print.setdefault(month, probability)
                if count < len(now.frozen):
                    record.frozen[month] = probability
        frozen_path += [row.values[column] for row in now.frozen]
        path = frozen_path + [row.values[column] for row in now.provisional]
        record.paths.append((now.as_of, Path(start, path, sees_crashes)))
        record.last = now.reading
        record.outlooks.setdefault(now.reading.stop - 1, now.reading.details)
        if now.refit and now.refit.problems:
            record.refusals.append(
                {"date": times.label(now.as_of), "problems": [*now.refit.problems]}
            )
    return record


def _scored(
    report: DatingBacktest, record: Record, made: list[Call], reference: list[Recession]
) -> ScoredDatingBacktest:
    span = range(min(record.first_print), max(record.first_print) + 1)
    return {
        **report,
        **scoring.score(record.frozen, reference),
        "first_print": scoring.score(record.first_print, reference),
        **scoring.score_calls(made, reference, span),
    }
