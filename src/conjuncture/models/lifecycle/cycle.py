"""The monthly run that every kind of index shares, and the same run over past dates in memory."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Any

from conjuncture.core import periods, times
from conjuncture.core.errors import InputError
from conjuncture.core.series import Dataset, Series, SeriesKey
from conjuncture.models import methods, registry
from conjuncture.models.contract import FROZEN_SEEN, AnyModel, Checkpoint, Estimate, Reading, Row
from conjuncture.models.history import History
from conjuncture.models.lifecycle import adjustment_checks, freeze, returns
from conjuncture.models.lifecycle.timetable import Arrival, Arrivals, Timetable
from conjuncture.models.results import LateStart
from conjuncture.models.settings import ModelSettings, Need
from conjuncture.models.tools.preparation import assembly, inspection, standstill


@dataclass(frozen=True)
class Result:
    """What one run gives."""

    checkpoint: Checkpoint
    reading: Reading
    frozen: list[Row]
    """Only the rows that freeze in this run."""
    provisional: list[Row]


@dataclass(frozen=True)
class Run:
    """One run of an index: the data known then, and where the run before it left off."""

    settings: ModelSettings
    data: Dataset
    arrivals: Arrivals
    frozen: Sequence[Row] = ()
    """The last `FROZEN_SEEN` frozen months."""

    @property
    def last_frozen(self) -> Row | None:
        return self.frozen[-1] if self.frozen else None

    @cached_property
    def model(self) -> AnyModel:
        return registry.model_of(self.settings)

    @property
    def method(self) -> int:
        return self.settings.method

    @cached_property
    def timetable(self) -> Timetable:
        """An optional series' releases do not move its clock, or they would hasten the freeze."""
        return self.timetable_of(self.settings.required())

    def timetable_of(self, needs: Iterable[Need]) -> Timetable:
        running = self.running(needs)
        arrivals = {key: seen for key, seen in self.arrivals.items() if seen and key in running}
        return Timetable.learn(arrivals, self.settings.lag_days, self.settings.grace_days)

    def running(self, needs: Iterable[Need]) -> list[SeriesKey]:
        """The stored series that bring these needs' new periods. A predecessor has stopped."""
        keys = (key for n in needs for key in (assembly.current(n, self.data), n.deflator) if key)
        return list(dict.fromkeys(keys))

    def awaited(self, parameters: Any) -> list[Need]:
        keys = self.model.awaited(self.settings, parameters)
        return [need for need in self.settings.required() if need.key in keys]

    def start(self, estimated: Checkpoint, carried: Any) -> Checkpoint:
        """For the first run on an estimation. `carried` is the state of the run before, if any."""
        model, settings = self.model, self.settings
        state = carried if carried and model.can_carry(settings, carried) else estimated.state
        return self._carried(model.update(settings, self.data, estimated.parameters, state), state)

    def resume(self, last: Checkpoint) -> Checkpoint:
        """For a run on the same estimation as the `last`."""
        parameters = last.parameters
        if self.may_update(parameters):
            parameters = self.model.update(self.settings, self.data, parameters, last.state)
        return self._carried(parameters, last.state)

    def _carried(self, parameters: Any, state: Any) -> Checkpoint:
        state = self.model.carry(self.settings, self.data, parameters, state, self.frozen)
        return Checkpoint(parameters, state)

    def evaluate(self, checkpoint: Checkpoint, data: Dataset) -> Reading:
        return self.model.evaluate(self.settings, data, *checkpoint)

    def open_rows(self, reading: Reading) -> list[Row]:
        """The months that are not frozen yet, as they go on from this run's frozen ones."""
        joined = returns.made_up(self.settings, reading, self.frozen)
        return freeze.rows_after(joined, self.settings.columns(), self.last_frozen)

    def result(self, checkpoint: Checkpoint) -> Result:
        reading = self.evaluate(checkpoint, self.data)
        if stopped := standstill.warnings(self.settings, self.data):
            notes = [*reading.details.get("notes", ()), *stopped]
            reading = replace(reading, details={**reading.details, "notes": notes})
        rows = self.open_rows(reading)
        edge = self.freeze_edge(checkpoint.parameters, reading)
        count = sum(row.period <= edge for row in rows)
        left = Checkpoint(checkpoint.parameters, reading.state or checkpoint.state)
        return Result(left, reading, rows[:count], rows[count:])

    @methods.step
    def may_update(self, parameters: Any) -> bool:
        """Whether the parameters may be updated or estimated again.

        That waits for a month to freeze. On part of a round of releases, the result would depend
        on which series came first.
        """
        return self.last_frozen is None or self._edge(parameters) > self.last_frozen.period

    @methods.step
    def freeze_edge(self, parameters: Any, reading: Reading) -> int:
        """The last month that freezes."""
        return self._edge(parameters)

    def _edge(self, parameters: Any) -> int:
        if (need := self.settings.awaited_anchor()) is None:
            return self.components_edge(parameters)
        anchor, max_wait = self._reported(need), self.settings.max_wait
        components, others = self._awaited_series(parameters)
        last = freeze.edge(components, [*others, anchor], self.timetable, max_wait)
        forced = -1 if max_wait is None else freeze.after_waiting(components, 0) - max_wait
        return freeze.whole_quarters(last, anchor, forced)

    def components_edge(self, parameters: Any) -> int:
        """The last month that would freeze if none waited for an anchor."""
        components, others = self._awaited_series(parameters)
        return freeze.edge(components, others, self.timetable, self.settings.max_wait)

    def _awaited_series(self, parameters: Any) -> tuple[list[Series], list[Series]]:
        """The components, and the series that are no evidence of activity: leaders and prices."""
        needs = self.awaited(parameters)
        components = [self._reported(need) for need in needs if not need.leads]
        others = set(self.running(needs)) - {series.key for series in components}
        return components, [self.data[key].trimmed() for key in others]

    def _reported(self, need: Need) -> Series:
        """The component's values, under the key of the series whose timetable it keeps."""
        whole = assembly.assembled(need, self.data).trimmed()
        if need.events:
            # A value that is ignored has come, and is not waited for again.
            whole = whole.padded(
                assembly.assembled(replace(need, events=()), self.data).trimmed().stop
            )
        return replace(whole, key=assembly.current(need, self.data))


def fit(settings: ModelSettings, data: Dataset, previous: Any) -> Estimate[Any]:
    """The model's estimate. A misread component makes it unsound, and replaces its symptoms."""
    model = registry.model_of(settings)
    try:
        estimate = model.estimate(settings, data, previous)
    except InputError as error:
        error.args = (inspection.with_cause_of_shortness(settings, data, str(error)),)
        raise
    if not estimate.problems:
        estimate = adjustment_checks.checked(settings, data, model, estimate)
    estimate = replace(estimate, warnings=(*inspection.idle(settings, data), *estimate.warnings))
    causes = inspection.misread_levels(settings, data)
    problems, warnings = inspection.problems_and_warnings(settings, causes)
    if problems or (causes and estimate.problems):
        return replace(estimate, problems=tuple(causes))
    return replace(estimate, warnings=(*warnings, *estimate.warnings))


def updated_once(settings: ModelSettings, data: Dataset, estimate: Estimate[Any]) -> Checkpoint:
    model = registry.model_of(settings)
    return Checkpoint(model.update(settings, data, *estimate.checkpoint), estimate.state)


def revised_view(settings: ModelSettings, data: Dataset, estimate: Estimate[Any]) -> Reading:
    """What an estimate says of the whole history, with nothing frozen."""
    checkpoint = updated_once(settings, data, estimate)
    return registry.model_of(settings).evaluate(settings, data, *checkpoint)


def refit_due(last_tried: datetime, as_of: datetime, refit_months: int | None) -> bool:
    elapsed = periods.containing(as_of) - periods.containing(last_tried)
    return refit_months is not None and elapsed >= refit_months


@dataclass(frozen=True)
class Refusal:
    """Why a date gave no estimate that could be used."""

    as_of: datetime
    reason: str

    def record(self) -> LateStart:
        return {"date": times.label(self.as_of), "reason": self.reason}


class NeverEstimatedError(InputError):
    def __init__(self, refusals: Sequence[Refusal]) -> None:
        reason = refusals[-1].reason if refusals else "there are no dates"
        super().__init__(f"no date gave a usable estimate: {reason}")
        self.refusals = refusals


@dataclass(frozen=True)
class SimulatedVintage(Result):
    """What an index would have published on one date."""

    as_of: datetime
    data: Dataset
    refit: Estimate[Any] | None
    """The estimate made on this date, if any. One with problems was not adopted."""
    late_start: Refusal | None
    """Why the first date gave no print, if it gave none."""
    left_out: tuple[str, ...]
    """The series that had not joined the index yet."""


def rerun(
    settings: ModelSettings,
    history: History,
    dates: Iterable[datetime],
    refit_months: int | None,
    growing: bool = False,
    force: bool = False,
) -> Iterator[SimulatedVintage]:
    """The monthly run on each date, in memory. It starts at the first estimate that is sound.

    A `growing` index starts without the series that are too short. Each joins when it is long
    enough, as it would by a new definition. With `force`, an estimate that is not sound is used.
    """
    estimated: Estimate[Any] | None = None
    last: Checkpoint | None = None
    frozen: list[Row] = []
    last_tried = None
    in_force, tried = settings, settings
    refusals: list[Refusal] = []
    arrivals: dict[SeriesKey, list[Arrival]] = {key: [] for key in settings.keys()}
    for as_of in dates:
        data = history.at(settings.keys(), as_of)
        for key, seen in arrivals.items():
            if len(data[key].values) and (not seen or data[key].stop - 1 > seen[-1][1]):
                seen.append((as_of.date(), data[key].stop - 1))
        whole = not growing or (estimated is not None and in_force is settings)
        try:
            wanted = settings if whole else inspection.long_enough(settings, data)
        except InputError as error:
            if estimated is None:
                refusals.append(Refusal(as_of, str(error)))
                continue
            wanted = in_force
        run, refit, renewed = Run(in_force, data, arrivals, frozen), None, False
        due = last_tried is None or refit_due(last_tried, as_of, refit_months if estimated else 12)
        if (due or wanted != tried) and (estimated is None or run.may_update(estimated.parameters)):
            last_tried, tried = as_of, wanted
            try:
                previous = estimated.parameters if estimated and wanted == in_force else None
                refit = fit(wanted, data, previous)
                problems = () if force else refit.problems
            except InputError as error:
                problems = (str(error),)
            if refit and not problems:
                estimated, renewed, in_force = refit, True, wanted
                run = replace(run, settings=wanted)
            elif estimated is None:
                refusals.append(Refusal(as_of, " ".join(problems)))
        if estimated is None:
            continue
        if last is None or renewed:
            result = run.result(run.start(estimated.checkpoint, last and last.state))
        else:
            result = run.result(run.resume(last))
        last = result.checkpoint
        frozen = [*frozen, *result.frozen][-FROZEN_SEEN:]
        used = {need.key for need in in_force.needs()}
        yield SimulatedVintage(
            **vars(result),
            as_of=as_of,
            data=data,
            refit=refit,
            late_start=next(iter(refusals), None),
            left_out=tuple(need.key.name for need in settings.needs() if need.key not in used),
        )
    if estimated is None:
        raise NeverEstimatedError(refusals)
