"""FRED's `frequency`, `aggregation_method` and `units`, applied to one column's months."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

Units = Literal["lin", "chg", "ch1", "pch", "pc1", "pca", "cch", "cca", "log"]
Frequency = Literal["m", "q", "sa", "a"]
Aggregation = Literal["avg", "sum", "eop"]
ByMonth = Mapping[int, float | None]

_MONTHS: dict[Frequency, int] = {"m": 1, "q": 3, "sa": 6, "a": 12}
_AGGREGATIONS: dict[Aggregation, Callable[[list[float]], float]] = {
    "avg": lambda values: math.fsum(values) / len(values),
    "sum": math.fsum,
    "eop": lambda values: values[-1],
}
# Each takes the value, the earlier value, and the number of periods in a year.
_CHANGES: dict[Units, Callable[[float, float, int], float]] = {
    "chg": lambda now, then, _: now - then,
    "ch1": lambda now, then, _: now - then,
    "pch": lambda now, then, _: 100 * (now / then - 1),
    "pc1": lambda now, then, _: 100 * (now / then - 1),
    "pca": lambda now, then, per_year: 100 * ((now / then) ** per_year - 1),
    "cch": lambda now, then, _: 100 * (math.log(now) - math.log(then)),
    "cca": lambda now, then, per_year: 100 * per_year * (math.log(now) - math.log(then)),
}


@dataclass(frozen=True)
class Conversion:
    units: Units = "lin"
    frequency: Frequency = "m"
    aggregation: Aggregation = "avg"

    @property
    def changes_nothing(self) -> bool:
        return (self.units, self.frequency) == ("lin", "m")

    def apply(self, values: ByMonth) -> ByMonth:
        """By each period's first month. As in FRED, an incomplete period has no value."""
        length = _MONTHS[self.frequency]
        known: defaultdict[int, list[float]] = defaultdict(list)
        for month, value in values.items():
            known[month - month % length] += [] if value is None else [value]
        aggregate = _AGGREGATIONS[self.aggregation]
        whole = {first: aggregate(some) for first, some in known.items() if len(some) == length}
        lag = 12 if self.units in ("ch1", "pc1") else length
        return {first: self._in_units(whole.get(first), whole.get(first - lag)) for first in known}

    def _in_units(self, now: float | None, then: float | None) -> float | None:
        if now is None or self.units == "lin":
            return now
        try:
            if self.units == "log":
                return math.log(now)
            per_year = 12 // _MONTHS[self.frequency]
            return None if then is None else _CHANGES[self.units](now, then, per_year)
        except (ArithmeticError, ValueError):
            return None
