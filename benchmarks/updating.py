"""How fast the Nieto-Melo update follows a change of loadings, beside yearly estimations.

In simulated economies, one of four components loses two thirds of its loading after 25 years. The
figure is the share of that change, relative to the other three, that the parameters have followed.
"""

from unittest.mock import patch

import numpy as np

from benchmarks.measure import print_table
from conjuncture.models import registry
from conjuncture.models.kinds.markov_switching.two_factor import drift
from tests.support.dating import NAMES, Simulated
from tests.support.markov_switching import START, as_levels, settings_of

BEFORE, AFTER, KEPT = 300, (12, 36, 60, 120), 1 / 3
SEEDS = range(10)
POLICIES = {
    "No update, no estimation": (None, False),
    "Yearly estimations alone": (None, True),
    "The update alone": (drift.GAINS, False),
    "Both, as by default": (drift.GAINS, True),
    "Both, with half the gains": (tuple(gain / 2 for gain in drift.GAINS), True),
    "Both, with twice the gains": (tuple(gain * 2 for gain in drift.GAINS), True),
}
SETTINGS = settings_of(NAMES)
FORM = registry.model_of(SETTINGS).form


def changed_economy(seed):
    world = Simulated.draw(seed, months=BEFORE + AFTER[-1])
    changes, growth = world.changes.copy(), world.growth[BEFORE:]
    changes[BEFORE:, 0] -= (1 - KEPT) * world.EXPOSURES[0] * (growth - growth.mean())
    return as_levels(changes, trend=0)


def relative_response(parameters):
    """The first component's response to the factors, over the sum of the others'."""
    arrays, calibration = parameters.arrays(SETTINGS), parameters.calibration(SETTINGS)
    responses = arrays.loadings * calibration.scale
    return responses[0] / responses[1:].sum()


def followed(data, gains, yearly):
    def known(months):
        return {key: series.ended_by(START + BEFORE + months) for key, series in data.items()}

    parameters = FORM.estimate(SETTINGS, known(0), None).parameters
    before, shares = relative_response(parameters), []
    for months in range(3, AFTER[-1] + 1, 3):
        if yearly and months % 12 == 0:
            parameters = FORM.estimate(SETTINGS, known(months), parameters).parameters
        if gains:
            with patch.object(drift, "GAINS", gains):
                parameters = FORM.update(SETTINGS, known(months), parameters)
        if months in AFTER:
            shares.append((1 - relative_response(parameters) / before) / (1 - KEPT))
    return shares


if __name__ == "__main__":
    economies = [changed_economy(seed) for seed in SEEDS]
    print_table(
        ("Share followed after", *(f"{months} months" for months in AFTER)),
        (
            (title, *(f"{x:.0%}" for x in np.mean([followed(d, *policy) for d in economies], 0)))
            for title, policy in POLICIES.items()
        ),
    )
