"""Fitting a leading index of the paper's size, against statsmodels' general state-space fit.

Run as `python -m benchmarks.leading [--iterations N]`. statsmodels is given the same matrices and
starting values, and is stopped after N iterations, so the ratio of times is a lower bound.
"""

import argparse
import sys
import time
import warnings

from statsmodels.tsa.statespace.mlemodel import MLEModel

from benchmarks.measure import Figure, best_time, print_table, report
from conjuncture.core import periods
from conjuncture.core.series import Series
from conjuncture.models.kinds.leading import estimation
from conjuncture.models.kinds.leading.settings import Settings
from conjuncture.models.kinds.nieto_melo import likelihood
from conjuncture.models.kinds.nieto_melo.search import fit_coincident
from tests.support.models import MODEL
from tests.support.nieto_melo import whole_fred_md
from tests.support.statespace import load_matrices

COINCIDENT = "INDPRO PAYEMS W875RX1 CMRMTSPLx RETAILx CE16OV DPCERA3M086SBEA USCONS HWI"
LEADING = {
    "PERMIT": "log-difference",
    "T10YFFM": "rate",
    "CLAIMSx": "log-difference",
    "AWHMAN": "difference",
    "AMDMNOx": "log-difference",
    "M2REAL": "log-difference",
}
# The lags and the filter of the paper's model 102, with every coefficient free and no prior.
SETTINGS = Settings(
    component=[{"series": name} for name in COINCIDENT.split()],
    leading=[{"series": name, "transform": transform} for name, transform in LEADING.items()],
    index_lags=7,
    leading_lags=6,
    feedback_lags=3,
    own_lags=3,
    shrinkage=0,
    loadings="joint",
)


class General(MLEModel):
    def __init__(self, problem):
        super().__init__(problem.observations, k_states=problem.layout.errors[-1].stop)
        self.problem = problem
        self.update(self.start_params)

    @property
    def start_params(self):
        return self.problem.point(self.problem.layout.shape)

    def update(self, params, **options):
        point = super().update(params, **options)
        load_matrices(self.ssm, self.problem.layout.system(self.problem.coefficients(point)))


def paper_sample():
    start, stop = periods.month("1980-01"), periods.month("2002-01")
    whole = whole_fred_md()
    return {key: Series(key, start, whole[key].between(start, stop)) for key in SETTINGS.keys()}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--iterations", type=int, default=4)
    iterations = parser.parse_args().iterations

    data = paper_sample()
    problem = estimation.plan(SETTINGS, data, fit_coincident(SETTINGS, data)).problem
    ours = likelihood.fit(problem, likelihood.IN_LEGS).optimum
    our_time = best_time(lambda: MODEL.estimate(SETTINGS, data, None), repeats=2)

    general, began = General(problem), time.process_time()
    with warnings.catch_warnings():
        # It warns that it has not converged, which is what the cap means.
        warnings.simplefilter("ignore")
        theirs = general.fit(maxiter=iterations, maxfun=10**9, disp=False, return_params=True)
    their_time = time.process_time() - began

    months, series = problem.observations.shape
    print(f"{series} series, {months} months, {len(ours.point)} parameters in the joint fit\n")
    points = {
        "Starting values": general.start_params,
        f"statsmodels, at most {iterations} iterations": theirs,
        f"Conjuncture, {ours.iterations} iterations": ours.point,
    }
    reached = {name: general.loglike(point) for name, point in points.items()}
    print_table(
        ("Fit", "Log-likelihood, by statsmodels"), [(n, f"{v:.3f}") for n, v in reached.items()]
    )
    missed = report([Figure("Whole estimation", our_time, their_time, at_most=1 / 5)])
    _, their_best, our_best = reached.values()
    return int(missed or not ours.converged or our_best < their_best)


if __name__ == "__main__":
    sys.exit(main())
