"""Seasonal adjustment from the data in hand, so that no vintage depends on a later one.

Month and calendar effects are estimated with the model and stored among its parameters.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from conjuncture.core.errors import InputError
from conjuncture.core.series import Dataset, Floats, Series
from conjuncture.models.preparation import transforms, x13
from conjuncture.models.preparation.component import Component

Effects = Mapping[str, Sequence[float]]
"""By series: the coefficients on `regressors`. A series that needs no adjustment is absent."""

_MONTH_TERMS = 11
_LEAST_MONTHS = 36
_SEASONAL_F, _SEASONAL_SHARE = 4.0, 0.2
"""A pattern must be significant, and have this much of the variance of what remains: in a long
sample the test alone finds the traces that an agency's adjustment leaves."""
_CALENDAR_T = 3.0
_HUBER = 2.0


def estimate(components: Sequence[Component], data: Dataset) -> dict[str, list[float]]:
    """The effects of each component that asks for dummies or, under `auto`, is found seasonal."""
    found = {c.series: _effects(c, data) for c in components if c.seasonal in ("auto", "dummies")}
    return {name: effects.tolist() for name, effects in found.items() if effects is not None}


def adjust(component: Component, levels: Series, effects: Effects) -> Series:
    """`levels`, as `transforms.level` gives them, without their seasonal pattern."""
    if component.seasonal == "x13":
        return x13.adjust(levels.trimmed()).padded(levels.stop)
    if component.series not in effects:
        return levels
    pattern = regressors(levels.start, levels.stop) @ np.asarray(effects[component.series])
    return Series(levels.key, levels.start, levels.values - pattern)


def regressors(start: int, stop: int) -> Floats:
    """For each month: January to November against December, then the calendar terms.

    These are weekdays against weekend days, Saturdays against Sundays, the leap day, and the
    shares of Easter week and of Carnival that fall in the month.
    """
    months = np.arange(start, stop)
    within = months % 12
    dummies = (within[:, None] == np.arange(_MONTH_TERMS)) * 1.0 - (within == 11)[:, None]
    first = (months - 1970 * 12).astype("datetime64[M]").astype("datetime64[D]")
    after = (months + 1 - 1970 * 12).astype("datetime64[M]").astype("datetime64[D]")
    days = (after - first).astype(float)
    saturdays, sundays = (np.busday_count(first, after, weekmask=day) for day in ("Sat", "Sun"))
    easter = _easter(months // 12)
    feasts = [
        (np.clip(easter + high, first, after) - np.clip(easter + low, first, after)).astype(float)
        / (high - low)
        for low, high in ((-6, 2), (-50, -45))
    ]
    leap = np.where(within == 1, days - 28.25, 0.0)
    calendar = [days - 3.5 * (saturdays + sundays), saturdays - sundays, leap, *feasts]
    return np.column_stack([dummies, *calendar])


def _easter(years: np.ndarray) -> np.ndarray:
    """Western Easter Sunday, by the anonymous Gregorian computus."""
    golden, (century, year) = years % 19, divmod(years, 100)
    moon = (19 * golden + century - century // 4 - (8 * century + 13) // 25 + 15) % 30
    sunday = (32 + 2 * (century % 4) + 2 * (year // 4) - moon - year % 4) % 7
    offset = moon + sunday - 7 * ((golden + 11 * moon + 22 * sunday) // 451)
    march = ((years - 1970) * 12 + 2).astype("datetime64[M]").astype("datetime64[D]")
    return np.asarray(march + 21 + offset)


def _effects(component: Component, data: Dataset) -> Floats | None:
    levels = transforms.level(component, data)
    moves, design = (
        transforms.change(component, levels).values,
        regressors(levels.start, levels.stop),
    )
    design = design if component.transform == "rate" else np.diff(design, axis=0)
    seen = ~np.isnan(moves)
    moves, design = moves[seen], design[seen]
    if len(moves) < _LEAST_MONTHS:
        if component.seasonal == "auto":
            return None
        raise InputError(
            f"the sample is too short: {component.series} has {len(moves)} usable months to "
            f"{levels.label(levels.stop - 1)} and seasonal dummies need {_LEAST_MONTHS}"
        )
    effects, covariance = _robust_regression(moves, design)
    months, block = effects[:_MONTH_TERMS], covariance[:_MONTH_TERMS, :_MONTH_TERMS]
    statistic = months @ np.linalg.pinv(block, hermitian=True) @ months / _MONTH_TERMS
    least = max(_SEASONAL_F, _SEASONAL_SHARE * len(moves) / _MONTH_TERMS)
    if component.seasonal == "auto" and statistic < least:
        return None
    kept = effects**2 > _CALENDAR_T**2 * np.diag(covariance)
    kept[:_MONTH_TERMS] = True
    effects[~kept], effects[kept] = 0.0, _robust_regression(moves, design[:, kept])[0]
    return effects


def _robust_regression(response: Floats, design: Floats) -> tuple[Floats, Floats]:
    """Huber's regression with a constant: the other coefficients, and their covariance."""
    design = np.column_stack([np.ones(len(design)), design])
    weights = np.ones(len(response))
    floor = 1e-9 * max(float(np.abs(response).max()), 1e-3)
    for _ in range(8):
        inverse = np.linalg.pinv((design.T * weights) @ design, hermitian=True)
        coefficients = inverse @ (design.T @ (weights * response))
        residuals = np.abs(response - design @ coefficients)
        limit = _HUBER * max(1.4826 * float(np.median(residuals)), residuals.mean() / 2, floor)
        weights = limit / np.maximum(residuals, limit)
    variance = np.sum((weights * residuals) ** 2) / (len(response) - design.shape[1])
    return coefficients[1:], max(variance, floor**2) * inverse[1:, 1:]
