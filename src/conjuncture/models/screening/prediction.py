"""How much a candidate adds to forecasts of the reference's growth (Tables D3 and D4)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from conjuncture.core.series import Floats
from conjuncture.models.nieto_melo.identification import lagged


@dataclass(frozen=True)
class Content:
    """A regression with the candidate's terms, against the same regression without them.

    All is NaN if the months are too few, or if the candidate repeats the reference.
    """

    r_squared: float
    gain: float
    """The share of the other's unexplained variance that the candidate explains."""
    statistic: float
    p_value: float


def predictive_content(growth: Floats, candidate: Floats, horizon: int) -> Content:
    """Growth over the next `horizon` months, on six months of itself and seven of the candidate."""
    ahead = lagged(growth[::-1], horizon, 1).sum(axis=1)[::-1]
    return _compare(ahead, lagged(growth, 6), lagged(candidate, 7), horizon)


def marginal_content(growth: Floats, candidate: Floats, lags: int) -> Content:
    """Growth on twelve lags of itself and `lags` of the candidate."""
    return _compare(growth, lagged(growth, 12, 1), lagged(candidate, lags, 1), 1)


def _compare(response: Floats, own: Floats, terms: Floats, horizon: int) -> Content:
    """The F test. Where outcomes overlap, it takes Newey and West's covariance."""
    # Imported here because every study is listed, and only a screening need wait for it.
    from statsmodels.regression.linear_model import OLS

    design = np.column_stack([np.ones(len(response)), own, terms])
    rows = np.isfinite(response + design.sum(axis=1))
    count = terms.shape[1]
    width = design.shape[1]
    if rows.sum() < width + count or np.linalg.matrix_rank(design[rows]) < width:
        return Content(np.nan, np.nan, np.nan, np.nan)
    without = OLS(response[rows], design[rows, :-count]).fit()
    overlap = {"cov_type": "HAC", "cov_kwds": {"maxlags": 3 * horizon // 2, "use_correction": True}}
    fit = OLS(response[rows], design[rows]).fit(**(overlap if horizon > 1 else {}))
    effects, covariance = fit.params[-count:], fit.cov_params()[-count:, -count:]
    statistic = float(effects @ np.linalg.pinv(covariance, hermitian=True) @ effects / count)
    p_value = float(fdtrc(count, fit.df_resid, statistic))
    return Content(float(fit.rsquared), float(1 - fit.ssr / without.ssr), statistic, p_value)
