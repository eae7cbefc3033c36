"""The probability of recession in the months to come: the chain of regimes, run forward."""

from collections.abc import Iterable

from conjuncture.core import periods
from conjuncture.core.series import Floats, Json

MONTHS = 12


def chain_forward(regimes: Floats, transition: Floats, falling: Floats) -> list[float]:
    """From the last month's probability of each regime. `falling` is one for a recession."""
    ahead = []
    for _ in range(MONTHS):
        regimes = regimes @ transition
        ahead.append(float(regimes @ falling))
    return ahead


def rows(first: int, probabilities: Iterable[float]) -> list[Json]:
    """As a vintage's details hold them."""
    return [
        {"period": periods.label(month), "recession_probability": probability}
        for month, probability in enumerate(probabilities, first)
    ]
