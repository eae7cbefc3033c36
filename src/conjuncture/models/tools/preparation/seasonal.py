"""Seasonal adjustment from the data in hand, so that no vintage depends on a later one.

Month and calendar effects are estimated with the model and stored among its parameters, and so
is each count of days from a country's calendar that they use.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from conjuncture.core import robust
from conjuncture.core.errors import InputError
from conjuncture.core.series import Dataset, Floats, Series
from conjuncture.models.tools.preparation import calendars, transforms, x13
from conjuncture.models.tools.preparation.calendars import DayCount
from conjuncture.models.tools.preparation.component import Component

Effects = Mapping[str, list[float]]
"""By series: the coefficients on `regressors`. A series that needs no adjustment is absent.

Under `holidays(series).name`: the effect of one day of that kind, and then its `DayCount`.
"""

_MONTH_TERMS = 11
_LEAST_MONTHS = 36
_SEASONAL_F, _SEASONAL_SHARE = 4.0, 0.2
"""A pattern must be significant, and have this much of the variance of what remains: in a long
sample the test alone finds the traces that an agency's adjustment leaves."""
_CALENDAR_T = 3.0
_HOLIDAY_T = 3.5
"""Higher, because dozens of counts are tried."""
_MOST_TERMS = 10
_HUBER = 2.0


def estimate(components: Sequence[Component], data: Dataset) -> dict[str, list[float]]:
    """The effects of each component that asks for dummies or, under `auto`, is found seasonal."""
    found: dict[str, list[float]] = {}
    for component in components:
        if component.scope.holidays and component.seasonal != "none":
            found |= _effects_with_holidays(component, component.scope.holidays, data)
        elif component.seasonal in ("auto", "dummies"):
            found |= _effects(component, data)
    return found


def holiday_effects(name: str, effects: Effects) -> dict[str, tuple[float, DayCount]]:
    """For one series, by the kind of day: the effect of one more such day, and their count."""
    prefix = _holiday_key(name, "")
    return {
        key.removeprefix(prefix): (stored[0], DayCount(int(stored[1]), np.array(stored[2:], float)))
        for key, stored in sorted(effects.items())
        if key.startswith(prefix)
    }


def adjust(component: Component, levels: Series, effects: Effects) -> Series:
    """`levels`, as `transforms.level` gives them, without their seasonal pattern."""
    for effect, count in holiday_effects(component.series, effects).values():
        pattern = effect * count.unusual(levels.start, levels.stop)
        levels = Series(levels.key, levels.start, levels.values - pattern)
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
        (np.clip(easter + high, first, after) - np.clip(easter + low, first, after)) / (high - low)
        for low, high in np.array([(-6, 2), (-50, -45)], dtype="timedelta64[D]")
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
    return np.asarray(march + (21 + offset).astype("timedelta64[D]"))


def _holiday_key(name: str, kind: str) -> str:
    return f"holidays({name}).{kind}"


def _effects(component: Component, data: Dataset) -> dict[str, list[float]]:
    levels = transforms.level(component, data)
    moves, design = _observed(component, levels, regressors(levels.start, levels.stop))
    if len(moves) < _LEAST_MONTHS:
        return {}
    effects, covariance = _robust_regression(moves, design)
    if component.seasonal == "auto" and not _is_seasonal(effects, covariance, len(moves)):
        return {}
    kept = effects**2 > _CALENDAR_T**2 * np.diag(covariance)
    kept[:_MONTH_TERMS] = True
    effects[~kept], effects[kept] = 0.0, _robust_regression(moves, design[:, kept])[0]
    return {component.series: effects.tolist()}


def _effects_with_holidays(
    component: Component, country: str, data: Dataset
) -> dict[str, list[float]]:
    """The months, and those of the common terms and of the country's that the series shows."""
    levels = transforms.level(component, data)
    counts = calendars.day_counts(country, levels.start // 12, (levels.stop - 1) // 12)
    common = regressors(levels.start, levels.stop)
    own = [count.unusual(levels.start, levels.stop) for count in counts.values()]
    moves, design = _observed(component, levels, np.column_stack([common, *own]))
    if len(moves) < _LEAST_MONTHS:
        return {}
    kept = _stepwise(moves, design)
    fitted, covariance = _robust_regression(moves, design[:, kept])
    least = max(2 * _HOLIDAY_T**2, _SEASONAL_SHARE * len(moves))
    strong = (fitted**2 > least * np.diag(covariance))[_MONTH_TERMS:].any()
    if component.seasonal == "auto" and not (
        strong or _is_seasonal(fitted, covariance, len(moves))
    ):
        return {}
    effects = np.zeros(design.shape[1])
    effects[kept] = fitted
    of_common, of_own = (part.tolist() for part in np.split(effects, [common.shape[1]]))
    found = {
        _holiday_key(component.series, kind): [effect, count.start, *map(int, count.days)]
        for (kind, count), effect in zip(counts.items(), of_own, strict=True)
        if effect
    }
    return found if component.seasonal == "x13" else found | {component.series: of_common}


def _observed(component: Component, levels: Series, terms: Floats) -> tuple[Floats, Floats]:
    """The known changes, and `terms` in the same form."""
    moves = transforms.change(component, levels).values
    design = terms if component.transform == "rate" else np.diff(terms, axis=0)
    seen = ~np.isnan(moves)
    if seen.sum() < _LEAST_MONTHS and component.seasonal == "dummies":
        raise InputError(
            f"the sample is too short: {component.series} has {seen.sum()} usable months to "
            f"{levels.label(levels.stop - 1)} and seasonal dummies need {_LEAST_MONTHS}"
        )
    return moves[seen], design[seen]


def _is_seasonal(effects: Floats, covariance: Floats, count: int) -> bool:
    months, block = effects[:_MONTH_TERMS], covariance[:_MONTH_TERMS, :_MONTH_TERMS]
    statistic = months @ np.linalg.pinv(block, hermitian=True) @ months / _MONTH_TERMS
    return bool(statistic >= max(_SEASONAL_F, _SEASONAL_SHARE * count / _MONTH_TERMS))


def _stepwise(moves: Floats, design: Floats) -> list[int]:
    """The months' columns, and then one at a time whichever other explains most of the rest.

    The test is on bounded residuals, so a crash that met a feast once does not become its effect.
    """
    kept = list(range(_MONTH_TERMS))
    for _ in range(min(_MOST_TERMS, len(moves) // 12)):
        residuals = moves - design[:, kept] @ _robust_regression(moves, design[:, kept])[0]
        residuals -= np.median(residuals)
        limit = _limit(np.abs(residuals), moves)
        basis = np.linalg.qr(np.column_stack([np.ones(len(moves)), design[:, kept]]))[0]
        novel = design - basis @ (basis.T @ design)
        lengths = np.linalg.norm(novel, axis=0)
        directions = novel / np.where(lengths > 1e-6, lengths, np.inf)
        bounded = np.clip(residuals, -limit, limit)
        significant = np.abs(bounded @ directions) > _HOLIDAY_T * max(bounded.std(), limit / 4)
        if not significant.any():
            break
        wider = np.clip(residuals, -4 * limit, 4 * limit)
        kept.append(int(np.argmax(significant * np.abs(wider @ directions))))
    return kept


def _floor(response: Floats) -> float:
    return 1e-9 * max(float(np.abs(response).max()), 1e-3)


def _limit(sizes: Floats, response: Floats) -> float:
    """The size of residual beyond which its weight falls."""
    return _HUBER * max(
        robust.MAD_TO_SD * float(np.median(sizes)), sizes.mean() / 2, _floor(response)
    )


def _robust_regression(response: Floats, design: Floats) -> tuple[Floats, Floats]:
    """Huber's regression with a constant: the other coefficients, and their covariance."""
    design = np.column_stack([np.ones(len(design)), design])
    weights = np.ones(len(response))
    for _ in range(8):
        inverse = np.linalg.pinv((design.T * weights) @ design, hermitian=True)
        coefficients = inverse @ (design.T @ (weights * response))
        residuals = np.abs(response - design @ coefficients)
        limit = _limit(residuals, response)
        weights = limit / np.maximum(residuals, limit)
    variance = np.sum((weights * residuals) ** 2) / (len(response) - design.shape[1])
    return coefficients[1:], max(variance, _floor(response) ** 2) * inverse[1:, 1:]
