"""The settings of one component of an index. Imports nothing heavy."""

from collections import Counter
from collections.abc import Iterable
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from conjuncture.core import periods
from conjuncture.core.series import SeriesKey
from conjuncture.models.settings import Need, Scoped

_Name = Annotated[str, Field(min_length=1, max_length=200)]
Seasonal = Literal["auto", "none", "moving", "dummies", "x13"]


class Component(Scoped):
    """A monthly series, and how it enters an index."""

    series: _Name
    """The name of a monthly series."""
    transform: Literal["log-difference", "difference", "rate"] = "log-difference"
    """What measures its change: 100 times the difference of logs, the difference, or the value
    itself for a series that is already a rate of change or a survey balance."""
    invert: bool = False
    """Change the sign, for a series that rises in recessions."""
    seasonal: Seasonal = "auto"
    """Seasonal adjustment. `moving` removes calendar effects and a pattern that changes over the
    years, and `auto` does so if a test at estimation finds one. `dummies` keeps the pattern fixed.
    `x13` runs X-13ARIMA-SEATS, which is an optional extra."""
    deflator: _Name | None = None
    """A price index of the same frequency, by which it is divided."""
    splice: tuple[_Name, ...] = Field(default=(), max_length=12)
    """Earlier series whose changes carry it back, nearest first. The deflator divides them too."""
    group: (
        Annotated[str, Field(min_length=1, max_length=200, pattern=r"^[^\x00-\x1f]*$")] | None
    ) = None
    """A heading under which contributions and news are added up. It changes no number."""

    @field_validator("group")
    @classmethod
    def _kept_from_the_model(cls, _: str | None) -> None:
        """It is read from the definition as sent. Two that differ only in it have one model."""
        return

    @model_validator(mode="after")
    def _can_be_assembled(self) -> Self:
        if len(set(sources := self.need().sources)) < len(sources):
            raise ValueError(f"series, splice and deflator name one series twice in {self.series}")
        if self.deflator and self.transform == "rate":
            raise ValueError('deflator: only a level can be deflated, not transform = "rate"')
        return self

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
        key, start = self.key, self.scope.sample_start
        need = Need(
            key,
            self.logged,
            differenced=self.differenced,
            deflator=key._replace(name=self.deflator) if self.deflator else None,
            splice=tuple(key._replace(name=name) for name in self.splice),
            since=periods.month(start) if start else 0,
        )
        return self.scope.judged(need)


def require_distinct(components: Iterable[Component]) -> None:
    """For a settings validator: raises ValueError if a series is listed twice."""
    for name, count in Counter(component.series for component in components).items():
        if count > 1:
            raise ValueError(f"the series {name!r} is listed {count} times: keep one")
