"""Whether a fit can be published, and if not, what to try."""

import numpy as np

from conjuncture.core import periods
from conjuncture.models.kinds.markov_switching.columns import percent
from conjuncture.models.kinds.markov_switching.two_factor import comovement, inputs, regimes
from conjuncture.models.kinds.markov_switching.two_factor.anchor import Benchmark
from conjuncture.models.kinds.markov_switching.two_factor.fit import LoadingsFit
from conjuncture.models.kinds.markov_switching.two_factor.growth import Growth
from conjuncture.models.kinds.markov_switching.two_factor.inference import Inference

_CHANCE = 2.5
_SMOOTH = 0.7
_BREAK = 10.0
"""In standard deviations of what the factors leave of a quarter."""


def problems(inference: Inference, fit: LoadingsFit) -> tuple[str, ...]:
    settings, found = inference.settings, []
    values = inputs.every_month(inference.sample.values, inputs.is_monthly(settings))
    if comovement.strength(values) < _CHANCE:
        persistence = zip(settings.members, comovement.persistence(values), strict=True)
        if smooth := [m.series for m, r in persistence if r > _SMOOTH and m.frequency == "monthly"]:
            found.append(
                f"The changes of {' and '.join(smooth)} are so smooth, as if smoothed at the "
                "source, that the sample holds too few independent moves to show a common cycle. "
                "Add a series that is not smoothed, or ingest a longer history."
            )
        else:
            found.append(
                "The components move together no more than they would by chance. Try a longer "
                "sample, or other components that move with the cycle."
            )
    elif settings.anchor and not _follows(values):
        found.append(
            f"The anchor {settings.anchor} does not rise and fall with the components, in the "
            f"{np.isfinite(inference.sample.values[:, -1]).sum()} quarters that they share. Check "
            "that it is a level of real activity. If it is, ingest a history that holds a "
            "recession, or remove it."
        )
    if not fit.best.converged:
        found.append(
            f"The optimiser did not converge from any of {len(fit.tried)} starts. Try more "
            "starts, fewer lags, or a lower error_order."
        )
    return tuple(found)


def warnings(inference: Inference) -> tuple[str, ...]:
    settings, scales = inference.settings, inference.calibration.scale
    found = [
        f"{component.series} moves against the index, and is read upside down. If that is its "
        f"nature, set invert = {str(not component.invert).lower()}; if not, remove it."
        for component, scale in zip(settings.component, scales, strict=False)
        if scale < 0
    ]
    found += [
        f"{member.series} says little of the cycle. The index may do better without it."
        for member, loading in zip(settings.members, inference.parameters.lasting, strict=True)
        if loading < regimes.LEAST_LOADING
    ]
    if benchmark := Growth(inference).benchmark:
        found += _breaks(inference, benchmark)
    if not settings.in_percent:
        found.append("No component is in logs, so growth is in the components' own units.")
    return tuple(found)


def _breaks(inference: Inference, benchmark: Benchmark) -> list[str]:
    """The index follows the anchor exactly, so a break in one is a break in the other."""
    far = benchmark.known & (np.abs(benchmark.misses) > _BREAK * np.sqrt(benchmark.own_variances))
    first = inference.sample.start // 3
    moves = [
        f"{percent(benchmark.quarters)[at]:+.1f}% in {periods.label(first + at, 'quarterly')}"
        for at in np.flatnonzero(far).tolist()
    ]
    text = (
        f"The anchor {inference.settings.anchor} moves {', '.join(moves[-4:])}, which the "
        "components do not bear out. The index follows it: check for a slip or a change of base."
    )
    return [text] if moves else []


def _follows(values: np.ndarray) -> bool:
    """Whether the last series goes with the sum of the others at all."""
    return comovement.strength(np.column_stack([np.nansum(values[:, :-1], 1), values[:, -1]])) > 1
