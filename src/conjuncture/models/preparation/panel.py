"""The components of an index side by side, on one calendar."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.core.series import Dataset, Floats, Series
from conjuncture.models.preparation import seasonal, transforms
from conjuncture.models.preparation.component import Component


@dataclass(frozen=True)
class Panel:
    """`values[t, i]` is component `names[i]` in month `start + t`. NaN is a gap."""

    start: int
    names: tuple[str, ...]
    values: Floats

    @property
    def stop(self) -> int:
        return self.start + len(self.values)


def changes(
    components: Sequence[Component], data: Dataset, effects: seasonal.Effects | None = None
) -> Panel:
    """Each component's monthly change, adjusted with the `effects` of `seasonal.estimate`."""
    return align([transforms.change(c, _adjusted(c, data, effects)) for c in components])


def levels(
    components: Sequence[Component], data: Dataset, effects: seasonal.Effects | None = None
) -> Panel:
    """As `changes`, but not differenced: 100 times the log, or else the values themselves."""
    return align([_adjusted(component, data, effects) for component in components])


def align(series: Sequence[Series]) -> Panel:
    """From the first month that any of the series has to the last."""
    start, stop = min(s.start for s in series), max(s.stop for s in series)
    values = np.column_stack([s.between(start, stop) for s in series])
    return Panel(start, tuple(s.key.name for s in series), values)


def require_sample(panel: Panel, least: int) -> None:
    """Refuse to estimate on a component that has fewer than `least` months or never varies."""
    for name, column in zip(panel.names, panel.values.T, strict=True):
        (seen,) = np.nonzero(~np.isnan(column))
        ends = seen[[0, -1]] if len(seen) else (0, len(column) - 1)
        span = " to ".join(periods.label(panel.start + int(end)) for end in ends)
        if len(seen) < least:
            raise InputError(
                f"the sample is too short: {name} has {len(seen)} usable months ({span}) and "
                f"estimation needs {least}. Ingest a longer history or remove the component"
            )
        if np.ptp(column[seen]) <= 1e-9 * max(np.abs(column[seen]).max(), 1e-3):
            raise InputError(
                f"{name} is constant, or changes at a constant rate, from {span}, so it says "
                "nothing of the cycle: remove the component"
            )


def _adjusted(component: Component, data: Dataset, effects: seasonal.Effects | None) -> Series:
    return seasonal.adjust(component, transforms.level(component, data), effects or {})
