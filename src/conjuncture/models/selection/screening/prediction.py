"""How much a candidate adds to forecasts of the reference's growth (Tables D3 and D4)."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc, fdtrc

from conjuncture.core.series import Floats
from conjuncture.models.tools.arrays import ahead, impulse_responses, lagged, residuals, summed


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
    own, terms = lagged(growth, 6), lagged(candidate, 7)
    found = _compare(_ahead(growth, horizon), own, terms)
    if horizon == 1 or np.isnan(found.gain):
        return found
    statistic = _overlapping_score(growth, own, terms, horizon)
    count = terms.shape[1]
    return replace(found, statistic=statistic / count, p_value=float(chdtrc(count, statistic)))


def marginal_content(growth: Floats, candidate: Floats, lags: int) -> Content:
    """Growth on twelve lags of itself and `lags` of the candidate."""
    return _compare(growth, lagged(growth, 12, 1), lagged(candidate, lags, 1))


def _ahead(growth: Floats, horizon: int) -> Floats:
    return ahead(summed(growth, horizon), horizon)


def _compare(response: Floats, own: Floats, terms: Floats) -> Content:
    """With the F test."""
    design = np.column_stack([np.ones(len(response)), own, terms])
    rows = np.isfinite(response + design.sum(axis=1))
    count, width = terms.shape[1], design.shape[1]
    if rows.sum() < width + count or np.linalg.matrix_rank(design[rows]) < width:
        return Content(np.nan, np.nan, np.nan, np.nan)
    total, without, left = (
        float(np.sum(residuals(response[rows], design[rows, :stop]) ** 2))
        for stop in (1, -count, width)
    )
    freedom = int(rows.sum()) - width
    statistic = max((without / max(left, 1e-300) - 1) * freedom / count, 0.0)
    p_value = float(fdtrc(count, freedom, statistic))
    return Content(1 - left / total, 1 - left / without, statistic, p_value)


def _overlapping_score(growth: Floats, own: Floats, terms: Floats, horizon: int) -> float:
    """A chi-squared statistic for `terms`, where the outcomes overlap.

    If the candidate is useless, each outcome's error is a known sum of the coming months'
    innovations in growth. Gathered by innovation, the score is a sum of uncorrelated terms, whose
    variance needs no kernel. A kernel's estimate is far too small in ten years of data.
    """
    design = np.column_stack([np.ones(len(growth)), own])
    following = _ahead(growth, 1)
    known = np.isfinite(following + design.sum(axis=1))
    autoregression = np.linalg.lstsq(design[known], following[known])[0]
    innovations = np.nan_to_num(following - design @ autoregression)
    rows = np.isfinite(_ahead(growth, horizon) + design.sum(axis=1) + terms.sum(axis=1))
    news = np.zeros(terms.shape)
    news[rows] = residuals(terms[rows], design[rows])
    weights = np.cumsum(impulse_responses(autoregression[1:], horizon))[::-1]
    exposures = np.column_stack([np.convolve(each, weights)[: len(news)] for each in news.T])
    scores = exposures * innovations[:, None]
    ones = np.ones(len(scores))
    return float(len(ones) - np.sum(residuals(ones, scores) ** 2))
