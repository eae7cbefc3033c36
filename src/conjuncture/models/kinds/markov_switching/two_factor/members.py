"""The monthly and the quarterly members' changes on one calendar."""

import numpy as np
from numpy.typing import NDArray

from conjuncture.core.series import Dataset, Floats
from conjuncture.models.kinds.markov_switching import changes
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.kinds.markov_switching.two_factor import quarterly
from conjuncture.models.tools.preparation import panel, seasonal
from conjuncture.models.tools.preparation.panel import Panel

Flags = NDArray[np.bool_]


def seasonal_effects(settings: Settings, data: Dataset) -> seasonal.Effects:
    panel.require_sample(panel.changes(settings.monthly, data), changes.LEAST_OF_COMPONENT)
    return seasonal.estimate(settings.members, data)


def is_monthly(settings: Settings) -> Flags:
    return np.array([member.frequency == "monthly" for member in settings.members])


def every_month(values: Floats, monthly: Flags) -> Floats:
    """With each quarter's value in all three of its months."""
    filled = values.copy()
    quarters = values[:, ~monthly]
    filled[:-2, ~monthly] = np.fmax(np.fmax(quarters[:-2], quarters[1:-1]), quarters[2:])
    filled[-2:-1, ~monthly] = np.fmax(quarters[-2:-1], quarters[-1:])
    return filled


def member_changes(settings: Settings, data: Dataset, effects: seasonal.Effects) -> Panel:
    months = changes.monthly(settings, data, effects)
    columns = dict(zip(months.names, months.values.T, strict=True))
    for member in settings.members:
        if member.frequency == "quarterly":
            quarters = quarterly.quarter_changes(member, data, effects)
            columns[member.series] = quarterly.by_month(quarters, months.start, months.stop)
    names = tuple(member.series for member in settings.members)
    values = np.column_stack([columns[name] for name in names])
    components = Panel(months.start, settings.names, values[:, : len(settings.names)])
    start = changes.from_the_second(components).start
    return Panel(start, names, values[start - months.start :])


def require_sample(settings: Settings, moves: Panel) -> None:
    for i, member in enumerate(settings.members):
        column = moves.values[:, i]
        if member.frequency == "monthly":
            alone = Panel(moves.start, (member.series,), column[:, None])
            panel.require_sample(alone, changes.LEAST_OF_COMPONENT)
        else:
            quarterly.require_sample(member, column)
    covered = every_month(moves.values, is_monthly(settings))
    changes.require_overlap(Panel(moves.start, settings.names, covered[:, : len(settings.names)]))


def slow_mean(values: Floats, monthly: Flags, half_life: float) -> Floats:
    """Each column's exponential mean of the periods before."""
    means = np.zeros_like(values)
    for chosen, months in ((monthly, 1), (~monthly, 3)):
        part = np.ascontiguousarray(values[:, chosen])
        found = np.zeros(part.shape)
        changes.slow_mean(part, 0.5 ** (months / half_life), found)
        means[:, chosen] = found
    return means


def squared_steps(values: Floats, monthly: Flags) -> Floats:
    """They measure noise, since the cycle moves little from one period to the next."""
    padded = np.vstack([np.full((3, values.shape[1]), np.nan), values])
    return np.asarray((values - np.where(monthly, padded[2:-1], padded[:-3])) ** 2)
