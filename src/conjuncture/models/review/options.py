"""What a review may be asked. Imports nothing heavy."""

import math
from typing import Self

from pydantic import Field, model_validator

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.core.validation import Strict
from conjuncture.models.tools.analysis.chronology import Recession
from conjuncture.models.tools.analysis.scoring import ReferenceRecession


class ReviewOptions(Strict):
    start: str | None = None
    """The first year, quarter or month to score. A backtest begins its runs there."""
    end: str | None = None
    """The last."""
    exclude: tuple[str, ...] = Field(default=(), max_length=50)
    """Spans to leave out, such as 2020 or 2020-Q1/2021-Q2."""
    chronology: tuple[ReferenceRecession, ...] | None = Field(default=None, max_length=200)
    """The recessions to score against. By default, those of the index's own revised view."""

    @model_validator(mode="after")
    def _names_periods(self) -> Self:
        try:
            first, last = self._bounds()
            for text in self.exclude:
                periods.span(text)
        except InputError as error:
            raise ValueError(str(error)) from None
        if first > last:
            raise ValueError(f"the end {self.end} comes before the start {self.start}")
        return self

    def reference(self) -> list[Recession] | None:
        return None if self.chronology is None else [one.months() for one in self.chronology]

    def selected(self, months: range) -> set[int]:
        """Those of `months` that are to be scored."""
        first, last = self._bounds()
        excluded = [periods.span(text) for text in self.exclude]
        return {m for m in months if first <= m <= last and not any(m in span for span in excluded)}

    def _bounds(self) -> tuple[float, float]:
        first = periods.bound(self.start, "start") if self.start else -math.inf
        return first, periods.bound(self.end, "end") if self.end else math.inf
