"""The unit-root tests of Appendix C, on a series in levels or logs."""

import warnings

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.selection.screening.results import SeasonalRoots, UnitRoots
from conjuncture.models.tools.arrays import lagged, residuals

SEASONAL_CRITICAL_VALUE = -5.63
JOINT_CRITICAL_VALUE = 19.70
"""Franses and Hobijn's, at 5% with seasonal dummies, as Table C2 gives them."""
_MOST_LAGS = 12
_MOVING_PATTERN = 0.25


def unit_roots(levels: Floats) -> UnitRoots:
    # Imported here because every study is listed, and only a screening need wait for it.
    from statsmodels.tsa.stattools import adfuller, kpss

    known = levels[~np.isnan(levels)]
    with warnings.catch_warnings():
        # KPSS warns at the ends of its table, and a series that moves in steps can fit exactly.
        warnings.simplefilter("ignore")
        adf, stationarity = adfuller(known, _MOST_LAGS, autolag="BIC"), kpss(known)
    return UnitRoots(
        adf_statistic=float(adf[0]),
        adf_p_value=float(adf[1]),
        kpss_statistic=float(stationarity[0]),
        kpss_p_value=float(stationarity[1]),
    )


def seasonal_roots(levels: Floats) -> SeasonalRoots:
    """In a short sample the tests reject little, so a root also needs a pattern that moves."""
    seasonal, joint = _statistics(levels)
    has_root = seasonal > SEASONAL_CRITICAL_VALUE and _pattern_moves(levels)
    return SeasonalRoots(
        seasonal_statistic=seasonal,
        joint_statistic=joint,
        seasonal_unit_root=has_root,
        both_unit_roots=has_root and joint < JOINT_CRITICAL_VALUE,
    )


def _statistics(levels: Floats) -> tuple[float, float]:
    """The regression of Osborn, Chui, Smith and Birchenhall, with lags chosen by BIC."""
    from statsmodels.regression.linear_model import OLS

    monthly, yearly = (levels - lagged(levels, 1, step)[:, 0] for step in (1, 12))
    both = yearly - lagged(yearly, 1, 1)[:, 0]
    most = min(_MOST_LAGS, len(levels) // 20)
    fixed = np.column_stack([lagged(monthly, 1, 12), lagged(yearly, 1, 1), _months(len(levels))])
    design = np.column_stack([fixed, lagged(both, most, 1)])
    rows = np.isfinite(both + design.sum(axis=1))
    if rows.sum() <= design.shape[1]:
        return np.nan, np.nan
    with warnings.catch_warnings():
        # A series that moves in steps can fit exactly.
        warnings.simplefilter("ignore")
        fits = (OLS(both[rows], design[rows, : fixed.shape[1] + k]).fit() for k in range(most + 1))
        best = min(fits, key=lambda fit: fit.bic)
        effects, covariance = best.params[:2], best.cov_params()[:2, :2]
        return float(best.tvalues[0]), float(effects @ np.linalg.pinv(covariance) @ effects / 2)


def _pattern_moves(levels: Floats) -> bool:
    """Whether changes, less their calendar month's mean, still repeat those of a year before."""
    changes = np.diff(levels)
    seen, months = ~np.isnan(changes), _months(len(changes))
    left = np.zeros(len(changes))
    left[seen] = residuals(changes[seen], months[seen])
    return bool(left[12:] @ left[:-12] > _MOVING_PATTERN * left @ left)


def _months(count: int) -> Floats:
    return np.eye(12)[np.arange(count) % 12]
