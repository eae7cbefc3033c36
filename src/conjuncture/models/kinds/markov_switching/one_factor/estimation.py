"""An estimation: the fit, what analysts are told about it, and whether it may be adopted."""

import numpy as np

from conjuncture.core.series import Dataset, Json
from conjuncture.models.contract import Estimate
from conjuncture.models.kinds.markov_switching.one_factor import checks, inputs, moments, smoothing
from conjuncture.models.kinds.markov_switching.one_factor.fit import SwitchingFit, fit
from conjuncture.models.kinds.markov_switching.one_factor.named import NamedParameters
from conjuncture.models.kinds.markov_switching.one_factor.parameters import REGIMES, Shape
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.tools import diagnostics
from conjuncture.models.tools.fitting.optimiser import standard_errors
from conjuncture.models.tools.preparation import seasonal


def estimate(
    settings: Settings, data: Dataset, previous: NamedParameters | None
) -> Estimate[NamedParameters]:
    calibration = inputs.calibrate(settings, data)
    sample = inputs.prepare(settings, data, calibration)
    found = fit(
        Shape.of(settings),
        sample.values,
        calibration.percent,
        robust=settings.form == "robust",
        starts=settings.starts,
        previous=previous.arrays(settings) if previous else None,
    )
    p = found.parameters
    filtered = found.likelihood.filter(p)
    recession = smoothing.recession_probabilities(filtered, p)
    # In the units of the components' changes, so that it compares with other programs' figures.
    counts = (~np.isnan(sample.values[1:])).sum(axis=0)
    log_likelihood = filtered.log_likelihood - counts @ np.log(calibration.scale)
    innovations = moments.innovations(found.likelihood.schedule, filtered, p)
    report = diagnostics.report(
        log_likelihood, len(found.best.point), innovations, settings.names, sample.start
    )
    report |= {
        "estimates": _estimates(settings, found),
        "starts": [{"start": label} | ended.record() for label, ended in found.tried.items()],
        "expected_months": dict(zip(REGIMES, (1 / (1 - p.staying)).tolist(), strict=True)),
        "recession_share": float(recession.mean()),
        "seasonally_adjusted": [
            c.series
            for c in settings.component
            if seasonal.applied(c, calibration.effects) != "none"
        ],
    }
    return Estimate(
        NamedParameters.of(settings, p, calibration),
        report,
        found.best.converged,
        checks.problems(settings, found, recession),
        checks.warnings(settings, p, calibration),
    )


def _estimates(settings: Settings, found: SwitchingFit) -> list[Json]:
    shape = found.likelihood.shape
    errors = standard_errors(
        found.likelihood,
        shape.free(found.parameters),
        lambda free: shape.flatten(shape.constrain(free)),
    )
    values = shape.flatten(found.parameters).tolist()
    return [
        {"parameter": label, "estimate": value, "standard_error": error}
        for label, value, error in zip(shape.labels(settings.names), values, errors, strict=True)
    ]
