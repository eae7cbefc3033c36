"""The monthly run that every kind of index shares, and the same run over past dates in memory."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Generic

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.core.series import Dataset, Json, Series, SeriesKey
from conjuncture.models import freeze, method1
from conjuncture.models.contract import Estimate, Model, Need, Reading, S
from conjuncture.models.freeze import Row
from conjuncture.models.history import History
from conjuncture.models.preparation import assembly, inspection
from conjuncture.models.timetable import Arrival, Arrivals, Timetable


@dataclass(frozen=True)
class Result:
    """What one run gives."""

    parameters: Json
    reading: Reading
    frozen: list[Row]
    """Only the rows that freeze in this run."""
    provisional: list[Row]


@dataclass(frozen=True)
class Run(Generic[S]):
    """One run of an index: the data known then, and where the run before it left off."""

    model: Model[S]
    settings: S
    data: Dataset
    arrivals: Arrivals
    last_frozen: Row | None

    @property
    def timetable(self) -> Timetable:
        running = self.running(self.settings.needs())
        arrivals = {key: seen for key, seen in self.arrivals.items() if key in running}
        return Timetable.learn(arrivals, self.settings.lag_days, self.settings.grace_days)

    def running(self, needs: Iterable[Need]) -> list[SeriesKey]:
        """The stored series that bring these needs' new periods. A predecessor has stopped."""
        keys = (key for n in needs for key in (assembly.current(n, self.data), n.deflator) if key)
        return list(dict.fromkeys(keys))

    def awaited(self, parameters: Json) -> list[Need]:
        keys = self.model.awaited(self.settings, parameters)
        return [need for need in self.settings.needs() if need.key in keys]

    def moves_on(self, parameters: Json) -> bool:
        """Whether the parameters may be updated or estimated again.

        That waits for a month to freeze. On part of a round of releases, the result would depend
        on which series came first.
        """
        if self.settings.method == 1 or self.last_frozen is None:
            return True
        return self._edge(parameters) > self.last_frozen.period

    def parameters(self, estimated: Json, last: Json | None, renewed: bool) -> Json:
        """After a run with the parameters `last`; `renewed` if that was on another estimation."""
        model, settings = self.model, self.settings
        if last is not None and renewed:
            estimated, last = model.hand_over(estimated, last), None
        if last is None or self.moves_on(last):
            last = model.update(settings, self.data, estimated, last)
        first_open = self.last_frozen.period + 1 if self.last_frozen else None
        return model.note_open_months(settings, self.data, last, first_open)

    def result(self, parameters: Json) -> Result:
        reading = self.model.evaluate(self.settings, self.data, parameters)
        rows = freeze.rows_after(reading, self.settings.columns(), self.last_frozen)
        if self.settings.method == 1:
            edge = method1.freeze_edge(self.settings, self.data, reading)
        else:
            edge = self._edge(parameters)
        count = sum(row.period <= edge for row in rows)
        return Result(parameters, reading, rows[:count], rows[count:])

    def _edge(self, parameters: Json) -> int:
        """A deflator is waited for as a leading series is: prices are no evidence of activity."""
        needs = self.awaited(parameters)
        components = [self._reported(need) for need in needs if not need.leads]
        others = set(self.running(needs)) - {series.key for series in components}
        leading = [self.data[key].trimmed() for key in others]
        return freeze.edge(components, leading, self.timetable, self.settings.max_wait)

    def _reported(self, need: Need) -> Series:
        """The component's values, under the key of the series whose timetable it keeps."""
        whole = assembly.assembled(need, self.data).trimmed()
        return replace(whole, key=assembly.current(need, self.data))


def fit(model: Model[S], settings: S, data: Dataset, previous: Json | None) -> Estimate:
    """The model's estimate. A misread component is named in place of the symptoms it causes."""
    estimate = model.estimate(settings, data, previous)
    causes = tuple(inspection.misread_levels(settings, data))
    if causes and estimate.problems:
        return replace(estimate, problems=causes)
    return replace(estimate, warnings=causes + estimate.warnings)


def refit_due(last_tried: datetime, as_of: datetime, refit_months: int | None) -> bool:
    elapsed = periods.containing(as_of) - periods.containing(last_tried)
    return refit_months is not None and elapsed >= refit_months


@dataclass(frozen=True)
class Print(Result):
    """What an index would have published on one date."""

    as_of: datetime
    data: Dataset
    refit: Estimate | None
    """The estimate made on this date, if any. One with problems was not adopted."""


def rerun(
    model: Model[S],
    settings: S,
    history: History,
    dates: Iterable[datetime],
    refit_months: int | None,
) -> Iterator[Print]:
    """The monthly run on each date, in memory. It starts at the first estimate that is sound."""
    estimated = carried = last_frozen = last_tried = refusal = None
    arrivals: dict[SeriesKey, list[Arrival]] = {key: [] for key in settings.keys()}
    for as_of in dates:
        data = history.at(settings.keys(), as_of)
        for key, seen in arrivals.items():
            if len(data[key].values) and (not seen or data[key].stop - 1 > seen[-1][1]):
                seen.append((as_of.date(), data[key].stop - 1))
        run, refit, renewed = Run(model, settings, data, arrivals, last_frozen), None, False
        due = last_tried is None or refit_due(last_tried, as_of, refit_months if estimated else 12)
        if due and (estimated is None or run.moves_on(estimated)):
            last_tried = as_of
            try:
                refit = fit(model, settings, data, estimated)
            except InputError as error:
                refusal = str(error)
            else:
                refusal = " ".join(refit.problems)
                if not refit.problems:
                    estimated, renewed = refit.parameters, True
        if estimated is None:
            continue
        result = run.result(carried := run.parameters(estimated, carried, renewed))
        last_frozen = result.frozen[-1] if result.frozen else last_frozen
        yield Print(**vars(result), as_of=as_of, data=data, refit=refit)
    if estimated is None:
        raise InputError(f"no date gave a usable estimate: {refusal or 'there are no dates'}")
