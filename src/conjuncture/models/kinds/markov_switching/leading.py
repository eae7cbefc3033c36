"""The `[[leading]]` table, and the columns that it brings. Imports nothing heavy."""

from dataclasses import replace

from conjuncture.models.settings import Column, Need
from conjuncture.models.tools.forecasting.indicator import Indicator

MONTHS = 12
WINDOWS = (6, 12)
"""The spans, in months, within which the chance of any recession is given."""
MAX_LEADING = 30


class LeadingSeries(Indicator):
    """A monthly series that moves ahead of the cycle. It feeds the outlook and nothing else."""

    def need(self) -> Need:
        return replace(super().need(), leads=True, optional=True)


def _with_outcome(name: str, when: str, months: int) -> tuple[Column, Column]:
    forecast = f"recession_{name}_{months}"
    return (
        Column(forecast, f"Probability of recession {when}", "probability", horizon=months),
        Column(
            f"realised_{name}_{months}",
            f"Recession {when}, as the index saw it afterwards",
            "probability",
            "revised",
            outcome_of=forecast,
        ),
    )


_PAIRS = (
    *(_with_outcome("within", f"at any time in the next {n} months", n) for n in WINDOWS),
    _with_outcome("in", "a month later", 1),
    *(_with_outcome("in", f"{n} months later", n) for n in range(2, MONTHS + 1)),
)
OUTLOOK_COLUMNS = (*(forecast for forecast, _ in _PAIRS), *(outcome for _, outcome in _PAIRS))
