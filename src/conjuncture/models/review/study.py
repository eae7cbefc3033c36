"""The review of a backtest, for every kind of index."""

from collections.abc import Iterable
from dataclasses import asdict
from datetime import datetime
from typing import Any

from conjuncture.core import periods, times
from conjuncture.core.errors import InputError
from conjuncture.core.series import Json
from conjuncture.models.contract import Brief, Study
from conjuncture.models.lifecycle import cycle
from conjuncture.models.lifecycle.replayed import Replayed
from conjuncture.models.review import report
from conjuncture.models.review.options import ReviewOptions

AnyBrief = Brief[Any, ReviewOptions]


class ReviewStudy(Study[Any, ReviewOptions]):
    """One part only, because each month's parameters grow out of the last month's."""

    options = ReviewOptions

    def run(self, brief: AnyBrief, part: Json) -> Json:
        return asdict(report.review(backtested("the index", brief, dates(brief)), brief.options))


def dates(brief: AnyBrief) -> list[datetime]:
    first, last = brief.options.start, brief.options.end
    start = times.end_of_day(periods.first_day(periods.bound(first, "start"))) if first else None
    end = times.end_of_day(periods.last_day(periods.bound(last, "end"))) if last else None
    if not (found := brief.history.every_date(brief.settings.required_keys(), start, end)):
        raise InputError("no date to run on lies between start and end: widen the span")
    return found


def backtested(name: str, brief: AnyBrief, on: Iterable[datetime]) -> report.Subject:
    settings, history = brief.settings, brief.history
    runs = cycle.rerun(settings, history, on, brief.refit_months, brief.options.start is not None)
    record = Replayed.of(settings, runs).record
    reconstructed = history.reconstructed(settings.keys(), record.publications[0].as_of)
    count = len(record.publications)
    return report.Subject(name, settings, record, "backtest", count, reconstructed)
