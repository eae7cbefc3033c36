"""What a definition of a leading index may say."""

from dataclasses import replace
from typing import Annotated, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, GetPydanticSchema, field_validator, model_validator

from conjuncture.models.kinds.nieto_melo import settings as coincident
from conjuncture.models.settings import Column, Need
from conjuncture.models.tools.forecasting.indicator import Indicator
from conjuncture.models.tools.preparation.component import require_distinct

HORIZON = 6
MAX_LEADING = 10

_OneOrMore = BeforeValidator(lambda given: given if isinstance(given, list | tuple) else (given,))
_OrOne = GetPydanticSchema(None, lambda core, json: {"anyOf": [json(core), json(core)["items"]]})
_AFew = Field(min_length=1, max_length=12)
Lags = Annotated[tuple[Annotated[int, Field(ge=1, le=13)], ...], _AFew, _OneOrMore, _OrOne]
ShortLags = Annotated[tuple[Annotated[int, Field(ge=0, le=6)], ...], _AFew, _OneOrMore, _OrOne]
Strengths = Annotated[tuple[Annotated[float, Field(ge=0, le=1e6)], ...], _AFew, _OneOrMore, _OrOne]


class LeadingSeries(Indicator):
    """A series that moves ahead of the cycle."""

    yearly: bool = False
    """For a seasonal pattern that wanders: the series enters as its change on a year before. So
    `log-level` gives yearly growth, and `log-difference` the change in that."""


class Settings(coincident.Settings):
    """A coincident index, and the series that lead it.

    Each lag and `shrinkage` is one value, or a list from which rolling forecast errors choose.
    """

    KIND: ClassVar[str] = "leading"

    leading: tuple[LeadingSeries, ...] = Field(min_length=1, max_length=MAX_LEADING)
    """The series that move ahead of the cycle."""
    cutoff: int = Field(default=5, ge=0, le=24)
    """Cycles shorter than this many months are smoothed out of the leading series; 0 for none."""
    index_lags: Lags = (3, 6, 9, 12)
    """Months of the index's growth in its own equation: lambda cc."""
    leading_lags: Lags = (6,)
    """Months of the leading series in the index's equation: lambda cy."""
    feedback_lags: ShortLags = (1, 2, 3)
    """Months of the index's growth in the leading series' equations: lambda yc."""
    own_lags: ShortLags = (1, 2, 3)
    """Months of the leading series in their own equations: lambda yy."""
    shrinkage: Strengths = (30.0, 100.0, 300.0)
    """How hard coefficients are pulled to zero, in months of contrary evidence; 0 for none."""
    loadings: Literal["coincident", "joint"] = "coincident"
    """Whether the joint model keeps the coincident model's loadings and error variances, so that
    it forecasts the published index, or estimates its own as in the paper."""
    band: Literal["adaptive", "constant"] = "adaptive"
    """Whether the band follows recent volatility, and reaches further down in a slowdown."""
    slowdowns: bool = True
    """Whether the probability of a slowdown lowers the forecast, as far as it has in the past."""
    window: int = Field(default=300, ge=96, le=2400)
    """The joint model is estimated on at most this many of the latest months."""

    @field_validator("cutoff")
    @classmethod
    def _is_a_cycle(cls, months: int) -> int:
        if months in (1, 2):
            raise ValueError("no cycle is shorter than 2 months: write 3 or more, or 0 for none")
        return months

    @model_validator(mode="after")
    def _each_series_once(self) -> Self:
        require_distinct((*self.component, *self.leading))
        return self

    @property
    def leading_names(self) -> list[str]:
        return [indicator.series for indicator in self.leading]

    def needs(self) -> tuple[Need, ...]:
        return (
            *super().needs(),
            *(replace(indicator.need(), leads=True) for indicator in self.leading),
        )

    def columns(self) -> tuple[Column, ...]:
        return (
            Column(
                "leading", "Expected growth over the next six months", "percent", horizon=HORIZON
            ),
            Column("leading_lower", "Lower end of the 90% band for that growth", "percent"),
            Column("leading_upper", "Upper end of the 90% band for that growth", "percent"),
            *super().columns(),
            Column(
                "realised",
                "Growth of the coincident index over the next six months, as it turned out",
                "percent",
                "revised",
                outcome_of="leading",
            ),
        )
