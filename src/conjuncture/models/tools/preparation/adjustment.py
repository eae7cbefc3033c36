"""A series as the models read it: seasonally adjusted, and with its events applied.

`assembly` makes the ignored values gaps. Here a break's step is removed, and a distortion's values
become gaps too. A model then adds `distortions` to its growth, and to nothing else.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from conjuncture.core.series import Dataset, Floats, Series, SeriesKey
from conjuncture.models.contract import Preparation
from conjuncture.models.events import of_kind
from conjuncture.models.settings import ModelSettings
from conjuncture.models.tools.preparation import moves, seasonal, transforms
from conjuncture.models.tools.preparation.assembly import without
from conjuncture.models.tools.preparation.component import Component, Seasonal


def adjusted(component: Component, data: Dataset, effects: seasonal.Effects) -> Series:
    """What happened, in the units of `transforms.level`: with no seasons and no breaks."""
    levels = seasonal.adjust(component, transforms.level(component, data), effects)
    for span in sorted(of_kind(component.need().events, "break"), key=lambda s: s.periods.start):
        levels = _without_step(component, levels, span.periods, data)
    return levels


def underlying(component: Component, data: Dataset, effects: seasonal.Effects) -> Series:
    """What a model learns from: the same, with gaps where it is distorted."""
    return without(adjusted(component, data, effects), distorted(component))


def distorted(component: Component) -> list[range]:
    return [span.periods for span in of_kind(component.need().events, "distortion")]


def distortions(
    components: Sequence[Component], data: Dataset, effects: seasonal.Effects, start: int, stop: int
) -> Floats:
    """By period and component: what distortions add to its change, in their fall and return."""
    found = np.zeros((stop - start, len(components)))
    for i, component in enumerate(components):
        if distorted(component):
            away = _distance(component, data, effects, start - 1, stop)
            found[:, i] = np.diff(away) if component.differenced else away[1:]
    return found


def prepared(settings: ModelSettings, preparation: Preparation) -> list[Component]:
    """Each input with the transform that it was given. One that is not in use is left out."""
    tables = (table for table in settings.inputs() if isinstance(table, Component))
    settled = (
        table.model_copy(
            update={"transform": preparation.transforms.get(table.series, table.transform)}
        )
        for table in tables
    )
    return [
        table
        for table in settled
        if table.series in preparation.transforms
        or not (table.need().optional or str(table.transform) == "auto")
    ]


def describe(settings: ModelSettings, preparation: Preparation) -> dict[str, Seasonal]:
    """By series: how it is seasonally adjusted."""
    inputs = prepared(settings, preparation)
    return {one.series: seasonal.applied(one, preparation.effects) for one in inputs}


class _Quarterly(Component):
    @property
    def key(self) -> SeriesKey:
        return SeriesKey(self.series, "quarterly")


def quarterly_changes(series: Series) -> tuple[Series, bool]:
    """Of a series that no index reads, adjusted as by default. With whether it had seasons.

    They are in log points, unless it has values that are not positive.
    """
    logged = not (series.values <= 0).any()
    table = _Quarterly(
        series=series.key.name, transform="log-difference" if logged else "difference"
    )
    effects = seasonal.estimate([table], data := {table.key: series})
    levels = adjusted(table, data, effects).between(series.start, series.stop)
    return Series(series.key, series.start + 1, np.diff(levels)), bool(effects)


def _without_step(component: Component, levels: Series, span: range, data: Dataset) -> Series:
    """Later values move to the old basis, so that an earlier estimation still fits them."""
    ordinary = without(levels, distorted(component))
    seen = [period for period, _ in ordinary.observations()]
    steps = np.zeros(len(levels.values))
    for before, after in pairwise(seen):
        if before < span[-1] and after >= span[0]:
            known = ordinary.through(min(before, span[0] - 1))
            usual = moves.expected(known, component.scope.peers, data, before + 1, after + 1)
            actual = ordinary.values[after - levels.start] - ordinary.values[before - levels.start]
            steps[max(before + 1, span[0]) - levels.start] = actual - usual.sum()
    levels = Series(levels.key, levels.start, levels.values - np.cumsum(steps))
    if seen and seen[-1] < span[-1]:
        # Until an ordinary value comes, the step cannot be told from a distortion.
        return without(levels, [range(max(seen[-1] + 1, span[0]), levels.stop)])
    return levels


def _distance(
    component: Component, data: Dataset, effects: seasonal.Effects, start: int, stop: int
) -> Floats:
    """By period: how far the series lies from its path without the distortions."""
    actual = adjusted(component, data, effects)
    ordinary = without(actual, spans := distorted(component))
    seen = np.array([period for period, _ in ordinary.observations()])
    away: dict[int, float] = {}
    for period in sorted({period for span in spans for period in span}):
        if actual.has(period) and (seen < period).any():
            path = _path(component, ordinary, seen, period, data)
            away[period] = actual.values[period - actual.start] - path
        else:
            # With no value, a distortion that is declared to go on stays as it was.
            away[period] = away.get(period - 1, 0.0)
    return np.array([away.get(period, 0.0) for period in range(start, stop)])


def _path(
    component: Component, ordinary: Series, seen: np.ndarray, period: int, data: Dataset
) -> float:
    """From the last ordinary value before `period`, to the first after it if there is one."""
    before, later = int(seen[seen < period][-1]), seen[seen > period]
    after = int(later[0]) if len(later) else period
    usual = moves.expected(ordinary, component.scope.peers, data, before + 1, after + 1)
    first, last = ordinary.values[[before - ordinary.start, after - ordinary.start]]
    if len(later):
        usual += (last - first - usual.sum()) / len(usual)
    return float(first + usual[: period - before].sum())
