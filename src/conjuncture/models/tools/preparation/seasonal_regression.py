"""The average seasonal pattern and the calendar effects of one series, by robust regression."""

import numpy as np

from conjuncture.core import robust
from conjuncture.core.series import Floats

_SEASONAL = {11: (4.0, 0.2), 3: (12.0, 0.3)}
"""By the count of seasonal terms: the least F statistic of a pattern, and its least share of the
variance of what remains. In a long sample the test alone finds the traces that an agency's
adjustment leaves."""
_CALENDAR_T = 3.0
_HOLIDAY_T = 3.5
"""Higher, because dozens of counts are tried."""
_MOST_TERMS = 10
_HUBER = 2.0


def common_effects(moves: Floats, design: Floats, terms: int) -> tuple[Floats, bool]:
    """The coefficients, and whether there is a pattern. The first `terms` columns are seasons.

    A calendar term that is not significant gets zero.
    """
    effects, covariance = _robust_regression(moves, design)
    found = _is_seasonal(effects, covariance, len(moves), terms)
    kept = effects**2 > _CALENDAR_T**2 * np.diag(covariance)
    kept[:terms] = True
    effects[~kept], effects[kept] = 0.0, _robust_regression(moves, design[:, kept])[0]
    return effects, found


def chosen_effects(moves: Floats, design: Floats, terms: int) -> tuple[Floats, bool]:
    """The same among a country's many counts. A strong effect of one is a pattern too."""
    kept = _stepwise(moves, design, terms)
    fitted, covariance = _robust_regression(moves, design[:, kept])
    least = max(2 * _HOLIDAY_T**2, _SEASONAL[terms][1] * len(moves))
    strong = bool((fitted**2 > least * np.diag(covariance))[terms:].any())
    effects = np.zeros(design.shape[1])
    effects[kept] = fitted
    return effects, strong or _is_seasonal(fitted, covariance, len(moves), terms)


def _is_seasonal(effects: Floats, covariance: Floats, count: int, terms: int) -> bool:
    seasons, block = effects[:terms], covariance[:terms, :terms]
    statistic = seasons @ np.linalg.pinv(block, hermitian=True) @ seasons / terms
    least, share = _SEASONAL[terms]
    return bool(statistic >= max(least, share * count / terms))


def _stepwise(moves: Floats, design: Floats, terms: int) -> list[int]:
    """The seasons' columns, and then one at a time whichever other explains most of the rest.

    The test is on bounded residuals, so a crash that met a feast once does not become its effect.
    """
    kept = list(range(terms))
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
