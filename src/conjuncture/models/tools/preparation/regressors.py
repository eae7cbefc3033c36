"""The terms of a seasonal regression: the periods of the year, and the common calendar."""

from collections.abc import Sequence

import numpy as np

from conjuncture.core.series import Floats

CALENDAR = ("weekdays", "Saturdays", "leap day", "Easter", "Carnival")
"""Weekdays against weekend days, Saturdays against Sundays, the leap day, and the shares of
Easter week and of Carnival that fall in the month."""


def regressors(start: int, stop: int, per_year: int = 12) -> Floats:
    """For each period: the others of the year against its last, and then `CALENDAR`."""
    within = np.arange(start, stop)[:, None] % per_year
    dummies = (within == np.arange(per_year - 1)) * 1.0 - (within == per_year - 1)
    months = 12 // per_year
    return np.column_stack([dummies, by_period(_calendar(start * months, stop * months), per_year)])


def by_period(monthly: Floats, per_year: int) -> Floats:
    """A quarter has the mean of its months, so that an effect has one size at both frequencies."""
    months = 12 // per_year
    grouped = monthly.reshape(len(monthly) // months, months, *monthly.shape[1:])
    return np.asarray(grouped.mean(axis=1))


def of_quarter_changes(pattern: Sequence[float], differences: int) -> list[float]:
    """The coefficients whose pattern, differenced so often, is `pattern`."""
    levels = np.array(pattern)
    for _ in range(differences):
        levels = np.cumsum(levels - levels.mean())
    return [*(levels - levels.mean())[:3].tolist(), *[0.0] * len(CALENDAR)]


def _calendar(start: int, stop: int) -> Floats:
    months = np.arange(start, stop)
    first = (months - 1970 * 12).astype("datetime64[M]").astype("datetime64[D]")
    after = (months + 1 - 1970 * 12).astype("datetime64[M]").astype("datetime64[D]")
    days = (after - first).astype(float)
    saturdays, sundays = (np.busday_count(first, after, weekmask=day) for day in ("Sat", "Sun"))
    easter = _easter(months // 12)
    feasts = [
        (np.clip(easter + high, first, after) - np.clip(easter + low, first, after)) / (high - low)
        for low, high in np.array([(-6, 2), (-50, -45)], dtype="timedelta64[D]")
    ]
    leap = np.where(months % 12 == 1, days - 28.25, 0.0)
    return np.column_stack([days - 3.5 * (saturdays + sundays), saturdays - sundays, leap, *feasts])


def _easter(years: np.ndarray) -> np.ndarray:
    """Western Easter Sunday, by the anonymous Gregorian computus."""
    golden, (century, year) = years % 19, divmod(years, 100)
    moon = (19 * golden + century - century // 4 - (8 * century + 13) // 25 + 15) % 30
    sunday = (32 + 2 * (century % 4) + 2 * (year // 4) - moon - year % 4) % 7
    offset = moon + sunday - 7 * ((golden + 11 * moon + 22 * sunday) // 451)
    march = ((years - 1970) * 12 + 2).astype("datetime64[M]").astype("datetime64[D]")
    return np.asarray(march + (21 + offset).astype("timedelta64[D]"))
