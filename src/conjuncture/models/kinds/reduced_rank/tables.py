"""The papers' tables for one estimation, as JSON."""

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np
from scipy.linalg import qr

from conjuncture.core import periods
from conjuncture.core.series import Floats, Json
from conjuncture.models.kinds.reduced_rank import checks
from conjuncture.models.kinds.reduced_rank.features import Program
from conjuncture.models.kinds.reduced_rank.results import (
    Features,
    FeatureTest,
    FeatureVector,
    RatioTest,
    Specification,
    Weight,
)
from conjuncture.models.kinds.reduced_rank.settings import Settings
from conjuncture.models.kinds.reduced_rank.system import System
from conjuncture.models.kinds.reduced_rank.weights import Choice, Found


def diagnostics(settings: Settings, system: System, choice: Choice) -> Json:
    names, level = system.names, settings.significance
    return {
        **specification(system),
        "common_features": {
            str(order): common_features(names, Program.of(system.regression, order), level)
            for order in (0, 1)
        },
        "pair_found": choice.estimated.count > 0,
        "weights_stable": choice.stable,
        "half_sample_correlation": choice.agreement,
        "unrestricted": _pair(settings, names, choice.free),
        "restricted": _pair(settings, names, choice.estimated),
        "published": _pair(settings, names, choice.published),
        "restriction_tests": choice.restrictions,
        "exclusions": _exclusions(names, choice.free.program, max(choice.free.count, 1)),
        "self_generating": asdict(checks.self_generating(choice.free.program)),
        "stability": _stability(choice.estimated),
    }


def _stability(found: Found) -> Json:
    counts = {"unrestricted": 0, "factor_form": min(max(found.count, 1), found.program.most)}
    return {name: checks.chow(found.program, count) for name, count in counts.items()}


def specification(system: System) -> Specification:
    return {
        "sample": [periods.label(system.sample.start), periods.label(system.sample.stop - 1)],
        "series": list(system.names),
        "transforms": dict(system.forms.transforms),
        "selection": [{"added": name, "bic": bic} for name, bic in system.search],
        "order": system.order,
        "rank": system.regression.rank,
        "cointegration": system.cointegration.tests,
    }


def common_features(
    names: Sequence[str], program: Program, significance: float, count: int | None = None
) -> Features:
    """Cubadda and Hecq's Tables 1 and 2, and the vectors, for `count` features or as tested."""
    count = program.count(significance) if count is None else count
    return {
        "tests": _tests(program),
        "features": count,
        "vectors": _vectors(names, program, count) if count else [],
        "exclusions": _exclusions(names, program, count) if count else {},
    }


def _tests(program: Program) -> list[FeatureTest]:
    squared = program.solution.squared.tolist()
    return [
        {"at_least": s, "squared_correlation": squared[s - 1], **program.test(s)}
        for s in range(1, program.most + 1)
    ]


def _vectors(names: Sequence[str], program: Program, count: int) -> list[FeatureVector]:
    """Normalised on the series that weigh most, which unlike the first cannot be singular."""
    vectors = program.vectors(count)
    pivots = np.sort(qr(vectors[: len(names)].T, pivoting=True)[2][:count])
    vectors = vectors @ np.linalg.inv(vectors[pivots])
    errors = program.standard_errors(vectors, np.eye(len(vectors))[:, pivots])
    return [
        {
            "normalised_on": names[pivot],
            "lags": [
                _weights(names, *block)
                for block in zip(
                    vector.reshape(-1, len(names)), error.reshape(-1, len(names)), strict=True
                )
            ],
        }
        for pivot, vector, error in zip(pivots, vectors.T, errors.T, strict=True)
    ]


def _exclusions(names: Sequence[str], program: Program, count: int) -> dict[str, RatioTest]:
    """For each series, the test that it enters none of the vectors at any lag."""
    size = len(program.basis)
    without = {
        name: program.excluding(list(range(column, size, len(names))))
        for column, name in enumerate(names)
    }
    return {
        name: narrow.test_against(program, count)
        for name, narrow in without.items()
        if narrow.most >= count
    }


def _pair(settings: Settings, names: Sequence[str], found: Found) -> Json:
    regression, errors = found.program.regression, found.errors
    growth = regression.current @ found.pair.coincident
    missed = growth - regression.lagged(1) @ found.pair.leading
    return {
        "tests": _tests(found.program),
        "pairs": found.count,
        "coincident": _weights(settings.coincident, found.pair.coincident, errors),
        "leading": _weights(names, found.pair.leading, errors[len(names) :]),
        "r_squared": float(1 - missed @ missed / (growth @ growth)),
    }


def _weights(names: Sequence[str], values: Floats, errors: Floats) -> dict[str, Weight]:
    return {
        name: {"weight": float(values[i]), "standard_error": float(errors[i])}
        for i, name in enumerate(names)
    }
