"""From measures to scores, each with its uncertainty."""

from itertools import pairwise
from typing import Any, Literal

import numpy as np
from scipy.special import ndtri, stdtr, stdtrit

from conjuncture.core.series import Floats
from conjuncture.models.review.measures import Measure
from conjuncture.models.review.results import (
    BrierScores,
    CalibrationBin,
    Coverage,
    ErrorScores,
    MeanTest,
    PairedScores,
    Share,
    Verdict,
)
from conjuncture.models.tools.analysis import scoring
from conjuncture.models.tools.forecasting.accuracy import rmsfe, standard_error

LEVEL = 0.05
_LEAST_CASES, _LEAST_BLOCKS = 8, 3
"""A test needs so many cases, and so many times their overlap."""
_BINS = (0.0, 0.1, 0.3, 0.5, 0.7, 0.9, 1.0)


def mean_test(values: Floats, overlap: int) -> MeanTest | None:
    """The standard error is Diebold and Mariano's, and at least that of independent values.

    Without that floor, a short sample's autocovariances can cancel and make chance look sure.
    """
    if (count := len(values)) < max(_LEAST_CASES, _LEAST_BLOCKS * overlap):
        return None
    mean = float(values.mean())
    error = max(standard_error(values, overlap) or 0.0, float(values.std(ddof=1)) / count**0.5)
    if not error:
        return MeanTest(mean, mean, mean, float(mean == 0))
    reach = float(stdtrit(count - 1, 1 - LEVEL / 2)) * error
    p_value = 2 * float(stdtr(count - 1, -abs(mean) / error))
    return MeanTest(mean, mean - reach, mean + reach, p_value)


def share(hits: Floats, independent: float) -> Share:
    """Wilson's interval, as if there were only so many `independent` cases."""
    found, weight = float(hits.mean()), float(ndtri(1 - LEVEL / 2)) ** 2 / independent
    centre = (found + weight / 2) / (1 + weight)
    reach = (weight * found * (1 - found) + weight**2 / 4) ** 0.5 / (1 + weight)
    return Share(found, max(centre - reach, 0.0), min(centre + reach, 1.0))


def brier(measure: Measure) -> BrierScores:
    outcomes = measure.outcomes
    found = scoring.against(measure.estimates, outcomes)
    assert found["brier"] is not None and found["constant_brier"] is not None
    # With outcomes of one kind, a constant chosen with hindsight is perfect and so no rival.
    rival_errors = outcomes - outcomes.mean() if found["constant_brier"] else None
    return BrierScores(
        **_contest(measure, rival_errors),
        recession_count=found["recession_months"],
        brier=found["brier"],
        constant_brier=found["constant_brier"],
        auroc=found["auroc"],
    )


def errors(measure: Measure) -> ErrorScores:
    rival_errors = measure.outcomes - [case.rival.guess for case in measure.cases]
    return ErrorScores(
        **_contest(measure, rival_errors),
        rmse=rmsfe(measure.errors),
        rival_rmse=rmsfe(rival_errors),
        mean_absolute_error=float(np.abs(measure.errors).mean()),
        mean_error=float(measure.errors.mean()),
        bias=mean_test(measure.errors, measure.overlap),
    )


def paired(ours: Measure, theirs: Measure, loss: Literal["brier", "rmse"]) -> PairedScores:
    """Both have the same periods."""
    power = 2 if loss == "brier" else 1
    return PairedScores(
        **_contest(ours, theirs.errors),
        loss=loss,
        score=rmsfe(ours.errors) ** power,
        other_score=rmsfe(theirs.errors) ** power,
    )


def calibration(measure: Measure) -> list[CalibrationBin]:
    """The months of a bin that lie within one `overlap` of the calendar count as one case."""
    estimates, outcomes = measure.estimates, measure.outcomes
    blocks = np.array([case.months.start // measure.overlap for case in measure.cases])
    bins = np.searchsorted(_BINS[1:-1], estimates)
    return [
        CalibrationBin(
            lower,
            upper,
            int(inside.sum()),
            float(estimates[inside].mean()),
            share(outcomes[inside], len(set(blocks[inside]))),
        )
        for number, (lower, upper) in enumerate(pairwise(_BINS))
        if (inside := bins == number).any()
    ]


def coverage(measure: Measure, nominal: float) -> Coverage | None:
    if not (cases := [case for case in measure.cases if case.band]):
        return None
    outcomes = np.array([case.outcome for case in cases])
    lower, upper = np.array([case.band for case in cases]).T
    guesses, spreads = np.array([case.rival for case in cases]).T
    reach, independent = ndtri((1 + nominal) / 2) * spreads, max(len(cases) / measure.overlap, 1)
    return Coverage(
        name=measure.name,
        label=measure.label,
        count=len(cases),
        nominal=nominal,
        held=share((lower <= outcomes) & (outcomes <= upper), independent),
        mean_width=float(np.mean(upper - lower)),
        rival_held=share(np.abs(outcomes - guesses) <= reach, independent),
        rival_mean_width=float(2 * reach.mean()),
    )


def _contest(measure: Measure, rival_errors: Floats | None) -> dict[str, Any]:
    """The fields of a `Contest`."""
    test = None
    if rival_errors is not None:
        test = mean_test(measure.errors**2 - rival_errors**2, measure.overlap)
    return {
        "name": measure.name,
        "label": measure.label,
        "count": len(measure.cases),
        "difference": test,
        "verdict": _verdict(test),
    }


def _verdict(test: MeanTest | None) -> Verdict:
    if test is None:
        return "too few to tell"
    if test.p_value >= LEVEL:
        return "no clear difference"
    return "better" if test.mean < 0 else "worse"
