"""Finding a series that an index reads twice, under two names."""

from itertools import combinations

import numpy as np

from conjuncture.core.errors import InputError
from conjuncture.core.series import Dataset, Floats, Series
from conjuncture.models.settings import ModelSettings, Need
from conjuncture.models.tools.preparation.assembly import assembled

_LEAST_SHARED = 24
_ALIKE = 0.5
"""The least correlation of their moves. Any two straight lines are multiples of each other."""
_SLACK = 0.05
"""What a copy may differ by beyond its rounding, as a share of its mean move."""
_ROUNDING_VARIANCE = 1.5 / 12
"""In squared steps: that of a uniform error, and half as much again for chance."""


def warnings(settings: ModelSettings, data: Dataset) -> list[str]:
    """A sentence for each series that repeats an earlier one, in any unit and with either sign."""
    forms = {need.key: _forms(need, data) for need in settings.needs()}
    originals: dict[str, str] = {}
    for first, second in combinations(forms, 2):
        if first.frequency == second.frequency and any(map(_same, forms[first], forms[second])):
            originals.setdefault(second.name, first.name)
    return [
        f"{copy} is a copy of {original}, but for its unit or its rounding, so the index counts "
        "one series twice: remove one of them."
        for copy, original in originals.items()
    ]


def _forms(need: Need, data: Dataset) -> list[Series]:
    """Its values and its changes, since a growth rate or a log may stand beside its level."""
    try:
        series = assembled(need, data)
    except InputError:
        return []
    if need.key.frequency == "monthly":
        series = series.within(need.since, None)
    values = series.values
    if need.logged and not (values <= 0).any():
        values = np.log(values)
    changes = np.diff(values, prepend=np.nan) if need.differenced else values
    return [series, Series(series.key, series.start, changes)]


def _same(first: Series, second: Series) -> bool:
    """Whether one is a straight-line function of the other, to their rounding."""
    pair = np.array([first.values, second.between(first.start, first.stop)])
    pair = pair[:, np.isfinite(pair).all(axis=0)]
    if pair.shape[1] < _LEAST_SHARED or not pair.any(axis=1).all():
        return False
    x, y = pair / np.abs(pair).max(axis=1, keepdims=True)
    moves = np.diff([x, y])
    if (moves.std(axis=1) < 1e-12).any() or abs(np.corrcoef(moves)[0, 1]) < _ALIKE:
        return False
    slope = np.cov(x, y, bias=True)[0, 1] / x.var()
    rounding = _ROUNDING_VARIANCE * (_step(y) ** 2 + (slope * _step(x)) ** 2)
    return bool(np.var(y - slope * x) <= rounding + (_SLACK * np.abs(moves[1]).mean()) ** 2)


def _step(values: Floats) -> float:
    """What the values are rounded to. Next to nothing if they are not."""
    return float(np.diff(np.unique(values)).min())
