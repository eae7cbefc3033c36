"""What the data say of the regimes and the factors, with the parameters held fixed.

    x(i,t) = phi(i) . (x(i,t-1), ...) + a(i) (f(t) + g(t)) + e(i,t)      a monthly series
    x(j,q) = lambda(j) (the mean of f over the quarter's block) + e(j,q)     a quarterly one

The lasting factor f is the regime's mean, and the passing factor g is white noise. A month's
evidence depends on its own regime alone and every `a` is positive. So a lower value can only
raise the month's probability of recession.
"""

from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from conjuncture.core.series import Floats
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.kinds.markov_switching.two_factor import hamilton, regimes
from conjuncture.models.kinds.markov_switching.two_factor.inputs import Calibration, Inputs
from conjuncture.models.kinds.markov_switching.two_factor.parameters import Parameters, Shape

BLOCK = np.array([2.0, 3.0, 2.0]) / 7
"""A quarter's growth comes mostly from the month before it and its first two: its block."""
LEAST_HEIGHT, USUAL_HEIGHT = 0.1, 1.0
"""Of the trend above zero growth. The second is taken where no series says what zero is."""
STALL = 0.07
"""Percent a month. The components' average falls by about this much when the economy stalls."""


class Sample:
    """The inputs, laid out once for any parameters. Rows run over whole blocks."""

    def __init__(self, settings: Settings, inputs: Inputs, calibration: Calibration) -> None:
        self.inputs, self.calibration, self.shape = inputs, calibration, Shape.of(settings)
        monthly, order = self.shape.monthly, max(self.shape.orders)
        early = (inputs.start + 1) % 3
        self.rows = slice(early, early + len(inputs.values))
        """Where the inputs' months stand."""

        def padded(array: Floats, lags: int = 0) -> Floats:
            return np.pad(array, ((early + lags, 2), (0, 0)))

        seen = ~np.isnan(inputs.values)
        seen[0, ~monthly] = False  # Such a quarter's block lies before the sample.
        counted = seen * calibration.independence
        values, weights = np.nan_to_num(inputs.values), padded(counted / inputs.noise)
        history = sliding_window_view(padded(values[:, monthly], order), order + 1, axis=0)
        self.lagged: Floats = np.ascontiguousarray(history[:, :, :-1][:, :, ::-1])
        """`[t, series, lag]`. A gap counts as zero."""
        self.values: Floats = history[:, :, -1]
        self.evidence = padded(np.nan_to_num(inputs.evidence[:, monthly]))
        self.weights = weights[:, monthly]
        """The independence over the recent noise, and zero in a gap."""
        # A quarter's value stands in the first month of the block after its own.
        self.quarters = np.pad(padded(values[:, ~monthly])[3::3], ((0, 1), (0, 0)))
        self.reported = np.pad(weights[3::3, ~monthly], ((0, 1), (0, 0)))
        self.counts: Floats = counted.sum(axis=0)
        self.log_noise = float(np.sum(counted * np.log(2 * np.pi * inputs.noise)))
        self.components_in_percent = any(component.logged for component in settings.monthly)
        self.shares = np.eye(len(monthly))[-1] if settings.anchor else calibration.weights
        """Of the members in what growth measures: the anchor, or the components' average."""
        self.exposures: Floats = self.shares * calibration.scale
        """Times the loadings: the growth that one unit of the factor brings."""
        usual = self.exposures @ self.shape.prior_centre.loadings
        if settings.cycle == "growth":
            trend = least = np.zeros(len(values))
        elif settings.in_percent:
            trend = inputs.trend @ self.shares + (0.0 if settings.anchor else STALL)
            least = np.full(len(values), LEAST_HEIGHT * usual)
        else:
            trend = least = np.full(len(values), USUAL_HEIGHT * usual)
        self.trend = np.pad(np.maximum(trend, least), (early, 2), "edge")
        """Growth above the baseline, from which the expansions are measured."""
        self.shortfall = np.pad(np.maximum(least - trend, 0), (early, 2), "edge")
        """How far the true trend lies below that. An expansion grows in a shrinking economy too."""


class Inference:
    """Arrays run over the sample's rows, and are given all its data."""

    def __init__(self, sample: Sample, p: Parameters) -> None:
        self.sample, self.parameters = sample, p
        monthly, cycle = sample.shape.monthly, sample.shape.cycle
        self.unit = float(sample.exposures @ p.loadings)
        self.means = cycle.means(p.depths, sample.trend / self.unit)
        self.means += sample.shortfall[:, None] / self.unit
        self.impacts = p.impacts[monthly]
        self.predicted: Floats = np.einsum("til,il->ti", sample.lagged, p.error_terms[monthly])
        """Each monthly value, from its own past."""
        self.precisions: Floats = sample.weights / p.error_variances[monthly]
        self.information: Floats = self.precisions @ self.impacts**2
        """The precision with which the month's values measure f + g."""
        self.dilution: Floats = 1 + p.passing_variance * self.information
        self.surprises: Floats = sample.evidence - self.predicted
        self.pull: Floats = (self.precisions * self.surprises) @ self.impacts
        """What they measure, times that precision."""
        self.block_precisions: Floats = sample.reported / p.error_variances[~monthly]
        self.block_information: Floats = self.block_precisions @ p.loadings[~monthly] ** 2
        self.block_pull: Floats = (self.block_precisions * sample.quarters) @ p.loadings[~monthly]
        by_month = self.means * (self.pull[:, None] - self.means * self.information[:, None] / 2)
        by_block = np.zeros((len(sample.quarters), *3 * [len(regimes.NAMES)]))
        if not monthly.all():
            pull, information = self.block_pull, self.block_information
            by_block = (self.block_means.T * (pull - self.block_means.T * information / 2)).T
        self.smoothed = hamilton.smooth(
            p.transition,
            regimes.ergodic(cycle.transition),
            by_month / self.dilution[:, None],
            np.ascontiguousarray(by_block),
        )
        self.regimes = self.smoothed.regimes

    @cached_property
    def block_means(self) -> Floats:
        """`[block, i, j, k]`: the mean of f, for each path of regimes."""
        first, second, third = (weight * self.means[m::3] for m, weight in enumerate(BLOCK))
        return np.asarray(
            first[:, :, None, None] + second[:, None, :, None] + third[:, None, None, :]
        )

    @property
    def log_likelihood(self) -> float:
        """The filter has the terms that depend on the regimes, and these are the rest."""
        sample, p = self.sample, self.parameters
        squares = (
            np.sum(self.precisions * self.surprises**2)
            - p.passing_variance * np.sum(self.pull**2 / self.dilution)
            + np.sum(self.block_precisions * sample.quarters**2)
        )
        variances = sample.log_noise + float(sample.counts @ np.log(p.error_variances))
        variances += np.log(self.dilution).sum()
        return float(self.smoothed.log_likelihood - (squares + variances) / 2)

    @cached_property
    def recession(self) -> Floats:
        return np.asarray(np.clip(self.regimes @ regimes.FALLING, 0, 1))

    @cached_property
    def lasting(self) -> Floats:
        """The expectation of f."""
        return np.asarray(np.einsum("tj,tj->t", self.regimes, self.means))

    @cached_property
    def common(self) -> Floats:
        """The expectation of f + g."""
        passing = self.parameters.passing_variance
        return np.asarray((self.lasting + passing * self.pull) / self.dilution)

    @cached_property
    def common_variance(self) -> Floats:
        of_lasting = np.einsum("tj,tj->t", self.regimes, (self.means - self.lasting[:, None]) ** 2)
        passing = self.parameters.passing_variance
        return np.asarray(of_lasting / self.dilution**2 + passing / self.dilution)
