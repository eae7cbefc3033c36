"""What an estimation stores, and the monthly run reads."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from conjuncture.core.documents import MonthNumber
from conjuncture.models.kinds.gdp_forecast.bridge import Bridge
from conjuncture.models.kinds.gdp_forecast.forecaster import Forecaster
from conjuncture.models.kinds.gdp_forecast.quarters import Recipe


@dataclass(frozen=True)
class Origins:
    """The months that forecasts were made from, which later data cannot tell."""

    first: MonthNumber
    last: MonthNumber
    offsets: Mapping[MonthNumber, int]
    """By month, the `quarter_offset` that was last printed, where that is not zero."""
    open_from: MonthNumber | None = None
    """The first month that had not frozen before this run. None for the data's last."""

    def reopened(self, months: range, first_target: int) -> "Origins":
        """With `months` all forecasting from the quarter `first_target` on."""
        offsets = {**self.offsets, **{month: first_target - month // 3 for month in months}}
        kept = {month: offset for month, offset in offsets.items() if offset}
        return Origins(self.first, max(self.last, months.stop - 1), kept, months.start)

    def including(self, month: int, offset: int) -> "Origins":
        if month <= self.last:
            return self
        return replace(
            self, last=month, offsets={**self.offsets, **({month: offset} if offset else {})}
        )


@dataclass(frozen=True)
class State:
    origins: Origins


@dataclass(frozen=True)
class Parameters:
    recipe: Recipe
    forecasters: tuple[Forecaster, ...]
    """Their forecasts are averaged."""
    notes: tuple[str, ...]
    bridge: Bridge | None = None
