"""An estimation: the fit, what analysts are told about it, and whether it may be adopted."""

import numpy as np

from conjuncture.core import periods
from conjuncture.core.series import Dataset, Json
from conjuncture.models.contract import Estimate
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.kinds.markov_switching.two_factor import checks
from conjuncture.models.legacy.method2 import inputs, regimes
from conjuncture.models.legacy.method2.fit import LoadingsFit, Objective, fit
from conjuncture.models.legacy.method2.growth import Growth
from conjuncture.models.legacy.method2.inference import Inference
from conjuncture.models.legacy.method2.named import (
    NamedParameters,
)
from conjuncture.models.legacy.method2.system import Shape, System
from conjuncture.models.tools import diagnostics
from conjuncture.models.tools.fitting.optimiser import standard_errors


def estimate(
    settings: Settings, data: Dataset, previous: NamedParameters | None
) -> Estimate[NamedParameters]:
    calibration = inputs.calibrate(settings, data)
    sample = inputs.prepare(settings, data, calibration)
    objective = Objective(System(Shape.of(settings), sample, calibration))
    before = previous.arrays(settings) if previous else None
    found = fit(objective, settings.starts, before)
    inference = Inference(settings, sample, found.parameters, calibration)
    weak, benchmark = found.parameters.lasting < regimes.LEAST_LOADING, Growth(inference).benchmark
    return Estimate(
        NamedParameters.of(settings, found.parameters, calibration),
        _report(inference, objective, found),
        found.best.converged,
        checks.problems(settings, sample.values, found.tried),
        checks.warnings(settings, calibration.scale, weak, sample.start, benchmark),
    )


def _report(inference: Inference, objective: Objective, found: LoadingsFit) -> Json:
    settings, calibration, start = inference.settings, inference.calibration, inference.sample.start
    names = [member.series for member in settings.members]
    # In the units of the components' changes, so that it compares with other programs' figures.
    units = inference.system.counts.sum(axis=0) @ np.log(np.abs(calibration.scale))
    log_likelihood = objective.log_likelihood(found.parameters) - units
    report = diagnostics.report(
        log_likelihood, len(found.best.point), inference.smoothed.innovations, names, start
    )
    return report | {
        "sample": {
            "start": periods.label(start),
            "end": periods.label(start + inference.months - 1),
        },
        "estimates": _estimates(objective, found, names),
        "starts": [{"start": label} | ended.record() for label, ended in found.tried.items()],
        "expected_months": regimes.expected_months(inference.chain),
        "recession_share": float(inference.recession[: inference.months].mean()),
        "seasonally_adjusted": [
            member.series
            for member in settings.members
            if member.seasonal == "x13" or member.series in calibration.effects
        ],
    }


def _estimates(objective: Objective, found: LoadingsFit, names: list[str]) -> list[Json]:
    shape = objective.system.shape
    errors = standard_errors(
        objective, found.best.point, lambda free: shape.flatten(shape.constrain(shape.table(free)))
    )
    values = shape.flatten(found.parameters).tolist()
    return [
        {"parameter": label, "estimate": value, "standard_error": error}
        for label, value, error in zip(shape.labels(names), values, errors, strict=True)
    ]
