"""The dynamic factor model of equation 1, identified as in Appendix 1."""

from dataclasses import dataclass, replace

import numpy as np

from conjuncture.core.documents import Array
from conjuncture.core.series import Floats
from conjuncture.models.tools import statespace
from conjuncture.models.tools.fitting import constraints
from conjuncture.models.tools.fitting.optimiser import Optimum, maximise

_LEAST_NOISE = 0.02
"""Of a unit variance. Without a floor a factor can collapse on to one indicator."""
_ITERATIONS = 400


@dataclass(frozen=True)
class FactorModel:
    """x_t = B s_t + u_t. Each factor is its own autoregression with unit innovations."""

    loadings: Array
    """B, indicators by factors."""
    noise_variances: Array
    autoregression: Array
    """The diagonals of C(L), factors by lags."""

    @property
    def count(self) -> int:
        return len(self.autoregression)

    def system(self) -> statespace.System:
        """The state is the factors, and then their lags."""
        count, size = self.count, self.autoregression.size
        design = np.zeros((len(self.loadings), size))
        design[:, :count] = self.loadings
        transition = np.eye(size, k=-count)
        transition[np.arange(size) % count, np.arange(size)] = self.autoregression.T.ravel()
        shocks = np.diag(np.arange(size) < count).astype(float)
        zero = np.zeros(size)
        return statespace.with_stationary_start(
            statespace.System(design, self.noise_variances, transition, zero, shocks, zero, shocks)
        )

    def filter(self, indicators: Floats) -> statespace.Filtered:
        return statespace.kalman_filter(self.system(), indicators)

    def remainders(self, indicators: Floats, factors: Floats) -> Floats:
        """The estimates of u_t, which are zero in a gap."""
        return np.nan_to_num(indicators - factors @ self.loadings.T)


@dataclass(frozen=True)
class FittedFactors:
    model: FactorModel
    optimum: Optimum
    bic: float


@dataclass(frozen=True)
class Likelihood:
    """The free parameters are the loadings, the log noise above its floor, and the partial
    autocorrelations on the real line."""

    indicators: Floats
    count: int
    unit_loadings: bool

    def model(self, free: Floats) -> FactorModel:
        loadings, noise, partial = self._split(free)
        if self.unit_loadings:
            loadings = np.where(np.eye(len(loadings), self.count) == 1, 1.0, loadings)
        return FactorModel(loadings, _LEAST_NOISE + np.exp(noise), constraints.stationary(partial))

    def free(self, model: FactorModel) -> Floats:
        noise = np.log(np.maximum(model.noise_variances - _LEAST_NOISE, 1e-2))
        partial = constraints.free_of_stationary(model.autoregression)
        return np.concatenate([model.loadings.ravel(), noise, partial.ravel()])

    def __call__(self, free: Floats) -> tuple[float, Floats]:
        model, factors = self.model(free), range(self.count)
        system = model.system()
        log_likelihood, by = statespace.score(system, self.indicators, factors, factors)
        by = statespace.through_stationary_start(system, by)
        by_loadings = by.design[:, : self.count].copy()
        if self.unit_loadings:
            np.fill_diagonal(by_loadings, 0.0)
        states = np.arange(model.autoregression.size)
        by_lags = by.transition[states % self.count, states].reshape(-1, self.count).T
        partial = self._split(free)[2]
        stepped = partial[:, None, :] + 1j * constraints.STEP * np.eye(partial.shape[1])
        slopes = np.imag(constraints.stationary(stepped)) / constraints.STEP
        by_partial = np.einsum("fij,fj->fi", slopes, by_lags)
        by_noise = by.noise_variances * (model.noise_variances - _LEAST_NOISE)
        return log_likelihood, np.concatenate([by_loadings.ravel(), by_noise, by_partial.ravel()])

    def climb(self, start: Floats) -> Optimum:
        """Each parameter moves in units of its rough standard error, or the climb is a crawl."""
        model = self.model(start)
        variances = np.diag(model.system().initial_covariance)[: self.count]
        units = np.concatenate(
            [
                np.sqrt(model.noise_variances[:, None] / variances).ravel(),
                np.full(len(model.noise_variances), 2.0),
                1 + self._split(start)[2].ravel() ** 2,
            ]
        )

        def scaled(point: Floats) -> tuple[float, Floats]:
            value, gradient = self(point * units)
            return value, gradient * units

        optimum = maximise(scaled, start / units, self.indicators.size, _ITERATIONS)
        return replace(optimum, point=optimum.point * units)

    def _split(self, free: Floats) -> tuple[Floats, Floats, Floats]:
        width = self.indicators.shape[1]
        cut = width * self.count
        partial = free[cut + width :].reshape(self.count, -1)
        return free[:cut].reshape(width, self.count), free[cut : cut + width], partial


def fit(likelihood: Likelihood, orders: range) -> FittedFactors:
    """Lengthen the autoregressions, each fit starting from the last, while BIC falls."""
    quarters = len(likelihood.indicators)
    model = _principal_components(likelihood.indicators, likelihood.count)
    fits: list[FittedFactors] = []
    for order in orders:
        longer = np.pad(model.autoregression, ((0, 0), (0, order - model.autoregression.shape[1])))
        start = likelihood.free(FactorModel(model.loadings, model.noise_variances, longer))
        optimum = likelihood.climb(start)
        bic = float(len(start) * np.log(quarters) - 2 * optimum.value)
        if fits and bic >= fits[-1].bic:
            break
        model = _signed(likelihood.model(optimum.point))
        fits.append(FittedFactors(model, optimum, bic))
    return fits[-1]


def _principal_components(indicators: Floats, count: int) -> FactorModel:
    """Rotated so that their first autocovariance is diagonal, as the model's is."""
    values = np.nan_to_num(indicators - np.nanmean(indicators, axis=0))
    scores = np.linalg.svd(values, full_matrices=False)[0][:, :count] * np.sqrt(len(values))
    lagged = scores[1:].T @ scores[:-1] / len(values)
    persistence, rotation = np.linalg.eigh((lagged + lagged.T) / 2)
    persistence, scores = np.clip(persistence[::-1], -0.9, 0.9), scores @ rotation[:, ::-1]
    loadings = values.T @ scores / len(values)
    noise = np.maximum(np.mean((values - scores @ loadings.T) ** 2, axis=0), 0.1)
    return _signed(FactorModel(loadings * np.sqrt(1 - persistence**2), noise, persistence[:, None]))


def _signed(model: FactorModel) -> FactorModel:
    signs = np.where(np.diag(model.loadings) < 0, -1.0, 1.0)
    return FactorModel(model.loadings * signs, model.noise_variances, model.autoregression)
