"""Whether a fit can be published, and if not, what to try."""

from collections.abc import Mapping

import numpy as np

from conjuncture.core import periods
from conjuncture.core.series import Floats
from conjuncture.models.kinds.markov_switching.columns import percent
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.kinds.markov_switching.two_factor import comovement, members
from conjuncture.models.kinds.markov_switching.two_factor.anchor import Benchmark
from conjuncture.models.tools.fitting.optimiser import Optimum

_CHANCE = 2.5
_SMOOTH = 0.7
_BREAK = 10.0
"""In standard deviations of what the factors leave of a quarter."""


def problems(settings: Settings, bounded: Floats, tried: Mapping[str, Optimum]) -> tuple[str, ...]:
    """`bounded` has the standardised changes, and `tried` the ends of the optimiser's starts."""
    found = []
    values = members.every_month(bounded, members.is_monthly(settings))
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
            f"{np.isfinite(bounded[:, -1]).sum()} quarters that they share. Check "
            "that it is a level of real activity. If it is, ingest a history that holds a "
            "recession, or remove it."
        )
    if not any(optimum.converged for optimum in tried.values()):
        found.append(
            f"The optimiser did not converge from any of {len(tried)} starts. Try more "
            "starts, fewer lags, or a lower error_order."
        )
    return tuple(found)


def warnings(
    settings: Settings, scales: Floats, weak: members.Flags, start: int, benchmark: Benchmark | None
) -> tuple[str, ...]:
    """`weak` marks the members whose loading is small."""
    found = [
        f"{component.series} moves against the index, and is read upside down. If that is its "
        f"nature, set invert = {str(not component.invert).lower()}; if not, remove it."
        for component, scale in zip(settings.component, scales, strict=False)
        if scale < 0
    ]
    found += [
        f"{member.series} says little of the cycle. The index may do better without it."
        for member, is_weak in zip(settings.members, weak, strict=True)
        if is_weak
    ]
    if benchmark:
        found += _breaks(settings, start // 3, benchmark)
    if not settings.in_percent:
        found.append("No component is in logs, so growth is in the components' own units.")
    return tuple(found)


def _breaks(settings: Settings, first: int, benchmark: Benchmark) -> list[str]:
    """The index follows the anchor exactly, so a break in one is a break in the other."""
    far = benchmark.known & (np.abs(benchmark.misses) > _BREAK * np.sqrt(benchmark.own_variances))
    moves = [
        f"{percent(benchmark.quarters)[at]:+.1f}% in {periods.label(first + at, 'quarterly')}"
        for at in np.flatnonzero(far).tolist()
    ]
    text = (
        f"The anchor {settings.anchor} moves {', '.join(moves[-4:])}, which the "
        "components do not bear out. The index follows it: check for a slip or a change of base."
    )
    return [text] if moves else []


def _follows(values: np.ndarray) -> bool:
    """Whether the last series goes with the sum of the others at all."""
    return comovement.strength(np.column_stack([np.nansum(values[:, :-1], 1), values[:, -1]])) > 1
