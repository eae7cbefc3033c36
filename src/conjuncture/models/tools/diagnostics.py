"""Checks on a fitted state-space model, from its standardised one-step prediction errors.

The tests are a few lines each and are written out, because importing statsmodels takes longer
than most fits. The test suite holds them to statsmodels' results.
"""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np
from scipy import special

from conjuncture.core import periods
from conjuncture.core.series import Floats, Json

LEVEL = 0.05
LJUNG_BOX_LAGS = 12
_FEWEST = 8
# Brown, Durbin and Evans (1975) for the CUSUM, and Edgerton and Wells (1994) for its squares.
_CUSUM_BOUND = 0.948
_SQUARES_BOUND = (1.3581015, -0.6701218, -0.8858694)


@dataclass(frozen=True)
class LjungBox:
    statistic: float
    lags: int
    p_value: float


@dataclass(frozen=True)
class Path:
    """A cumulative sum, and the band in which it stays with probability 0.95 if all is well."""

    values: Floats
    centre: Floats
    half_width: Floats

    @property
    def excursions(self) -> Floats:
        """The distance from the centre as a share of the half-width: above 1 is outside."""
        return np.abs(self.values - self.centre) / self.half_width


def aic(log_likelihood: float, parameter_count: int) -> float:
    return 2 * parameter_count - 2 * log_likelihood


def ljung_box(errors: Floats, lags: int = LJUNG_BOX_LAGS) -> LjungBox:
    """The test of no autocorrelation up to `lags`, or up to a quarter of a short sample."""
    count = len(errors)
    lags = max(min(lags, count // 4), 1)
    centred = errors - errors.mean()
    steps = np.arange(1, lags + 1)
    correlations = np.array([centred[k:] @ centred[:-k] for k in steps]) / (centred @ centred)
    statistic = float(count * (count + 2) * np.sum(correlations**2 / (count - steps)))
    return LjungBox(statistic, lags, float(special.chdtrc(lags, statistic)))


def cusum(errors: Floats) -> Path:
    """Leaves its band when the errors' mean drifts."""
    count = len(errors)
    half_width = _CUSUM_BOUND * np.sqrt(count) * (1 + 2 * np.arange(1, count + 1) / count)
    return Path(np.cumsum(errors) / errors.std(ddof=1), np.zeros(count), half_width)


def cusum_of_squares(errors: Floats) -> Path:
    """Leaves its band when the errors' variance changes."""
    count = len(errors)
    half_width = np.dot(_SQUARES_BOUND, (count / 2 - 1) ** -np.array([0.5, 1.0, 1.5]))
    squares = np.cumsum(errors**2)
    return Path(squares / squares[-1], np.arange(1, count + 1) / count, np.full(count, half_width))


def report(
    log_likelihood: float,
    parameter_count: int,
    innovations: Floats,
    names: Sequence[str],
    start: int,
) -> Json:
    """The diagnostics that every state-space estimation stores.

    `innovations` are standardised, with a column for each of `names`, a row for each month from
    `start`, and NaN in gaps. A series with too few of them has None for its tests.
    """
    end = start + len(innovations) - 1
    return {
        "sample": {"start": periods.label(start), "end": periods.label(end)},
        "log_likelihood": float(log_likelihood),
        "parameter_count": int(parameter_count),
        "aic": float(aic(log_likelihood, parameter_count)),
        "residuals": {
            name: _tests(column, start) for name, column in zip(names, innovations.T, strict=True)
        },
    }


def _tests(column: Floats, start: int) -> Json | None:
    (rows,) = np.nonzero(np.isfinite(column))
    errors = column[rows]
    if len(errors) < _FEWEST or np.ptp(errors) == 0:
        return None
    whiteness = ljung_box(errors)
    return {
        "observations": len(errors),
        "ljung_box": asdict(whiteness) | {"passed": whiteness.p_value >= LEVEL},
        "cusum": _verdict(cusum(errors), (rows + start).tolist()),
        "cusum_of_squares": _verdict(cusum_of_squares(errors), (rows + start).tolist()),
    }


def _verdict(path: Path, months: Sequence[int]) -> Json:
    excursions = path.excursions
    (outside,) = np.nonzero(excursions > 1)
    return {
        "passed": len(outside) == 0,
        "largest_excursion": float(excursions.max()),
        "largest_at": periods.label(months[int(excursions.argmax())]),
        "first_outside": periods.label(months[outside[0]]) if len(outside) else None,
    }
