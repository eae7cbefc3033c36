"""The filter and smoother over regimes.

Kim's filter remembers one month of regimes. A quarterly or a trailing series speaks of months
further back, so this one keeps a mean for each regime and each age, the months since it began.
Only an intercept switches, so all of them share one covariance.
"""

from dataclasses import dataclass

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.legacy.method2.posterior import FACTORS, Equations
from conjuncture.models.tools.kernel import kernel

AGES = 4
"""Older regimes are merged with those of the last age."""
_TINY = 1e-200


@dataclass(frozen=True)
class Chain:
    transition: Floats
    """`[i, j]`: the probability of regime j after regime i."""
    intercepts: Floats
    """`[t, i, j]`: of the lasting factor's equation, in regime j after regime i."""
    evidence: Floats
    """`[t, j]`: the log-likelihood of what is known of a month beside the equations."""

    @property
    def ergodic(self) -> Floats:
        return np.asarray(np.linalg.matrix_power(self.transition, 1024)[0])


@dataclass(frozen=True)
class Smoothed:
    pairs: Floats
    """`[t, i, j]`: the probability of regime i the month before and j in t, given all the data."""
    innovations: Floats
    """`[t, series]`: standardised prediction errors, given earlier months and earlier series."""
    log_likelihood: float
    """But for the terms in the series' own error variances."""

    @property
    def regimes(self) -> Floats:
        return np.asarray(self.pairs.sum(axis=1))


def smooth(equations: Equations, chain: Chain) -> Smoothed:
    """The last two equations are the factors' own."""
    months, regimes = len(equations.response), len(chain.transition)
    states = np.arange(regimes * AGES)
    older = np.minimum(states % AGES + 1, AGES - 1)
    staying = states[:, None] // AGES == np.arange(regimes)
    targets = AGES * np.arange(regimes) + staying * older[:, None]
    start = np.zeros(len(states))
    start[AGES - 1 :: AGES] = chain.ergodic
    branches = np.zeros((months, len(states), regimes))
    innovations = np.full((months, len(equations.design) - FACTORS), np.nan)
    gains, variances = _gains(equations)
    log_likelihood = _filter(
        equations.design, equations.response, gains, variances, chain.transition,
        chain.intercepts, chain.evidence, targets, start, branches, innovations,
    )  # fmt: skip
    _look_back(targets, branches)
    pairs = branches.reshape(months, regimes, AGES, regimes).sum(axis=2)
    seen = variances > 0
    spread = np.log(variances[seen] * equations.precision[:, :-FACTORS][seen]).sum()
    return Smoothed(pairs, innovations, log_likelihood - spread / 2)


def _gains(equations: Equations) -> tuple[Floats, Floats]:
    """Kalman's gain and prediction variance for each month and series; zero where it is missing."""
    months, count, width = len(equations.response), len(equations.design) - FACTORS, equations.width
    gains, variances = np.zeros((months, count, width)), np.zeros((months, count))
    _recurse(equations.design, equations.precision, np.eye(width), gains, variances)
    return gains, variances


@kernel
def _recurse(
    design: Floats, precision: Floats, covariance: Floats, gains: Floats, variances: Floats
) -> None:
    width, count = design.shape[1], gains.shape[1]
    lasting, passing = width - 2, width - 1
    persistence = -design[count, lasting - FACTORS]
    for t in range(len(precision)):
        for a in range(lasting):
            for b in range(lasting):
                covariance[a, b] = covariance[a + FACTORS, b + FACTORS]
        for a in range(lasting + 1):
            echo = persistence * covariance[a, lasting - FACTORS]
            covariance[a, lasting] = covariance[lasting, a] = echo
            covariance[a, passing] = covariance[passing, a] = 0.0
        covariance[lasting, lasting] += 1 / precision[t, count]
        covariance[passing, passing] = 1 / precision[t, count + 1]
        for i in range(count):
            if precision[t, i] == 0:
                continue
            variance = 1 / precision[t, i]
            for a in range(width):
                total = 0.0
                for b in range(width):
                    total += covariance[a, b] * design[i, b]
                gains[t, i, a] = total
                variance += total * design[i, a]
            for a in range(width):
                weight = gains[t, i, a] / variance
                for b in range(width):
                    covariance[a, b] -= weight * gains[t, i, b]
            for a in range(width):
                gains[t, i, a] /= variance
            variances[t, i] = variance


@kernel
def _filter(
    design: Floats,
    response: Floats,
    gains: Floats,
    variances: Floats,
    transition: Floats,
    intercepts: Floats,
    evidence: Floats,
    targets: np.ndarray,
    weights: Floats,
    branches: Floats,
    innovations: Floats,
) -> float:
    """Fills `branches[t, state, regime]`: of last month's state and t's regime, given data to t.

    A branch's mean is its state's plus its intercept times `means[-1]`, the path of a unit
    intercept with no data. So the series update each state once, not each branch.
    """
    (states, regimes), width, count = targets.shape, design.shape[1], gains.shape[1]
    lasting, persistence = width - 2, -design[count, width - 2 - FACTORS]
    means, merged = np.zeros((width, states + 1)), np.zeros((width, states + 1))
    errors, squares, crosses = np.zeros(states + 1), np.zeros(states + 1), np.zeros(states + 1)
    log_likelihood = 0.0
    for t in range(len(response)):
        for a in range(width):
            for s in range(states + 1):
                means[a, s] = merged[a + FACTORS, s] if a < lasting else 0.0
        for s in range(states + 1):
            means[lasting, s] = persistence * merged[lasting, s] if s < states else 1.0
            squares[s] = crosses[s] = 0.0
        expected = 0.0
        for s in range(states):
            for j in range(regimes):
                expected += weights[s] * transition[s // AGES, j] * intercepts[t, s // AGES, j]
        for i in range(count):
            if variances[t, i] == 0:
                continue
            for s in range(states + 1):
                errors[s] = response[t, i] if s < states else 0.0
            for a in range(width):
                for s in range(states + 1):
                    errors[s] -= design[i, a] * means[a, s]
            for a in range(width):
                for s in range(states + 1):
                    means[a, s] += gains[t, i, a] * errors[s]
            mean = expected * errors[states]
            for s in range(states + 1):
                squares[s] += errors[s] ** 2 / variances[t, i]
                crosses[s] += errors[s] * errors[states] / variances[t, i]
                mean += weights[s] * errors[s] if s < states else 0.0
            innovations[t, i] = mean / np.sqrt(variances[t, i])
        least, total = np.inf, 0.0
        for s in range(states):
            for j in range(regimes):
                shift = intercepts[t, s // AGES, j]
                branches[t, s, j] = squares[s] + shift * (2 * crosses[s] + shift * squares[states])
                branches[t, s, j] -= 2 * evidence[t, j]
                least = min(least, branches[t, s, j])
        for s in range(states):
            for j in range(regimes):
                density = np.exp((least - branches[t, s, j]) / 2)
                branches[t, s, j] = weights[s] * transition[s // AGES, j] * density + _TINY
                total += branches[t, s, j]
        log_likelihood += np.log(total) - least / 2
        for s in range(states):
            weights[s] = 0.0
            for a in range(width):
                merged[a, s] = 0.0
        for s in range(states):
            for j in range(regimes):
                share = branches[t, s, j] = branches[t, s, j] / total
                target, shift = targets[s, j], intercepts[t, s // AGES, j]
                weights[target] += share
                for a in range(width):
                    merged[a, target] += share * (means[a, s] + shift * means[a, states])
        for a in range(width):
            for s in range(states):
                merged[a, s] /= weights[s]
    return log_likelihood


@kernel
def _look_back(targets: np.ndarray, branches: Floats) -> None:
    """Condition each month's branches on all the data, in place."""
    states, regimes = targets.shape
    filtered, smoothed = np.zeros(states), np.zeros(states)
    for t in range(len(branches) - 2, -1, -1):
        for s in range(states):
            filtered[s] = smoothed[s] = 0.0
        for s in range(states):
            for j in range(regimes):
                filtered[targets[s, j]] += branches[t, s, j]
                smoothed[s] += branches[t + 1, s, j]
        for s in range(states):
            for j in range(regimes):
                branches[t, s, j] *= smoothed[targets[s, j]] / filtered[targets[s, j]]
