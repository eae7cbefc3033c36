"""One component's series, checked and put in the form that its settings ask for."""

from dataclasses import replace

import numpy as np

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.core.numerals import written
from conjuncture.core.series import Dataset, Series
from conjuncture.models.events import of_kind
from conjuncture.models.tools.preparation.assembly import assembled
from conjuncture.models.tools.preparation.component import Component

_LARGEST = 1e100


def given(component: Component, data: Dataset) -> Series:
    """Spliced, deflated and cut at the sample's start, and otherwise as released."""
    whole = assembled(need := component.need(), data)
    start = component.scope.sample_start
    series = whole.within(periods.month(start) if start else None, None)
    if not len(series.values):
        name = component.series + (f" over {component.deflator}" if component.deflator else "")
        if start and len(whole.trimmed().values):
            raise InputError(f"{name} has no values from {start} on: set an earlier sample_start")
        if of_kind(need.events, "ignore") and assembled(replace(need, events=()), data).values.size:
            raise InputError(
                f"every value of {name} is ignored: shorten the event, or remove the component"
            )
        raise InputError(
            f"{name} has no values by this date: ingest it, choose a later date, "
            "or remove the component"
        )
    return series.padded(whole.stop)


def level(component: Component, data: Dataset) -> Series:
    """100 times the log if the component is logged, else its values; negated if inverted.

    Empty periods at the end stay. They ask the model what it expects of them.
    """
    series = given(component, data)
    values = series.values
    if component.logged:
        _refuse(series, values <= 0, 'has no logarithm: correct it or set transform = "difference"')
        values = 100 * np.log(values)
    _refuse(series, np.abs(values) > _LARGEST, "is too large to compute with: correct it")
    return Series(series.key, series.start, -values if component.invert else values)


def change(component: Component, levels: Series) -> Series:
    """The change on the month before, from the result of `level`. A rate is its own change."""
    if component.transform == "rate":
        return levels
    return Series(levels.key, levels.start + 1, np.diff(levels.values))


def _refuse(series: Series, faulty: np.ndarray, reason: str) -> None:
    if faulty.any():
        at = int(faulty.argmax())
        month = series.label(series.start + at)
        raise InputError(f"{series.key} is {written(series.values[at])} in {month}, which {reason}")
