"""Reference data and simulated economies for the Markov-switching model's tests and benchmarks."""

import csv
import json
from functools import cache

import numpy as np
from scipy.signal import lfilter

from conjuncture.core import periods
from conjuncture.core.series import Series, SeriesKey
from conjuncture.models.kinds.markov_switching.one_factor.parameters import Parameters, Shape
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.tools.analysis import scoring
from tests.support.reference import reference

START = periods.month("1950-01")
KIM_NELSON_NAMES = ("ip", "gmyxpq", "mtq", "lpnag")
KIM_NELSON_SHAPE = Shape(2, (0, 0, 0, 2), (2, 2, 2, 2))


def settings_of(names, **changes):
    """A component is a name, or a dict of its settings."""
    components = [{"series": name} if isinstance(name, str) else name for name in names]
    return Settings(component=components, **changes)


def one_factor(names, **changes):
    return settings_of(names, **{"form": "robust"} | changes)


@cache
def kim_nelson_changes():
    path = reference("data/kim-nelson/data.csv")
    levels = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(1, 2, 3, 4))
    changes = 100 * np.diff(np.log(levels), axis=0)
    return changes - changes.mean(axis=0)


def kim_nelson_settings(**changes):
    components = [*KIM_NELSON_NAMES[:3], {"series": "lpnag", "lags": 2}]
    return settings_of(components, form="textbook", factor_order=2, **changes)


def kim_nelson_estimates(name):
    """The parameters, and the log-likelihood that the authors' program reports for them."""
    found = json.loads(reference("data/kim-nelson/estimates.json").read_text())[name]
    p = found["params"]
    loadings = np.array([[p[f"gamma_{name}"], 0, 0] for name in KIM_NELSON_NAMES])
    loadings[3, 1:] = p["gamma_lpnag_l1"], p["gamma_lpnag_l2"]
    parameters = Parameters(
        staying=np.array([p["p_rec_rec"], 1 - p["p_exp_rec"]]),
        intercepts=np.array([p["intercept_rec"], p["intercept_exp"]]),
        factor_ar=np.array([p["phi1"], p["phi2"]]),
        loadings=loadings,
        error_terms=np.array([[p[f"psi1_{name}"], p[f"psi2_{name}"]] for name in KIM_NELSON_NAMES]),
        error_variances=np.array([p[f"var_{name}"] for name in KIM_NELSON_NAMES]),
    )
    return parameters, found["loglike_reported"]


def plain_economy(count=4, factor_ar=(0.3,)):
    """A shape, and parameters with recessions in a fifth of the months and a mean of zero."""
    parameters = Parameters(
        staying=np.array([0.88, 0.97]),
        intercepts=np.array([-2.0, 0.5]),
        factor_ar=np.array(factor_ar, dtype=float),
        loadings=np.resize([0.6, 0.4, 0.5, 0.3], count)[:, None],
        error_terms=np.resize([0.3, -0.3, 0.2, -0.1], count)[:, None],
        error_variances=np.resize([0.3, 0.4, 0.5, 0.2], count),
    )
    return Shape(len(factor_ar), (0,) * count, (1,) * count), parameters


def simulate(shape, p, months, seed):
    """The components' changes, the factor, and whether each month is in recession."""
    random, burn_in = np.random.default_rng(seed), 100
    regimes = [1]
    for draw in random.random(months + burn_in - 1):
        regimes.append(regimes[-1] if draw < p.staying[regimes[-1]] else 1 - regimes[-1])
    shocks = p.intercepts[regimes] + random.normal(size=len(regimes))
    factor = lfilter([1], [1, *-p.factor_ar], shocks)
    columns = []
    for loadings, terms, variance in zip(p.loadings, p.error_terms, p.error_variances, strict=True):
        sides = ([1, *terms], [1]) if shape.moving_average else ([1], [1, *-terms])
        error = lfilter(*sides, random.normal(scale=np.sqrt(variance), size=len(factor)))
        columns.append(lfilter(loadings, [1], factor) + error)
    return np.column_stack(columns)[burn_in:], factor[burn_in:], np.equal(regimes, 0)[burn_in:]


def as_levels(changes, names=None, trend=0.2):
    """A data set of levels whose log differences, from the month START on, are trend + changes."""
    logs = np.vstack([np.zeros(changes.shape[1]), np.cumsum(changes + trend, axis=0)])
    keys = [SeriesKey(name) for name in names or (f"x{i}" for i in range(changes.shape[1]))]
    return {
        key: Series(key, START - 1, 100 * np.exp(logs[:, i] / 100)) for i, key in enumerate(keys)
    }


def reference_chronology(economy):
    """As a backtest takes it. The United States has the NBER's dates."""
    if economy != "us":
        with reference(f"data/{economy}/recessions.csv").open() as file:
            return list(csv.DictReader(file))
    with reference("data/us/nber-recession-months.csv").open() as file:
        rows = list(csv.DictReader(file))
    (turns,) = np.nonzero(np.diff([float(row["USREC"]) for row in rows]))
    months = [rows[turn]["observation_date"][:7] for turn in turns[int(rows[0]["USREC"]) :]]
    return [{"peak": p, "trough": t} for p, t in zip(months[::2], months[1::2], strict=True)]


def reference_recessions(economy):
    return [scoring.ReferenceRecession(**row).months() for row in reference_chronology(economy)]


def score_reading(reading, economy):
    by_month = dict(enumerate(reading.columns["recession_probability"], reading.start))
    return scoring.score(by_month, reference_recessions(economy))


def announcements():
    """The day on which the NBER announced each turning point, by its kind and month."""
    with reference("data/us/nber-announcements.csv").open() as file:
        return {
            (row["type"], row["month"]): row["announcement_date"] for row in csv.DictReader(file)
        }


EURO_AREA = (
    "ip_tot_cstr",
    "ret_turnover_defl",
    {"series": "urx", "transform": "difference", "invert": True},
    "intra_ea_trade_exp_val",
)
BRAZIL = ("PIM_TRANS", "PMC_HIPER", "PMC_VEIC", "ABCR", "ABPO")
