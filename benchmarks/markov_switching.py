"""The Markov-switching model's speed beside statsmodels' linear factor model, and its scaling.

Run as `python -m benchmarks.markov_switching`.
"""

import warnings

from statsmodels.tsa.statespace.dynamic_factor import DynamicFactor

from benchmarks.measure import Figure, best_time, report
from conjuncture.models import registry
from conjuncture.models.kinds.markov_switching.one_factor.likelihood import Likelihood
from conjuncture.models.lifecycle import cycle
from tests.support import markov_switching as support
from tests.support.dating import Simulated
from tests.support.models import MODEL

PASSES = 200


def linear_model():
    return DynamicFactor(support.kim_nelson_changes(), k_factors=1, factor_order=2, error_order=2)


def statsmodels_fit(linear):
    """It stops at its default of 50 iterations, before it converges; ours converges."""
    with warnings.catch_warnings(action="ignore"):
        return best_time(lambda: linear.fit(disp=False), 3)


def against_statsmodels():
    changes, linear = support.kim_nelson_changes(), linear_model()
    start, their_fit = linear.start_params, statsmodels_fit(linear)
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
    ]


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


def default_form(count, months, **changes):
    """Milliseconds for a monthly run with its update, and for a whole estimation."""
    data = Simulated.draw(0, months, count=count).data()
    settings = support.settings_of([f"x{i}" for i in range(count)], **changes)
    model = registry.model_of(settings)
    estimate = model.estimate(settings, data, None)
    return {
        "A monthly run": 1000 * best_time(lambda: cycle.revised_view(settings, data, estimate), 10),
        "An estimation": 1000 * best_time(lambda: model.estimate(settings, data, None), 3),
    }


def against_method_2():
    figures = []
    for title, anchor in (("no anchor", None), ("anchored", "gdp")):
        old, new = (default_form(4, 500, anchor=anchor, method=method) for method in (2, 3))
        figures += [
            Figure(f"{work}, {title}, against method 2", new[work], old[work], "ms", at_most=2)
            for work in new
        ]
    return figures


def default_scaling():
    base = default_form(4, 500)
    larger = {"5,000 months, against 500": (4, 5000), "40 components, against 4": (40, 500)}
    return [
        Figure(f"{work}: {title}", time, base[work], "ms", at_most=15)
        for title, size in larger.items()
        for work, time in default_form(*size).items()
    ]


if __name__ == "__main__":
    raise SystemExit(
        report(against_method_2() + default_scaling() + against_statsmodels() + scaling())
    )
