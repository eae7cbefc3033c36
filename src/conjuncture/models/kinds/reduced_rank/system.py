"""Specifying the cointegrated VAR: its series, its order and its rank."""

from dataclasses import dataclass

import numpy as np

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.core.series import Dataset, Floats
from conjuncture.models.kinds.reduced_rank import sample
from conjuncture.models.kinds.reduced_rank.sample import Scaling
from conjuncture.models.kinds.reduced_rank.selection import stepwise
from conjuncture.models.kinds.reduced_rank.settings import MAX_SYSTEM, Settings
from conjuncture.models.kinds.reduced_rank.vecm import (
    MOST_PERSISTENT,
    Cointegration,
    Regression,
    Vecm,
    johansen,
)
from conjuncture.models.tools.forecasting.stationarity import Forms, settle
from conjuncture.models.tools.preparation.panel import Panel
from conjuncture.models.tools.preparation.quiet import quiet_series

_LAGS = range(2, 7)
"""Of the changes. With fewer than two, every cointegrated VAR has an index pair trivially."""
_MONTHS_PER_COEFFICIENT = 3


@dataclass(frozen=True)
class System:
    forms: Forms
    sample: Panel
    """The changes of the chosen series over the months of estimation."""
    scaling: Scaling
    drift: Floats
    """Each series' mean scaled change. It is zero for one that is cumulated."""
    search: list[tuple[str | None, float]]
    """BIC at the start, and after each candidate that entered."""
    order: int
    cointegration: Cointegration
    regression: Regression
    in_percent: np.ndarray
    """Marks the coincident series that are in logs."""
    quiet: np.ndarray
    """Marks those of them that are too quiet to have a coincident weight."""

    @property
    def names(self) -> tuple[str, ...]:
        return self.sample.names


def specify(settings: Settings, data: Dataset) -> System:
    members = settings.members()
    if settings.sample_end:
        data = {key: s.through(periods.month(settings.sample_end)) for key, s in data.items()}
    forms = settle(list(members.values()), data, most_differences=1)
    names, order, search = _search(settings, data, forms)
    panel = sample.estimation_sample(settings, sample.changes(settings, names, data, forms))
    _require_size(settings, panel, order)
    scaling = Scaling.of(settings, panel.values)
    trending = [
        name in settings.coincident or forms.applied(members[name]).differences > 0
        for name in names
    ]
    drift = np.where(trending, scaling.location / scaling.scale, 0.0)
    scaled = scaling.bounded(scaling.standardised(panel.values)) + drift
    sample.require_independent(names, scaled, panel.start)
    try:
        tests = johansen(scaled, order)
    except np.linalg.LinAlgError:
        raise InputError(
            f"from {periods.label(panel.start)}, one of {', '.join(names)} follows exactly from "
            "the past of the others or its own: remove it"
        ) from None
    regression = _regression(settings, scaled, tests, order)
    in_percent = np.array([n in settings.coincident and members[n].logged for n in names])
    quiet = quiet_series(settings, panel.values, in_percent)
    return System(forms, panel, scaling, drift, search, order, tests, regression, in_percent, quiet)


def _search(
    settings: Settings, data: Dataset, forms: Forms
) -> tuple[list[str], int, list[tuple[str | None, float]]]:
    members = settings.members()
    names, coincident = list(members), len(settings.coincident)
    panel = sample.estimation_sample(settings, sample.changes(settings, names, data, forms))
    scaling = Scaling.of(settings, panel.values)
    scaled = scaling.bounded(scaling.standardised(panel.values))
    sample.require_independent(names[:coincident], scaled[:, :coincident], panel.start)
    kept = [i for i, name in enumerate(names) if members[name].role == "leading"]
    affordable = len(scaled) // (_MONTHS_PER_COEFFICIENT * (coincident + len(kept)))
    lags = [settings.order - 1] if settings.order else _LAGS[: max(affordable - 2, 1)]
    steps = stepwise(scaled, coincident, kept, lags, MAX_SYSTEM)
    search = [(names[s.leading[-1]] if n else None, s.bic) for n, s in enumerate(steps)]
    chosen = names[:coincident] + [names[i] for i in sorted(steps[-1].leading)]
    return chosen, steps[-1].lags + 1, search


def _require_size(settings: Settings, panel: Panel, order: int) -> None:
    months, width = panel.values.shape
    if months < (needed := _MONTHS_PER_COEFFICIENT * width * order):
        raise InputError(
            f"the sample is too short: a VAR({order}) of {', '.join(panel.names)} needs {needed} "
            f"months, and from {periods.label(panel.start)} there are {months}. Ingest a longer "
            "history, lower the order, or remove a component"
        )
    if settings.rank is not None and settings.rank >= width:
        raise InputError(f"rank: the VAR has {width} series, so set at most {width - 1}")


def _regression(settings: Settings, scaled: Floats, tests: Cointegration, order: int) -> Regression:
    """At the given rank, or at the highest up to the tested one whose relations die out."""
    for rank in range(tests.rank, -1, -1) if settings.rank is None else [settings.rank]:
        regression = Regression.of(scaled, tests.vectors[:, :rank], order)
        if Vecm.of(regression).persistence < MOST_PERSISTENT:
            break
    return regression
