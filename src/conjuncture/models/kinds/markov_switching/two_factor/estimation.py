"""An estimation: the fit, what analysts are told about it, and whether it may be adopted."""

import numpy as np

from conjuncture.core.series import Dataset, Floats, Json
from conjuncture.models.contract import Estimate
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.kinds.markov_switching.two_factor import checks, inputs, quarterly, regimes
from conjuncture.models.kinds.markov_switching.two_factor.fit import Objective, PosteriorMode, fit
from conjuncture.models.kinds.markov_switching.two_factor.growth import Growth
from conjuncture.models.kinds.markov_switching.two_factor.inference import Inference, Sample
from conjuncture.models.kinds.markov_switching.two_factor.named import NamedParameters
from conjuncture.models.tools import diagnostics
from conjuncture.models.tools.fitting.optimiser import standard_errors
from conjuncture.models.tools.preparation import seasonal

_WEAK_LOADING = 0.15


def estimate(
    settings: Settings, data: Dataset, previous: NamedParameters | None
) -> Estimate[NamedParameters]:
    calibration = inputs.calibrate(settings, data)
    prepared = inputs.prepare(settings, data, calibration).for_fitting()
    sample = Sample(settings, prepared, calibration)
    before = previous.arrays(settings) if previous else None
    found = fit(Objective(sample), settings.starts, before)
    inference = Inference(sample, found.parameters)
    benchmark = Growth(inference, quarterly.reports(settings, data, calibration.effects)).benchmark
    weak = found.parameters.loadings < _WEAK_LOADING
    return Estimate(
        NamedParameters.of(settings, found.parameters, calibration),
        _report(settings, inference, found),
        found.best.converged,
        checks.problems(settings, prepared.values, found.tried),
        checks.warnings(settings, calibration.scale, weak, prepared.start, benchmark),
    )


def _report(settings: Settings, inference: Inference, found: PosteriorMode) -> Json:
    sample, names = inference.sample, settings.member_names
    start, months = sample.inputs.start, sample.inputs.months
    # In the units of the components' changes, so that it compares with other programs' figures.
    units = float(sample.counts @ np.log(np.abs(sample.calibration.scale)))
    log_likelihood = inference.log_likelihood - units
    residuals = _residuals(inference)[:months]
    recession, expansion = regimes.expected_months(found.parameters.transition).tolist()
    return diagnostics.report(log_likelihood, len(found.best.point), residuals, names, start) | {
        "estimates": _estimates(sample, found, names),
        "starts": [{"start": label} | ended.record() for label, ended in found.tried.items()],
        "expected_months": {"recession": recession, "expansion": expansion},
        "recession_share": float(inference.recession[sample.rows][:months].mean()),
        "seasonally_adjusted": [
            member.series
            for member in settings.members
            if seasonal.applied(member, sample.calibration.effects) != "none"
        ],
    }


def _residuals(inference: Inference) -> Floats:
    """By month and member: what the regimes and its own past leave of a value, standardised."""
    sample, p = inference.sample, inference.parameters
    inputs, monthly = sample.inputs, sample.shape.monthly
    expected = np.outer(inference.lasting, p.impacts)
    expected[:, monthly] += inference.predicted
    # A quarter's value stands in the month after its block.
    by_block = (inference.smoothed.blocks * inference.block_means).sum(axis=(1, 2, 3))
    expected[3::3, ~monthly] = np.outer(by_block[:-1], p.loadings[~monthly])
    variances = inputs.noise * p.error_variances + monthly * p.passing_variance * p.impacts**2
    return np.asarray((inputs.evidence - expected[sample.rows]) / np.sqrt(variances))


def _estimates(sample: Sample, found: PosteriorMode, names: tuple[str, ...]) -> list[Json]:
    shape = sample.shape
    errors = standard_errors(
        Objective(sample), found.best.point, lambda free: shape.reported(shape.constrain(free))
    )
    values = shape.reported(found.parameters).tolist()
    return [
        {"parameter": label, "estimate": value, "standard_error": error}
        for label, value, error in zip(shape.labels(names), values, errors, strict=True)
    ]
