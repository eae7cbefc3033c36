"""Which pair is published, and what a reader should know about it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
from scipy.linalg import null_space

from conjuncture.core.errors import InputError
from conjuncture.core.series import Floats
from conjuncture.models.kinds.reduced_rank import pair as pairs
from conjuncture.models.kinds.reduced_rank.features import Program
from conjuncture.models.kinds.reduced_rank.pair import Pair
from conjuncture.models.kinds.reduced_rank.results import RatioTest
from conjuncture.models.kinds.reduced_rank.settings import Settings
from conjuncture.models.kinds.reduced_rank.system import System
from conjuncture.models.kinds.reduced_rank.vecm import Regression
from conjuncture.models.tools.preparation import quiet

LARGEST_ERROR = 0.2
"""A weight with a larger standard error could be anything from nothing to most of the index."""
LEAST_AGREEMENT = 0.8
"""The correlation that the indexes from the two halves of the sample must reach."""
_HALF_LIFE = 60
"""The months in which steadied weights move half of the way to those that are estimated."""
_NOTED_GAP = 0.02
_ZERO = 1e-9


@dataclass(frozen=True)
class Found:
    """The best pair under some restrictions."""

    program: Program
    count: int
    """The pairs that the tests allow. With none, `pair` is the nearest thing to one."""
    pair: Pair
    features: Floats
    """The vectors that are unpredictable if the tests are right."""

    @property
    def errors(self) -> Floats:
        return pairs.standard_errors(self.program, max(self.features.shape[1], 1), self.pair)


@dataclass(frozen=True)
class Choice:
    free: Found
    """The paper's estimate, with no restrictions."""
    estimated: Found
    """With the definition's restrictions, and without negative weights if it says so."""
    published: Found
    restrictions: dict[str, RatioTest]
    """LR2 and LR4 of the definition's restrictions, where they apply."""
    agreement: float
    stable: bool
    notes: tuple[str, ...]


def choose(settings: Settings, system: System) -> Choice:
    names = system.names
    wider, narrow = _programs(settings, system, system.regression)
    if narrow.most == 0:
        raise InputError("restriction: together they leave no coincident index: remove one")
    free, estimated = _best(settings, wider), _search(settings, wider, narrow)
    tests = _restriction_tests(settings, free, narrow)
    agreement = _agreement(settings, system)
    unstable = _instability(names, estimated, narrow, agreement)
    doubts = ([] if estimated.count else [_no_pair(free, estimated)]) + unstable
    published = estimated
    if doubts and settings.fallback == "equal-weights" and len(settings.coincident) > 1:
        equal = quiet.damping(settings, system.scaling.scale, system.in_percent & ~system.quiet)
        published = _weighted(narrow, equal)
        doubts.append(
            "The coincident index therefore gives its scaled components equal weights, and the "
            "leading index is the best forecast of it from the latest month."
        )
    elif doubts:
        doubts.append("The nearest thing to a pair is published: read it with care.")
    notes = doubts + _remarks(settings, names, published, narrow, tests)
    notes += quiet.warnings(compress(names, system.quiet))
    return Choice(free, estimated, published, tests, agreement, not unstable, tuple(notes))


def steadied(
    settings: Settings, system: System, choice: Choice, before: Floats, months: int
) -> Choice:
    """With coincident weights between those of an estimation `months` earlier and the new ones.

    The estimates are so loose that one more year can take a weight from nothing to a half.
    """
    target = choice.published.pair.coincident
    gap = 0.5 ** (months / _HALF_LIFE) * (np.pad(before, (0, len(target) - len(before))) - target)
    if np.abs(gap).max() < _ZERO:
        return choice
    narrow = _programs(settings, system, system.regression)[1]
    note = (
        "The coincident weights are still moving from the last estimation's towards these, and the "
        "leading index is the best forecast from the latest month."
    )
    notes = (*choice.notes, note) if np.abs(gap).max() > _NOTED_GAP else choice.notes
    return replace(choice, published=_weighted(narrow, target + gap), notes=notes)


def _programs(
    settings: Settings, system: System, regression: Regression
) -> tuple[Program, Program]:
    """Without and with the definition's restrictions. A series not chosen has no weight."""
    names, wider = system.names, pairs.pair_program(regression, len(settings.coincident))
    wider = wider.excluding(np.flatnonzero(system.quiet).tolist())
    rows = np.array(
        [
            [side.get(name, 0.0) for side in (r.coincident, r.leading) for name in names]
            for r in settings.restriction
        ]
    ).reshape(-1, 2 * len(names))
    sizes = np.abs(rows).max(axis=1, keepdims=True)
    return wider, wider.restricted(rows / np.where(sizes > 0, sizes, 1.0))


def _best(settings: Settings, program: Program) -> Found:
    count = min(settings.pairs or program.count(settings.significance), program.most)
    return Found(program, count, pairs.optimal_pair(program, max(count, 1)), program.vectors(count))


def _search(settings: Settings, wider: Program, narrow: Program) -> Found:
    """Leave out the series with the most negative weight until there is none, if so defined."""
    count = _best(settings, wider).count
    while True:
        found = _best(settings, narrow)
        if settings.restrict == "optimal-pair" and settings.restriction and count > 1:
            pair, _ = pairs.restrict_optimal(wider, narrow, count)
            found = Found(narrow, count, pair, pair.vector[:, None])
        weights = found.pair.coincident
        narrower = narrow.excluding([int(weights.argmin())])
        if settings.negative_weights == "allowed" or weights.min() > -_ZERO or not narrower.most:
            return found
        narrow = narrower


def _restriction_tests(settings: Settings, free: Found, narrow: Program) -> dict[str, RatioTest]:
    if not settings.restriction:
        return {}
    tests = {"lr2": narrow.test_against(free.program, min(max(free.count, 1), narrow.most))}
    if free.count > 1:
        tests["lr4"] = pairs.restrict_optimal(free.program, narrow, free.count)[1]
    return tests


def _agreement(settings: Settings, system: System) -> float:
    """The correlation of the two coincident indexes that the halves of the sample would give."""
    regression = system.regression
    middle = len(regression.current) // 2
    growth = [
        regression.current
        @ _search(settings, *_programs(settings, system, regression.rows(half))).pair.coincident
        for half in (slice(middle), slice(middle, None))
    ]
    return float(np.corrcoef(growth[0], growth[1])[0, 1])


def _weighted(program: Program, wanted: Floats) -> Found:
    """With coincident weights as near to those `wanted` as the restrictions allow."""
    width = program.regression.width
    allowed = program.basis[:width]
    weights = allowed @ np.linalg.pinv(allowed, rcond=_ZERO) @ wanted
    if np.abs(weights).max() < _ZERO:
        weights = program.vectors(1)[:width, 0]
    others = null_space(weights[None, :]).T
    held = program.restricted(np.hstack([others, np.zeros_like(others)]))
    return Found(held, 0, pairs.optimal_pair(held, 1), held.vectors(0))


def _no_pair(free: Found, estimated: Found) -> str:
    kind = "" if free.count == 0 else " that obeys the restrictions on weights and signs"
    return (
        f"The tests find no index pair{kind} ({_p(estimated.program.test(1))}): older data help "
        "to forecast every such combination of the coincident series."
    )


def _instability(
    names: Sequence[str], found: Found, narrow: Program, agreement: float
) -> list[str]:
    errors, weights = found.errors[: len(names)], np.abs(found.pair.coincident)
    reasons = []
    if errors.max() > LARGEST_ERROR:
        name = names[int(errors.argmax())]
        reasons.append(f"that of {name} has a standard error of {errors.max():.2f}")
    if agreement < LEAST_AGREEMENT:
        reasons.append(
            f"the two halves of the sample give indexes with a correlation of {agreement:.2f}"
        )
    if found.program is not narrow and weights.max() > 0.9:
        name = names[int(weights.argmax())]
        reasons.append(f"without negative weights the index would be little but {name}")
    return [f"The estimated weights are unstable: {'; '.join(reasons)}."] if reasons else []


def _remarks(
    settings: Settings,
    names: Sequence[str],
    published: Found,
    narrow: Program,
    tests: dict[str, RatioTest],
) -> list[str]:
    remarks = []
    test = tests.get("lr4" if settings.restrict == "optimal-pair" else "lr2", tests.get("lr2"))
    if test and test["small_sample_p_value"] < settings.significance:
        remarks.append(f"The data reject the restrictions ({_p(test)}).")
    if settings.pairs and published.count > published.program.count(settings.significance):
        remarks.append(f"The tests find fewer index pairs than the {settings.pairs} defined.")
    weights = published.pair.coincident
    allowed = np.abs(narrow.basis[: len(names)]).any(axis=1)
    for chosen, remark in (
        (weights < -_ZERO, "The coincident index falls when this rises: {}."),
        (allowed & (np.abs(weights) < _ZERO), "Left out because its weight was negative: {}."),
    ):
        if chosen.any():
            remarks.append(remark.format(", ".join(np.array(names)[chosen])))
    return remarks


def _p(test: RatioTest) -> str:
    value = test["small_sample_p_value"]
    return "p < 0.001" if value < 0.001 else f"p = {value:.3f}"
