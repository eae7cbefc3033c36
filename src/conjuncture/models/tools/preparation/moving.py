"""How a seasonal pattern moves away from its average over the years.

Each month's effect is a mean of that month's changes in all years, with weights that fall by
`persistence` for each year of distance. That is the seasonal filter of the airline model (Box and
Jenkins 1970), and at the sample's end it uses earlier years alone. As in X-11, the cycle is taken
out first, and an extreme change has little weight.
"""

import numpy as np

from conjuncture.core import robust
from conjuncture.core.series import Floats

PERSISTENCES = {12: (0.7, 0.9), 4: (0.5,)}
"""By periods in a year. Quarters are too few to choose by: a pattern that had long been steady
would be followed years late when it moved."""
_ORDINARY = 2.0
"""Standard deviations. A larger surprise has a weight that falls with its square."""
_EXTREME = 3.0
_ROUNDS = 3
_RECENT_YEARS = 20
_TESTED_YEARS, _TEST_LEVEL, _LEAST_SHARE = (4, 10), 0.001, 0.5
"""A pattern that remains must be significant, and have that share of the other variance."""
_AVERAGE_WEIGHT = 0.05
"""Of the average pattern, in years. It decides only where the years around are gaps or extreme."""


def pattern(changes: Floats, per_year: int, persistence: float, summed: bool) -> Floats:
    """From `changes` without their average pattern, and with NaN in gaps: an effect for each.

    With `summed` the effects are on the level whose changes these are. Over any year they have a
    mean of about zero.
    """
    effects = np.zeros((1, per_year))
    nearness = _nearness(-(-len(changes) // per_year), persistence)
    # The second pass finds the cycle without the pattern that the first has found.
    for _ in range(2):
        found = np.resize(effects - effects.mean(axis=1, keepdims=True), len(changes))
        table = _by_year(changes - _cycle(changes - found, per_year), per_year)
        effects = _means(table, _weights(table, nearness), nearness)
    # The first and the last year are repeated, so that the centring reaches both ends.
    longer = np.pad(effects, ((1, 1), (0, 0)), "edge").ravel()
    longer = np.cumsum(longer) if summed else longer
    year = np.convolve(np.ones(per_year), [0.5, 0.5]) / per_year
    return np.asarray(longer - np.convolve(longer, year, "same"))[per_year:][: len(changes)]


def persistence_of(changes: Floats, per_year: int) -> float:
    """The mean of `PERSISTENCES`, each weighted by how well it tells a year from the others."""
    table = _by_year(changes - _cycle(changes, per_year), per_year)
    choices = np.array(PERSISTENCES[per_year])
    weights = _weights(table, _nearness(len(table), choices.mean()))
    errors = [_surprises(table, weights, _nearness(len(table), choice)) for choice in choices]
    squares = np.minimum(np.abs(errors), _EXTREME * _spread(table)) ** 2
    recent = squares[:, -_RECENT_YEARS:].reshape(len(choices), -1)
    losses = np.log(np.nansum(recent, axis=1) + 1e-300)
    logs = -np.count_nonzero(~np.isnan(recent[0])) / 2 * (losses - losses.min())
    return float(np.average(choices, weights=np.exp(logs)))


def repeats_yearly(changes: Floats, per_year: int) -> bool:
    """Whether the last years' changes differ by month, by the F test that X-11 makes at its end."""
    # Imported here because a monthly run tests nothing and need not wait for it.
    from scipy.special import fdtrc

    (seen,) = np.nonzero(~np.isnan(changes))
    for years in _TESTED_YEARS:
        if len(seen) < years * per_year:
            break
        recent = changes[: seen[-1] + 1][-years * per_year :]
        rest = recent - _cycle(recent, per_year)
        table = _by_year(
            np.clip(rest, -_EXTREME * _spread(rest), _EXTREME * _spread(rest)), per_year
        )
        counts = np.count_nonzero(~np.isnan(table), axis=0)
        means = np.nansum(table, axis=0) / np.maximum(counts, 1)
        between, within = counts @ means**2, np.nansum((table - means) ** 2)
        if (freedom := counts.sum() - per_year) > 0 and between > max(_LEAST_SHARE * within, 1e-12):
            statistic = between / (per_year - 1) / max(within / freedom, 1e-24)
            if fdtrc(per_year - 1, freedom, statistic) < _TEST_LEVEL:
                return True
    return False


def _by_year(values: Floats, per_year: int) -> Floats:
    whole = np.pad(values, (0, -len(values) % per_year), constant_values=np.nan)
    return whole.reshape(-1, per_year)


def _cycle(changes: Floats, per_year: int) -> Floats:
    """A triangular mean over a year, of changes whose extremes are cut back."""
    seen = ~np.isnan(changes)
    centre = float(np.median(changes[seen])) if seen.any() else 0.0
    reach = _EXTREME * _spread(changes - centre)
    bounded = np.nan_to_num(np.clip(changes - centre, -reach, reach))
    flat = np.ones(per_year // 2 + 1)
    window = np.convolve(flat, flat)
    half = len(window) // 2
    total, count = (np.convolve(part, window)[half:-half] for part in (bounded, 1.0 * seen))
    return np.asarray(centre + total / np.maximum(count, 1.0))


def _nearness(years: int, persistence: float) -> Floats:
    return np.asarray(persistence ** np.abs(np.subtract.outer(np.arange(years), np.arange(years))))


def _weights(table: Floats, nearness: Floats) -> Floats:
    """A year is judged by the others alone, or a crash in the newest would pass for a season."""

    def weigh(errors: Floats) -> Floats:
        limit = _ORDINARY * _spread(errors)
        return np.nan_to_num((limit / np.maximum(np.abs(errors), limit)) ** 2)

    weights = weigh(table)
    for _ in range(_ROUNDS):
        weights = weigh(_surprises(table, weights, nearness))
    return weights


def _surprises(table: Floats, weights: Floats, nearness: Floats) -> Floats:
    return table - _means(table, weights, nearness - np.eye(len(table)))


def _means(table: Floats, weights: Floats, nearness: Floats) -> Floats:
    totals = nearness @ (weights * np.nan_to_num(table))
    return np.asarray(totals / (nearness @ weights + _AVERAGE_WEIGHT))


def _spread(errors: Floats) -> float:
    """Never zero, although a rounded series may not move in most months."""
    sizes = np.abs(errors[~np.isnan(errors)])
    if not len(sizes):
        return 1.0
    typical = robust.MAD_TO_SD * float(np.median(sizes))
    return max(typical, float(np.quantile(sizes, 0.9)) / 2, 1e-9)
