"""An index's reading with its outlook: the months ahead, what drives them, and their outcomes."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.core.series import Dataset, Floats
from conjuncture.models.contract import Reading
from conjuncture.models.kinds.markov_switching.leading import MONTHS, WINDOWS, LeadingSeries
from conjuncture.models.kinds.markov_switching.outlook import signals
from conjuncture.models.kinds.markov_switching.outlook.estimation import Outlook
from conjuncture.models.kinds.markov_switching.outlook.transitions import Forecast
from conjuncture.models.kinds.markov_switching.results import Driver, OutlookDetails
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.results import ExpectedRecession

_STALE = 3
"""Months behind the index from which a leading series is pointed out."""


@dataclass(frozen=True)
class _Input:
    """What one leading series brings to a run."""

    series: str
    regressors: Floats
    """With no columns if the estimation left it out."""
    through: str | None = None
    note: str | None = None


def extended(settings: Settings, data: Dataset, index: Reading, outlook: Outlook) -> Reading:
    inputs = [_input(table, data, index, outlook) for table in settings.leading]
    own = signals.own_regressors(index.underlying_growth, outlook.growth)
    regressors = np.hstack([own, *(one.regressors for one in inputs)])
    recession = index.columns["recession_probability"]
    forecast = Forecast.make(outlook.coefficients, regressors, recession)
    details: OutlookDetails = {
        "outlook": rows(index.stop, forecast.months[-1].tolist()),
        "recession_within": dict(zip(map(str, WINDOWS), forecast.within[-1].tolist(), strict=True)),
        "drivers": _drivers(inputs, outlook, own, recession),
    }
    notes = [*index.details["notes"], *(one.note for one in inputs if one.note)]
    columns = _columns(forecast, recession) if inputs else {}
    return replace(
        index,
        columns={**index.columns, **columns},
        details={**index.details, **details, "notes": notes},
    )


def rows(first: int, probabilities: Iterable[float]) -> list[ExpectedRecession]:
    return [
        {"period": periods.label(month), "recession_probability": probability}
        for month, probability in enumerate(probabilities, first)
    ]


def _input(table: LeadingSeries, data: Dataset, index: Reading, outlook: Outlook) -> _Input:
    name, months = table.series, index.stop - index.start
    signal = outlook.signals.get(name)
    usual = np.zeros((months, len(signal.means.half_lives) if signal else 0))
    try:
        if signal is None:
            signals.Signal.fit(table, data, index.start, index.stop)
            return _Input(name, usual, note=f"{name} joins the outlook at the next update.")
        signal = signal.rebased(table, data)
        values = signal.values(table, data)
    except InputError as error:
        return _Input(name, usual, note=f"The outlook does without {name}: {error}.")
    through = periods.label(values.stop - 1)
    fading = f"{name} ends in {through}, so its part in the outlook is fading."
    note = fading if index.stop - values.stop >= _STALE else None
    return _Input(name, signal.regressors(values, index.start, index.stop), through, note)


def _drivers(
    inputs: list[_Input], outlook: Outlook, own: Floats, recession: Floats
) -> list[Driver]:
    """Each series' effect on the windows, and how that has changed on the month before."""
    if not inputs:
        return []
    before, now = (_effects(inputs, outlook, own, recession, month) for month in (-2, -1))
    return [
        Driver(
            series=one.series,
            through=one.through,
            effect_6=effect[0],
            effect_12=effect[1],
            change_6=change[0],
            change_12=change[1],
        )
        for one, effect, change in zip(inputs, now.tolist(), (now - before).tolist(), strict=True)
    ]


def _effects(
    inputs: list[_Input], outlook: Outlook, own: Floats, recession: Floats, month: int
) -> Floats:
    """`[series, window]`: the moves as each series goes from its usual state to its actual one.

    A move depends on which series went before, so this is the mean of the order and its reverse.
    """
    count = len(inputs)
    widths = [one.regressors.shape[1] for one in inputs]
    leading = np.concatenate([one.regressors[month] for one in inputs])

    def within(included: Floats) -> Floats:
        regressors = np.hstack(
            [np.tile(own[month], (count + 1, 1)), np.repeat(included, widths, axis=1) * leading]
        )
        return Forecast.make(outlook.coefficients, regressors, recession[month]).within

    first = np.tri(count + 1, count, -1)
    return np.asarray(np.diff(within(first) - within(1 - first), axis=0) / 2)


def _columns(forecast: Forecast, recession: Floats) -> dict[str, Floats]:
    later = sliding_window_view(np.append(recession[1:], np.full(MONTHS, np.nan)), MONTHS)
    columns: dict[str, Floats] = {}
    for n, within in zip(WINDOWS, forecast.within.T, strict=True):
        columns |= {f"recession_within_{n}": within, f"realised_within_{n}": later[:, :n].max(1)}
    for n, (month, outcome) in enumerate(zip(forecast.months.T, later.T, strict=True), 1):
        columns |= {f"recession_in_{n}": month, f"realised_in_{n}": outcome}
    return columns
