"""From the model's standardised index to growth in percent, and where that growth comes from."""

from dataclasses import dataclass

import numpy as np

from conjuncture.core import periods
from conjuncture.core.series import Dataset, Floats
from conjuncture.models.kinds.nieto_melo import tie
from conjuncture.models.kinds.nieto_melo.parameters import Parameters
from conjuncture.models.kinds.nieto_melo.sample import Sample
from conjuncture.models.kinds.nieto_melo.settings import TREND, Settings
from conjuncture.models.kinds.nieto_melo.system import GROWTH, Layout, state_space
from conjuncture.models.results import ExpectedGrowth
from conjuncture.models.settings import CONTRIBUTION
from conjuncture.models.tools import statespace
from conjuncture.models.tools.preparation import adjustment, quiet


@dataclass(frozen=True)
class Units:
    """The index is in the units of a weighted mean of the components' log changes."""

    weights: Floats
    """Of the components in that mean."""
    exposures: Floats
    """What one standard deviation of each component adds to that mean."""
    shares: Floats
    """The weights if they are on percent changes, and otherwise the exposures."""
    undamped: Floats
    """What the shares would be if a very quiet series' weight were not cut."""

    def scale(self, loadings: Floats) -> float:
        """Log points for each unit of dC."""
        return float(self.exposures @ loadings)


def units(settings: Settings, parameters: Parameters) -> Units:
    """Each component weighs by what its change says about dC.

    Only logged components are in percent. With none, a standard deviation counts as one percent.
    """
    coefficients, scales = parameters.coefficients, parameters.standards.scales
    precision = coefficients.loadings / coefficients.error_variances
    chosen = np.array(settings.in_percent) & ~parameters.standards.quiet
    if not precision[chosen].any():
        exposures = precision / max(precision.sum(), 1e-12)
        return Units(exposures / scales, exposures, exposures, exposures)
    undamped = chosen * precision / scales
    weights = undamped * quiet.damping(settings, scales, chosen)
    weights /= weights.sum()
    return Units(weights, weights * scales, weights, undamped / undamped.sum())


def log_growth(settings: Settings, sample: Sample, parameters: Parameters) -> Floats:
    """The parts of each month's growth in log points: a column a component, then the trend."""
    coefficients, unit = parameters.coefficients, units(settings, parameters)
    system = state_space(coefficients)
    filtered = statespace.kalman_filter(system, sample.levels)
    parts = statespace.smoothed_parts(system, filtered, sample.levels, GROWTH)
    states = statespace.smoothed_means(system, filtered)
    drift = states[:, GROWTH] - parts.sum(axis=1)
    scale = unit.scale(coefficients.loadings)
    hidden = excess_parts(sample, parameters)
    cycle = scale * (parts + hidden)
    if settings.level == "tied":
        added = tie.corrections(sample, Layout(coefficients), states, hidden.sum(axis=1))
        cycle += added * unit.exposures
    return np.column_stack([cycle, sample.trends @ unit.weights + scale * drift])


def with_distortions(
    settings: Settings, data: Dataset, parameters: Parameters, start: int, parts: Floats
) -> Floats:
    """The result of `log_growth` from the month `start`, with the declared falls and returns."""
    effects, stop = parameters.standards.effects, start + len(parts)
    added = adjustment.distortions(settings.component, data, effects, start, stop)
    return np.asarray(parts + np.pad(added * units(settings, parameters).weights, ((0, 0), (0, 1))))


def coming_tie(settings: Settings, sample: Sample, parameters: Parameters, months: int) -> Floats:
    """The log points that each month expects the tie to add in each of the next `months`."""
    if settings.level == "free":
        return np.zeros((len(sample.levels), months))
    layout = Layout(parameters.coefficients)
    states = statespace.kalman_filter(layout.system(layout.shape), sample.levels).means
    hidden = excess_parts(sample, parameters).sum(axis=1)
    added = tie.expected(sample, layout, states, hidden, months)
    return np.asarray(added @ units(settings, parameters).exposures)


def excess_parts(sample: Sample, parameters: Parameters) -> Floats:
    """What bounding hid of dC, by weighted least squares on the components that have reported."""
    coefficients = parameters.coefficients
    precision = coefficients.loadings / coefficients.error_variances
    known = ~np.isnan(sample.excess) @ (precision * coefficients.loadings)
    # Below 1, the components present say less of dC than its own shock does.
    return np.asarray(np.nan_to_num(sample.excess) * precision / np.maximum(known, 1.0)[:, None])


def columns(settings: Settings, parts: Floats) -> dict[str, Floats]:
    """`growth`, `level` and the contributions, from the result of `log_growth`."""
    logs = parts.sum(axis=1)
    growth = percent(logs)
    stretch = np.divide(growth, logs, out=np.ones(len(logs)), where=logs != 0)
    names = [*(CONTRIBUTION + name for name in settings.names), TREND]
    return {
        "growth": growth,
        "level": 100 + percent(np.cumsum(logs) - logs[:1]),
        **dict(zip(names, parts.T * stretch, strict=True)),
    }


def outlook(first: int, logs: Floats) -> list[ExpectedGrowth]:
    """Expected growth in each month from `first`, given in log points."""
    return [
        {"period": periods.label(month), "growth": value}
        for month, value in enumerate(percent(logs).tolist(), first)
    ]


def percent(log_points: Floats) -> Floats:
    return 100 * np.expm1(np.minimum(log_points / 100, 700.0))
