"""The models on a pandas DataFrame, with no database.

This module is the public Python interface. Every other module may change between releases.
"""

import io
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ValidationError
from tqdm.auto import tqdm

from conjuncture.core import periods, times
from conjuncture.core.errors import ConjunctureError, InputError
from conjuncture.core.periods import Frequency
from conjuncture.core.series import Dataset, Json, Series, SeriesKey
from conjuncture.core.validation import suggestion, validated
from conjuncture.jobs import presets
from conjuncture.jobs.publication_settings import PublicationSettings
from conjuncture.models import registry
from conjuncture.models.contract import Checkpoint
from conjuncture.models.history import History
from conjuncture.models.lifecycle import cycle
from conjuncture.models.lifecycle.replayed import Replayed
from conjuncture.models.review import report
from conjuncture.models.review.options import ReviewOptions
from conjuncture.models.review.results import Review
from conjuncture.models.settings import ModelSettings
from conjuncture.models.tools.analysis import outlooks
from conjuncture.models.tools.analysis.record import Values
from conjuncture.models.tools.forecasting.indicator import Indicator

__all__ = ["ConjunctureError", "Fit", "Record", "Review", "example_data", "fit", "replay"]

_USUAL_LAGS = {"monthly": 1, "quarterly": 2}
_LONGEST_LAG = 24


@dataclass(frozen=True, eq=False)
class Fit:
    """An estimated model, and what it says about the data it was fitted on."""

    table: pd.DataFrame
    """One row a month. Every value uses the whole sample, as the revised view does."""
    details: dict[str, Any]
    parameters: dict[str, Any]
    diagnostics: dict[str, Any]
    problems: tuple[str, ...]
    warnings: tuple[str, ...]
    _settings: ModelSettings
    _checkpoint: Checkpoint

    def apply(self, monthly: pd.DataFrame, quarterly: pd.DataFrame | None = None) -> pd.DataFrame:
        """The table for other data, with these parameters held fixed."""
        data = _dataset(self._settings, monthly, quarterly)
        return _evaluate(self._settings, data, self._checkpoint)[0]


@dataclass(frozen=True, eq=False)
class Record:
    """What readers would have been given. Both tables have one row a month."""

    first: pd.DataFrame
    """Each month's first estimate, from the newest month of the first run on."""
    frozen: pd.DataFrame
    """What froze, the back history included."""
    _subject: report.Subject = field(repr=False)

    def review(
        self,
        chronology: Any = None,
        *,
        other: "Record | None" = None,
        start: Any = None,
        end: Any = None,
        exclude: Any = (),
    ) -> Review:
        """Its track record beside simple rivals, as `conjuncture review` gives it.

        `chronology` has the recessions to score against: pairs of a peak and a trough, or a frame
        with those columns. `other` is a record to compare it with, on the same months.
        """
        options = {
            "start": None if start is None else str(start),
            "end": None if end is None else str(end),
            "exclude": [str(span) for span in np.atleast_1d(exclude)],
            "chronology": None if chronology is None else _recessions(chronology),
        }
        if other is not None and not isinstance(other, Record):
            raise InputError("other: give the record of another replay")
        rival = None if other is None else replace(other._subject, name="the other record")
        return report.review(self._subject, validated(ReviewOptions, options, "review"), rival)


def fit(
    monthly: pd.DataFrame,
    quarterly: pd.DataFrame | None = None,
    *,
    preset: str | None = None,
    force: bool = False,
    **definition: Any,
) -> Fit:
    """Estimate a model on series in columns, indexed by date, period or `2020-04`.

    `definition` takes the settings of a definition file, over those of `preset`. By default the
    model is Markov-switching, with every column of `monthly` that is not `leading` as a component.
    A fit that is not sound raises ConjunctureError, unless `force` is set.
    """
    settings = _settings(_document(monthly, preset, definition))
    data = _dataset(settings, monthly, quarterly)
    estimate = cycle.fit(settings, data, None)
    if estimate.problems and not force:
        raise InputError(f"{' '.join(estimate.problems)} To see it all the same, pass force=True.")
    checkpoint = cycle.updated_once(settings, data, estimate)
    table, details = _evaluate(settings, data, checkpoint)
    if outlooks.has_outlook(details):
        details["outlook_caution"] = outlooks.UNTESTED
    verdict = (estimate.diagnostics, estimate.problems, estimate.warnings)
    return Fit(table, details, checkpoint.document(), *verdict, settings, checkpoint)


def replay(
    monthly: pd.DataFrame,
    quarterly: pd.DataFrame | None = None,
    *,
    start: Any = None,
    end: Any = None,
    lags: Mapping[str, int] | None = None,
    preset: str | None = None,
    force: bool = False,
    **definition: Any,
) -> Record:
    """Run the index at the end of each month from `start` to `end`, as the service would.

    The other arguments are those of `fit`. A run sees a monthly series one month behind and a
    quarterly one two, unless `lags` gives its months by name. It sees today's values, not those
    first released. By default the runs cover the later half of the sample. They begin with the
    first sound estimation, and a series that is too short by then joins when it is long enough.
    """
    document = _document(monthly, preset, definition)
    settings = _settings(document)
    shared = {"id": "replay", "model": settings.KIND} | _of_publication(document)
    refit_months = validated(PublicationSettings, shared, "the definition").refit_months
    history, last = _pseudo_real_time(_dataset(settings, monthly, quarterly), lags or {})
    stop = last if end is None else min(last, _month_end(end, "end"))
    begin = None if start is None else _month_end(start, "start")
    if not (dates := history.dates(settings.required_keys(), begin, stop)):
        raise InputError(f"no run lies between start and end: the data end in {last:%Y-%m}")
    watched = tqdm(dates, "replay", unit="month", delay=1, leave=False, disable=None)
    runs = cycle.rerun(settings, history, watched, refit_months, growing=True, force=force)
    record = Replayed.of(settings, runs).record
    first = {month: record.first_published[month].values for month in record.months}
    used_lags, count = history.reconstructed(settings.keys(), dates[0]), len(record.publications)
    subject = report.Subject("this record", settings, record, "notebook", count, used_lags)
    return Record(_table(settings, first), _table(settings, record.frozen_rows), subject)


def example_data() -> tuple[pd.DataFrame, pd.DataFrame]:
    """The demo's US series: the monthly ones, and quarterly GDP."""
    monthly, quarterly = (
        pd.read_csv(io.BytesIO(content), index_col="period")
        for content in presets.demo_files().values()
    )
    return monthly, quarterly


def _document(monthly: pd.DataFrame, preset: str | None, definition: Json) -> Json:
    default = {"component": _coincident(monthly, definition.get("leading"))}
    return (presets.load(preset) if preset else default) | definition


def _of_publication(document: Json) -> Json:
    return {key: document[key] for key in document.keys() & PublicationSettings.model_fields}


def _settings(document: Json) -> ModelSettings:
    kind = document.get("model", "markov-switching")
    own = {key: value for key, value in document.items() if key not in _of_publication(document)}
    return validated(registry.settings_class(kind), own, "the definition")


def _pseudo_real_time(data: Dataset, given: Mapping[str, int]) -> tuple[History, datetime]:
    """The data cut at their lags on any date, and the date by which all of them are out."""
    if not isinstance(given, Mapping):
        raise InputError("lags: give the months by series, such as {'gdp': 3}")
    names = [key.name for key in data]
    for name, lag in given.items():
        if name not in names:
            raise InputError(f"lags: the index has no {name!r}{suggestion(str(name), names)}")
        if not isinstance(lag, Integral) or not 0 <= int(lag) <= _LONGEST_LAG:
            raise InputError(f"lags: {name} needs whole months, from 0 to {_LONGEST_LAG}")
    for key in (key for key, series in data.items() if not len(series.values)):
        raise InputError(f"{key} has no values")
    lags = {key: int(given.get(key.name, _USUAL_LAGS[key.frequency])) for key in data}
    last = max(periods.last_month(s.stop - 1, key.frequency) + lags[key] for key, s in data.items())
    stored = times.end_of_day(periods.last_day(last + 1))
    by_name = {key.name: lag for key, lag in lags.items()}
    history = History(data, lambda key: [(stored, data[key])], by_name)
    return history, times.end_of_day(periods.last_day(last))


def _month_end(given: Any, name: str) -> datetime:
    try:
        return times.end_of_day(pd.Period(given, "M").end_time.date())
    except (ValueError, TypeError, AttributeError):
        raise InputError(f"{name}: {given!r:.60} is not a month, such as '2006-01'") from None


def _table(settings: ModelSettings, rows: Mapping[int, Values]) -> pd.DataFrame:
    months = pd.PeriodIndex([periods.label(month) for month in rows], freq="M", name="period")
    names = [column.name for column in settings.columns() if column.kind != "revised"]
    return pd.DataFrame(list(rows.values()), months, names, dtype=float)


def _recessions(given: Any) -> list[Json]:
    try:
        frame = pd.DataFrame(given, columns=["peak", "trough"])
    except (ValueError, TypeError):
        raise InputError("chronology: give pairs, such as [('2007-12', '2009-06')]") from None
    return [
        {str(end): _period_label(when) for end, when in row.items() if not pd.isna(when)}
        for row in frame.to_dict("records")
    ]


def _period_label(given: Any) -> str:
    return f"{given:%Y-%m}" if isinstance(given, date) else str(given)


def _coincident(monthly: pd.DataFrame, leading: Any) -> list[dict[str, str]]:
    """The columns that no leading series uses. A faulty table is left to the settings to refuse."""
    used: set[str] = set()
    with suppress(ValidationError, TypeError):
        needs = (Indicator.model_validate(table).need() for table in leading)
        used = {key.name for need in needs for key in need.sources}
    return [{"series": name} for name in map(str, monthly.columns) if name not in used]


def _evaluate(
    settings: ModelSettings, data: Dataset, checkpoint: Checkpoint
) -> tuple[pd.DataFrame, dict[str, Any]]:
    reading = registry.model_of(settings).evaluate(settings, data, *checkpoint)
    months = pd.period_range(
        periods.label(reading.start), periods=reading.stop - reading.start, freq="M"
    )
    columns = {column.name: reading.columns[column.name] for column in settings.columns()}
    return pd.DataFrame(columns, index=months.rename("period")), dict(reading.details)


def _dataset(
    settings: ModelSettings, monthly: pd.DataFrame, quarterly: pd.DataFrame | None
) -> Dataset:
    frames: Mapping[Frequency, pd.DataFrame | None] = {"monthly": monthly, "quarterly": quarterly}
    return {key: _series(key, frames[key.frequency]) for key in settings.keys()}


def _series(key: SeriesKey, frame: pd.DataFrame | None) -> Series:
    names = [] if frame is None else [str(name) for name in frame.columns]
    if frame is None or names.count(key.name) != 1:
        hint = "" if key.name in names else suggestion(key.name, names)
        raise InputError(f"the {key.frequency} frame needs one column {key.name!r}{hint}")
    column = frame.iloc[:, names.index(key.name)].dropna()
    if pd.api.types.is_numeric_dtype(frame.index):
        raise InputError(f"the {key.frequency} frame must be indexed by date or period")
    try:
        dates = [
            pd.Period(label, "M" if key.frequency == "monthly" else "Q") for label in column.index
        ]
        values = column.to_numpy(dtype=float)
    except (ValueError, TypeError) as error:
        raise InputError(f"{key} is not numbers by date: {error}") from None
    numbers = [periods.containing(one.start_time, key.frequency) for one in dates]
    if len(set(numbers)) < len(numbers) or np.isinf(values).any():
        raise InputError(f"{key} must have at most one finite value for each period")
    return Series.of(key, dict(zip(numbers, values.tolist(), strict=True)))
