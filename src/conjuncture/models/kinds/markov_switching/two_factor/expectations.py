"""Each member's new values, beside what the model expected of them."""

import numpy as np

from conjuncture.core import periods
from conjuncture.core.series import Floats
from conjuncture.models.contract import Surprise
from conjuncture.models.kinds.markov_switching.columns import percent
from conjuncture.models.kinds.markov_switching.settings import Settings, SwitchingComponent
from conjuncture.models.kinds.markov_switching.two_factor.growth import Growth
from conjuncture.models.kinds.markov_switching.two_factor.inference import BLOCK
from conjuncture.models.kinds.markov_switching.two_factor.inputs import Inputs
from conjuncture.models.kinds.markov_switching.two_factor.quarter_means import quarter_growth


def surprises(settings: Settings, before: Growth, after: Inputs) -> dict[str, Surprise]:
    """`before` lacks the new values, and has empty periods in their place."""
    inputs, found = before.inference.sample.inputs, {}
    if (inputs.start, inputs.changes.shape) != (after.start, after.changes.shape):
        return {}
    actual, expected = after.changes + after.distortions, _expected_changes(before)
    for i, member in enumerate(settings.members):
        newest = np.flatnonzero(~np.isnan(inputs.changes[:, i])).max(initial=-1)
        rows = newest + 1 + np.flatnonzero(~np.isnan(after.changes[newest + 1 :, i]))
        if len(rows):
            months = inputs.start + rows
            found[str(member.key)] = _surprise(member, months, actual[rows, i], expected[rows, i])
    return found


def _expected_changes(growth: Growth) -> Floats:
    """By month and member, given all the data."""
    inference, sample = growth.inference, growth.inference.sample
    monthly, rows = sample.shape.monthly, sample.rows
    values = np.empty_like(sample.inputs.values)
    values[:, monthly] = (inference.predicted + np.outer(inference.common, inference.impacts))[rows]
    # A quarter's value stands in its last month, and its block is the three months before that.
    blocks = np.convolve(inference.lasting, np.append(0.0, BLOCK))[rows]
    values[:, ~monthly] = np.outer(blocks, inference.parameters.loadings[~monthly])
    changes = sample.inputs.trend + sample.calibration.scale * values
    if growth.benchmark:
        changes[growth.benchmark.ends, -1] = quarter_growth(growth.total, growth.benchmark.ends)
    return np.asarray(changes)


def _surprise(
    member: SwitchingComponent, months: np.ndarray, actual: Floats, expected: Floats
) -> Surprise:
    """In the series' own terms: the right way up, and in percent if it enters in logs."""
    pair = np.array([actual, expected]) * (-1 if member.invert else 1)
    totals = pair.sum(axis=1) if member.differenced else pair.mean(axis=1)
    step = 12 // periods.PER_YEAR[member.frequency]
    first, last = (periods.label(int(month) // step, member.frequency) for month in months[[0, -1]])
    found, foreseen = (percent(totals) if member.logged else totals).tolist()
    if member.logged:
        return Surprise(first, last, "percent", found, foreseen)
    return Surprise(first, last, "change" if member.differenced else "value", found, foreseen)
