"""The Markov-switching model's speed beside statsmodels' linear factor model, and its scaling.

Run as `python -m benchmarks.markov_switching`.
"""

import warnings
from collections import deque

from statsmodels.tsa.statespace.dynamic_factor import DynamicFactor

from benchmarks.measure import Figure, best_time, report
from conjuncture.models import cycle
from conjuncture.models.markov_switching.likelihood import Likelihood
from conjuncture.models.markov_switching.model import MODEL
from tests.support import markov_switching as support
from tests.support.forecasting import preset
from tests.support.reference import us_history

PASSES = 200


def against_statsmodels():
    """Its fit stops at its default of 50 iterations, before it converges; ours converges."""
    changes = support.kim_nelson_changes()
    linear = DynamicFactor(changes, k_factors=1, factor_order=2, error_order=2)
    start = linear.start_params
    with warnings.catch_warnings(action="ignore"):
        their_fit = best_time(lambda: linear.fit(disp=False), 3)
    their_pass = best_time(lambda: linear.loglike(start), PASSES)

    likelihood = Likelihood(support.KIM_NELSON_SHAPE, changes)
    parameters = support.kim_nelson_estimates("optimized_nonstd")[0]
    our_pass = best_time(lambda: likelihood.filter(parameters).log_likelihood, PASSES)
    settings = support.kim_nelson_settings(starts=1)
    data = support.as_levels(changes, support.KIM_NELSON_NAMES)
    our_fit = best_time(lambda: MODEL.estimate(settings, data, None), 3)
    return [
        Figure("One likelihood pass", 1000 * our_pass, 1000 * their_pass, "ms", at_most=0.5),
        Figure("An estimation from one start", our_fit, their_fit, at_most=0.2),
        Figure("The US replay in memory, against their fit", replay(), their_fit, at_most=15),
    ]


def replay():
    settings, history = preset("us"), us_history()
    dates = history.dates(settings.keys())
    return best_time(lambda: deque(cycle.rerun(MODEL, settings, history, dates, 12), maxlen=0), 1)


def one_pass(count, months):
    shape, parameters = support.plain_economy(count)
    likelihood = Likelihood(shape, support.simulate(shape, parameters, months, seed=0)[0])
    return 1000 * best_time(lambda: likelihood.filter(parameters), PASSES)


def scaling():
    base = one_pass(4, 500)
    return [
        Figure("A pass over 5,000 months, against 500", one_pass(4, 5000), base, "ms", at_most=12),
        Figure("A pass with 40 components, against 4", one_pass(40, 500), base, "ms", at_most=15),
    ]


if __name__ == "__main__":
    raise SystemExit(report(against_statsmodels() + scaling()))
