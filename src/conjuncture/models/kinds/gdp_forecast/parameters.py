"""What an estimation stores, and the monthly run reads."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from conjuncture.core import periods
from conjuncture.core.series import Json
from conjuncture.models.kinds.gdp_forecast.bridge import Bridge
from conjuncture.models.kinds.gdp_forecast.forecaster import Forecaster
from conjuncture.models.kinds.gdp_forecast.quarters import Recipe


@dataclass(frozen=True)
class Origins:
    """The months that forecasts were made from, which later data cannot tell."""

    first: int
    last: int
    offsets: Mapping[int, int]
    """By month, the `quarter_offset` that was last printed, where that is not zero."""
    open_from: int | None = None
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

    def write(self) -> Json:
        opened = {} if self.open_from is None else {"open_from": periods.label(self.open_from)}
        return opened | {
            "first": periods.label(self.first),
            "last": periods.label(self.last),
            "offsets": {periods.label(month): offset for month, offset in self.offsets.items()},
        }

    @classmethod
    def read(cls, stored: Json) -> "Origins":
        offsets = {periods.month(month): offset for month, offset in stored["offsets"].items()}
        opened = periods.month(stored["open_from"]) if "open_from" in stored else None
        return cls(periods.month(stored["first"]), periods.month(stored["last"]), offsets, opened)


@dataclass(frozen=True)
class Parameters:
    recipe: Recipe
    forecasters: tuple[Forecaster, ...]
    """Their forecasts are averaged."""
    notes: tuple[str, ...]
    bridge: Bridge | None = None

    def write(self) -> Json:
        return {
            "recipe": self.recipe.write(),
            "forecasters": [forecaster.write() for forecaster in self.forecasters],
            "notes": list(self.notes),
            **({"bridge": self.bridge.write()} if self.bridge else {}),
        }

    @classmethod
    def read(cls, stored: Json) -> "Parameters":
        forecasters = tuple(map(Forecaster.read, stored["forecasters"]))
        bridge = Bridge.read(stored["bridge"]) if "bridge" in stored else None
        return cls(Recipe.read(stored["recipe"]), forecasters, tuple(stored["notes"]), bridge)
