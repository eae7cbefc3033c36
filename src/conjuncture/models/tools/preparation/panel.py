"""The components of an index side by side, on one calendar."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from conjuncture.core import periods, robust
from conjuncture.core.errors import InputError
from conjuncture.core.series import Dataset, Floats, Series, SeriesKey
from conjuncture.models import methods
from conjuncture.models.settings import ModelSettings
from conjuncture.models.tools.preparation import adjustment, gaps, seasonal, transforms
from conjuncture.models.tools.preparation.component import Component


@dataclass(frozen=True)
class Panel:
    """`values[t, i]` is component `names[i]` in month `start + t`. NaN is a gap."""

    start: int
    names: tuple[str, ...]
    values: Floats

    @property
    def stop(self) -> int:
        return self.start + len(self.values)

    def series(self) -> list[Series]:
        """Each from its first value to the panel's end."""
        columns = zip(self.names, self.values.T, strict=True)
        return [
            Series(SeriesKey(name), self.start, values).trimmed().padded(self.stop)
            for name, values in columns
        ]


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


@methods.step
def bridged(settings: ModelSettings, levels: Panel, differenced: Sequence[bool]) -> Panel:
    """The result of `levels` with its gaps filled, so that the change across each is kept."""
    return Panel(levels.start, levels.names, gaps.bridged(levels.values, differenced))


def bridged_changes(
    settings: ModelSettings,
    components: Sequence[Component],
    data: Dataset,
    effects: seasonal.Effects,
) -> Panel:
    """As `changes`, from the bridged levels."""
    whole = bridged(
        settings, levels(components, data, effects), [c.differenced for c in components]
    )
    return align([transforms.change(c, s) for c, s in zip(components, whole.series(), strict=True)])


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
        if robust.is_constant(column):
            raise InputError(
                f"{name} is constant, or changes at a constant rate, from {span}, so it says "
                "nothing of the cycle: remove the component"
            )


def _adjusted(component: Component, data: Dataset, effects: seasonal.Effects | None) -> Series:
    return adjustment.underlying(component, data, effects or {})


def by_name(names: Sequence[str], values: Floats) -> dict[str, Any]:
    """Each series' element or row, for parameters and reports."""
    return dict(zip(names, values.tolist(), strict=True))


def in_order(names: Sequence[str], values: Mapping[str, Any]) -> Floats:
    """The reverse of `by_name`."""
    return np.array([values[name] for name in names], dtype=float)


def ragged_rows(
    names: Sequence[str], rows: Floats, lengths: Sequence[int]
) -> dict[str, list[float]]:
    """As `by_name`, with each row cut to its own length."""
    return {name: rows[i, : lengths[i]].tolist() for i, name in enumerate(names)}


def padded_rows(names: Sequence[str], rows: Mapping[str, list[float]]) -> Floats:
    """The reverse of `ragged_rows`, with zeros after the shorter rows."""
    width = max(len(rows[name]) for name in names)
    return np.array([rows[name] + [0.0] * (width - len(rows[name])) for name in names])
