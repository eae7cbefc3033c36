"""The unit-root tests of Appendix C, on a series in levels or logs."""

import warnings
from dataclasses import dataclass

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.nieto_melo.identification import lagged

SEASONAL_CRITICAL_VALUE = -5.63
"""Franses and Hobijn's, at 5% with seasonal dummies, as Table C2 gives it."""
_MOST_LAGS = 12


@dataclass(frozen=True)
class UnitRoots:
    adf_statistic: float
    adf_p_value: float
    """Small where there is no unit root."""
    kpss_statistic: float
    kpss_p_value: float
    """Small where the series is not stationary. The tables run from 0.01 to 0.1."""
    seasonal_statistic: float
    seasonal_unit_root: bool


def unit_roots(levels: Floats) -> UnitRoots:
    # Imported here because every study is listed, and only a screening need wait for it.
    from statsmodels.tsa.stattools import adfuller, kpss

    known = levels[~np.isnan(levels)]
    with warnings.catch_warnings():
        # KPSS warns at the ends of its table, and a series that moves in steps can fit exactly.
        warnings.simplefilter("ignore")
        adf, stationarity = adfuller(known, _MOST_LAGS, autolag="BIC"), kpss(known)
        seasonal = seasonal_statistic(levels)
    figures = map(float, (adf[0], adf[1], stationarity[0], stationarity[1]))
    adf_statistic, adf_p_value, kpss_statistic, kpss_p_value = figures
    has_root = seasonal > SEASONAL_CRITICAL_VALUE
    return UnitRoots(adf_statistic, adf_p_value, kpss_statistic, kpss_p_value, seasonal, has_root)


def seasonal_statistic(levels: Floats) -> float:
    """t(pi 2) in the regression of Osborn, Chui, Smith and Birchenhall, with lags chosen by BIC."""
    from statsmodels.regression.linear_model import OLS

    monthly, yearly = (levels - lagged(levels, 1, step)[:, 0] for step in (1, 12))
    both = yearly - lagged(yearly, 1, 1)[:, 0]
    dummies = np.arange(len(levels))[:, None] % 12 == np.arange(12)
    most = min(_MOST_LAGS, len(levels) // 20)
    fixed = np.column_stack([lagged(monthly, 1, 12), lagged(yearly, 1, 1), dummies])
    design = np.column_stack([fixed, lagged(both, most, 1)])
    rows = np.isfinite(both + design.sum(axis=1))
    if rows.sum() <= design.shape[1]:
        return np.nan
    fits = (OLS(both[rows], design[rows, : fixed.shape[1] + k]).fit() for k in range(most + 1))
    return float(min(fits, key=lambda fit: fit.bic).tvalues[0])
