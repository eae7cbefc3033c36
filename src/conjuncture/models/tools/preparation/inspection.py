"""What can be said against an index's components before any fit, each with its remedy."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
from pydantic import ValidationError

from conjuncture.core import periods
from conjuncture.core.errors import ConjunctureError, InputError
from conjuncture.core.linking import typical_move
from conjuncture.core.series import Dataset, Floats, Series, SeriesKey
from conjuncture.models import methods
from conjuncture.models.contract import S
from conjuncture.models.events import Event
from conjuncture.models.settings import ModelSettings
from conjuncture.models.tools.preparation import copies, standstill, transforms, x13
from conjuncture.models.tools.preparation.assembly import assembled
from conjuncture.models.tools.preparation.component import Component

_LEAST_TO_ADJUST = 36
_TRENDING = 0.8
"""The correlation with time above which a positive series is a level, and not a rate."""
_LEAST_SHARED, _ALIKE = 11, 0.5
"""The shared changes by which two pieces are compared, and their least correlation."""
_RESTLESS = 0.03
"""A typical move, in logs, that inflation makes and a price level does not."""
_REMEDY = re.compile(r"\. (?:Ingest a longer|Choose a later)")


def faults(settings: ModelSettings, data: Dataset) -> list[str]:
    """Sentences on what would stop an estimation, or spoil it."""
    found: list[str] = []
    for component in _components(settings):
        try:
            if component.seasonal == "x13":
                x13.program()
            found += _too_short(settings, component, _values(component, data))
            found += [*_odd_pieces(component, data), *_odd_deflator(component, data)]
        except ConjunctureError as error:
            found.append(f"{error}.")
    found = [with_cause_of_shortness(settings, data, fault) for fault in found]
    return list(dict.fromkeys(found + misread_levels(settings, data) + idle(settings, data)))


def with_cause_of_shortness(settings: ModelSettings, data: Dataset, fault: str) -> str:
    """A fault, with `sample_start` named as its cause if that has cut the sample too short."""
    if "too short" not in fault or not settings.sample_start:
        return fault
    series = [assembled(one.need(), data).trimmed() for one in _components(settings)]
    named = [one for one in series if one.key.name in fault] or series
    # An earlier start does not help a series that begins later than the sample.
    first = max(one.start * 12 // periods.PER_YEAR[one.key.frequency] for one in named)
    if first >= periods.month(settings.sample_start):
        return fault
    return (
        f"{_REMEDY.split(fault)[0].rstrip('.')}. The data go back to {periods.label(first)}, but "
        f'sample_start = "{settings.sample_start}" leaves that history out: set an earlier '
        f"month, or remove the setting{'.' if fault.endswith('.') else ''}"
    )


def long_enough(settings: S, data: Dataset) -> S:
    """Without the series that are too short for a fit. Raises InputError if too few are left."""
    short = {c.series for c in _components(settings) if _is_short(settings, c, data)}
    given = settings.model_dump(by_alias=True, exclude_unset=True)
    if anchor := given.get("anchor"):
        quarters = np.isfinite(data[SeriesKey(anchor, "quarterly")].values).sum()
        if 3 * (quarters - 1) < settings.LEAST_MONTHS:
            short.add(given.pop("anchor"))
            given.pop("freeze", None)
            given.pop("anchor_seasonal", None)
    if not short:
        return settings
    for name in given.keys() & {"component", "leading"}:
        given[name] = [table for table in given[name] if table["series"] not in short]
    gone = {key.name for n in settings.needs() if n.key.name in short for key in n.sources}
    given["lag_days"] = {name: lag for name, lag in settings.lag_days.items() if name not in gone}
    given["event"] = list(_still_named(settings.event, gone))
    try:
        return type(settings).model_validate(given)
    except ValidationError:
        raise InputError(
            f"the sample is too short: without {', '.join(sorted(short))}, which had under "
            f"{settings.LEAST_MONTHS} months by then, too few series are left"
        ) from None


def _still_named(events: Iterable[Event], gone: set[str]) -> Iterator[Event]:
    for event in events:
        if event.series is None:
            yield event
        elif left := tuple(name for name in event.series if name not in gone):
            yield event.model_copy(update={"series": left})


def misread_levels(settings: ModelSettings, data: Dataset) -> list[str]:
    """A sentence for each coincident series that trends like a level, and enters as a rate."""
    coincident = {need.key for need in settings.needs() if not need.leads}
    return [
        f'{c.series} trends like a level, but transform = "rate" reads each value as a change: '
        'set transform = "log-difference", or "difference" for a percentage.'
        for c in _components(settings)
        if c.transform == "rate" and c.key in coincident and _trends(c, data)
    ]


def idle(settings: ModelSettings, data: Dataset) -> list[str]:
    """A sentence for each series that tells nothing new: a copy, or one that has stopped moving."""
    return copies.warnings(settings, data) + standstill.warnings(settings, data)


@methods.step
def problems_and_warnings(
    settings: ModelSettings, doubts: list[str]
) -> tuple[list[str], list[str]]:
    """A doubt about how a component is read stops an estimation."""
    return doubts, []


@methods.step
def doubts_new_values(settings: ModelSettings) -> bool:
    """Whether an improbable new value makes a run wait for an analyst."""
    return True


def _components(settings: ModelSettings) -> list[Component]:
    """An optional series stops nothing. The model says when it does without one."""
    tables = (table for table in settings.scoped_tables() if isinstance(table, Component))
    return [table for table in tables if not table.need().optional]


def _values(component: Component, data: Dataset) -> Series:
    if str(component.transform) == "auto":
        return transforms.given(component, data).trimmed()
    return transforms.level(component, data).trimmed()


def _is_short(settings: ModelSettings, component: Component, data: Dataset) -> bool:
    need = component.need()
    series = assembled(need, data).within(need.since, None)
    return not len(series.values) or any(_too_short(settings, component, series))


def _too_short(settings: ModelSettings, component: Component, series: Series) -> Iterator[str]:
    least = settings.LEAST_MONTHS
    if component.seasonal in ("moving", "dummies", "x13"):
        least = max(least, _LEAST_TO_ADJUST)
    frequency = series.key.frequency
    least = least * periods.PER_YEAR[frequency] // 12
    count = np.count_nonzero(~np.isnan(series.values)) - component.differenced
    if count < least:
        name = f"{series.key} over {component.deflator}" if component.deflator else series.key
        yield (
            f"{name} is too short: it has {count} usable "
            f"{'months' if frequency == 'monthly' else 'quarters'} ({series.label(series.start)} "
            f"to {series.label(series.stop - 1)}) and estimation needs {least}. Ingest a longer "
            "history, name an earlier series in `splice`, or remove it."
        )


def _odd_pieces(component: Component, data: Dataset) -> Iterator[str]:
    keys = (component.key, *component.need().splice)
    pieces = [piece for key in keys if len((piece := data[key].trimmed()).values)]
    for later, earlier in pairwise(pieces):
        if earlier.start >= later.start:
            yield (
                f"{earlier.key} begins no earlier than {later.key}, so `splice` takes nothing from "
                "it: `series` is the newest piece, and `splice` lists the earlier ones."
            )
        elif (found := _likeness(later, earlier)) < _ALIKE:
            yield (
                f"The changes of {earlier.key} and {later.key} correlate only {found:z.2f} where "
                "both ran: splice them only if they measure one thing, and both or neither are "
                "seasonally adjusted."
            )


def _likeness(later: Series, earlier: Series) -> float:
    """NaN if they share too little to tell."""
    moves = np.diff([later.values, earlier.between(later.start, later.stop)])
    moves = moves[:, np.isfinite(moves).all(axis=0)]
    if moves.shape[1] < _LEAST_SHARED or not np.ptp(moves, axis=1).all():
        return np.nan
    return float(np.corrcoef(moves / np.abs(moves).max(axis=1, keepdims=True))[0, 1])


def _odd_deflator(component: Component, data: Dataset) -> Iterator[str]:
    need = component.need()
    if need.deflator is None:
        return
    prices = data[need.deflator].within(need.since, None).values
    logs = np.log(np.where(prices > 0, prices, np.nan))
    if typical_move(logs) > _RESTLESS and not _follows_time(logs):
        yield (
            f"The deflator {need.deflator} moves like a rate of inflation: check that it is the "
            "level of a price index."
        )


def _trends(component: Component, data: Dataset) -> bool:
    try:
        values = transforms.given(component, data).values
    except ConjunctureError:
        return False
    return not (values <= 0).any() and _follows_time(values)


def _follows_time(values: Floats) -> bool:
    (seen,) = np.nonzero(~np.isnan(values))
    if len(seen) < 24 or not np.ptp(values[seen]):
        return False
    scaled = values[seen] / np.abs(values[seen]).max()
    return bool(abs(np.corrcoef(seen, scaled)[0, 1]) > _TRENDING)
