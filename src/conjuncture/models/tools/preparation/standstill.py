"""Finding a series that has stopped moving, as when its source repeats or extrapolates a value."""

import numpy as np

from conjuncture.core.series import Dataset, Floats, Series
from conjuncture.models.settings import ModelSettings
from conjuncture.models.tools.preparation import assembly

_LEAST_HISTORY = 24
_TIMES_LONGER, _MARGIN = 2, 3
"""A run of repeats is unusual beyond this multiple of the longest before it, plus a margin.
A rounded unemployment rate often stands still for months, and production never does."""
_SAME = 0.01
"""Changes are equal within this share of the mean step from one change to the next."""


def warnings(settings: ModelSettings, data: Dataset) -> list[str]:
    """A leading series is passed over: a policy rate may be held for years."""
    needs = [need for need in settings.needs() if not need.leads]
    keys = dict.fromkeys(k for need in needs for k in (assembly.current(need, data), need.deflator))
    found = (_warning(data[key]) for key in keys if key and key in data)
    return [text for text in found if text]


def _warning(series: Series) -> str | None:
    (seen,) = np.nonzero(np.isfinite(series.values))
    values = series.values[seen]
    if len(values) <= _LEAST_HISTORY or not values.any():
        return None
    values = values / np.abs(values).max()
    what, repeats = "value", _unusual_run(np.diff(values) == 0)
    if not repeats:
        forms = (values, np.log(values)) if (values > 0).all() else (values,)
        what, repeats = "change", max(_unusual_run(_repeated_changes(form)) for form in forms)
    if not repeats:
        return None
    since = series.label(series.start + int(seen[-1 - repeats]))
    return (
        f"{series.key.name} has stopped moving: it has had the same {what} since {since}, far "
        "longer than ever before. Check that its source still measures it."
    )


def _repeated_changes(values: Floats) -> np.ndarray:
    changes = np.diff(values)
    steps = np.abs(np.diff(changes))
    return np.asarray((steps <= _SAME * steps.mean() + 1e-12) & (changes[1:] != 0))


def _unusual_run(repeated: np.ndarray) -> int:
    """How many of the latest periods repeat the one before. Zero if that has been usual."""
    ends = [-1, *np.flatnonzero(~repeated), len(repeated)]
    *earlier, latest = (np.diff(ends) - 1).tolist()
    if len(repeated) - latest < _LEAST_HISTORY or latest <= _TIMES_LONGER * max(earlier) + _MARGIN:
        return 0
    return int(latest)
