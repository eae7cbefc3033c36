"""Finding a series that would hold an index still: a price index, a trend, or a yearly step.

An average of percent changes gives most weight to the series that move least. That is right for
employment, which is smooth and follows the cycle, and wrong for one that is only smooth.
"""

from collections.abc import Iterable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from conjuncture.core.series import Floats
from conjuncture.models import methods
from conjuncture.models.settings import ModelSettings
from conjuncture.models.tools.preparation import scaling

_QUIET = 0.8
"""Only a series below this share of the median volatility is examined."""
_LEAST_SWING = 0.03
"""Of a series' volatility over the median series', times its correlation with the others. That is
about how far it falls when they fall by one."""
_UNRELATED = 0.05
"""A correlation with the others once slow drifts are taken out, such as a long disinflation."""
_TREND_LIKE = 0.95
"""The correlation of a change with the one before, above which a series is a trend."""
_DAMPED = 1 / 3
"""The share of the median volatility below which a weight is cut. US payrolls are just above."""
_STILL, _SLUMP = 0.1, -1.5
"""Above the first, a series is judged only if the others once fell by that percent in a year.
In a calm decade even payrolls show no swings."""
_VERY_QUIET, _LONG = 0.25, 480
"""Above the first, a series is judged only on that many months times its relative volatility.
A louder series does less harm, so the evidence against it must be better."""
_CYCLE_MONTHS = 6
_LEAST_SHARED = 12
_BOUND = 3.0


@methods.step
def quiet_series(settings: ModelSettings, changes: Floats, chosen: np.ndarray) -> np.ndarray:
    """Marks those of the `chosen` that are quieter than the rest and miss their swings.

    `changes` are by month and series, and the chosen ones are in percent.
    """
    found = np.zeros(len(chosen), dtype=bool)
    if chosen.sum() < 2:
        return found
    location, scale = scaling.location_and_scale(changes[:, chosen])
    bounded = np.clip((changes[:, chosen] - location) / scale, -_BOUND, _BOUND)
    volatility, places = scale / np.median(scale), np.flatnonzero(chosen)
    for i in np.flatnonzero(volatility < _QUIET).tolist():
        if _can_be_judged(changes[:, chosen], i, float(volatility[i])):
            found[places[i]] = _misses_the_swings(bounded, i, float(volatility[i]))
    return found


@methods.step
def damping(settings: ModelSettings, scale: Floats, chosen: np.ndarray) -> Floats:
    """Factors for a model's own weights: below one for those of the `chosen` that are very quiet.

    A weight that is inverse to volatility then goes back to zero with it.
    """
    if not chosen.any():
        return np.ones(len(scale))
    volatility = scale / np.median(scale[chosen])
    return np.where(chosen, np.minimum(volatility / _DAMPED, 1) ** 2, 1.0)


def warnings(names: Iterable[str]) -> list[str]:
    return [
        f"{name} is quieter than the other components and shows little of their swings, so it "
        "has no weight in the size of growth. Check that it measures activity, or remove it."
        for name in names
    ]


def _can_be_judged(changes: Floats, column: int, volatility: float) -> bool:
    seen = np.isfinite(changes[:, column])
    if volatility > _VERY_QUIET and seen.sum() < _LONG * volatility:
        return False
    yearly = sliding_window_view(_mean_of_others(changes, column), 12).sum(axis=1)
    return volatility < _STILL or bool((yearly[seen[11:]] < _SLUMP).any())


def _misses_the_swings(changes: Floats, column: int, volatility: float) -> bool:
    own, common = changes[:, column], _mean_of_others(changes, column)
    swings = sliding_window_view(np.array([own, common]), _CYCLE_MONTHS, axis=1).sum(axis=-1)
    return (
        volatility * _correlation(*swings) < _LEAST_SWING
        or _correlation(*(swings[:, 12:] - swings[:, :-12])) < _UNRELATED
        or _correlation(own[1:], own[:-1]) > _TREND_LIKE
    )


def _mean_of_others(changes: Floats, column: int) -> Floats:
    others = np.delete(changes, column, axis=1)
    counts = np.isfinite(others).sum(axis=1)
    return np.asarray(np.nansum(others, axis=1) / np.where(counts > 0, counts, np.nan))


def _correlation(first: Floats, second: Floats) -> float:
    """NaN if they share too few months to tell, which passes no threshold."""
    pair = np.array([first, second])[:, np.isfinite(first + second)]
    if pair.shape[1] < _LEAST_SHARED:
        return np.nan
    return float(np.corrcoef(pair)[0, 1]) if pair.std(axis=1).all() else 0.0
