"""The settings of one component of an index. Imports nothing heavy."""

from collections import Counter
from collections.abc import Iterable
from typing import Literal

from pydantic import Field

from conjuncture.core.series import SeriesKey
from conjuncture.core.validation import Strict
from conjuncture.models.contract import Need


class Component(Strict):
    """A monthly series, and how it enters an index."""

    series: str = Field(min_length=1, max_length=200)
    """The name of a monthly series."""
    transform: Literal["log-difference", "difference", "rate"] = "log-difference"
    """What measures its change: 100 times the difference of logs, the difference, or the value
    itself for a series that is already a rate of change or a survey balance."""
    invert: bool = False
    """Change the sign, for a series that rises in recessions."""
    seasonal: Literal["auto", "none", "dummies", "x13"] = "auto"
    """Seasonal adjustment. `dummies` removes month and calendar effects, `auto` does so if a test
    at estimation finds them, and `x13` runs X-13ARIMA-SEATS, which is an optional extra."""

    @property
    def key(self) -> SeriesKey:
        return SeriesKey(self.series)

    @property
    def logged(self) -> bool:
        return self.transform == "log-difference"

    @property
    def differenced(self) -> bool:
        return self.transform != "rate"

    def need(self) -> Need:
        return Need(self.key, self.logged)


def require_distinct(components: Iterable[Component]) -> None:
    """For a settings validator: raises ValueError if a series is listed twice."""
    for name, count in Counter(component.series for component in components).items():
        if count > 1:
            raise ValueError(f"the series {name!r} is listed {count} times: keep one")
