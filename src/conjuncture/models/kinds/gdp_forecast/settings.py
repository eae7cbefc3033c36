"""What a definition of a GDP forecast may say."""

from typing import ClassVar, Literal, Self

from pydantic import Field, model_validator

from conjuncture.core.periods import Frequency
from conjuncture.core.series import SeriesKey
from conjuncture.core.validation import Month
from conjuncture.models.settings import MAX_COMPONENTS, Column, ModelSettings, Need, Scoped
from conjuncture.models.tools.forecasting.indicator import Indicator
from conjuncture.models.tools.preparation.component import Seasonal, require_distinct

HORIZONS = range(1, 5)
MAX_FACTORS = 4
MAX_LAGS = 4


class Predictor(Indicator):
    """An indicator in the pool."""

    frequency: Frequency = "monthly"
    """A monthly series is averaged over each quarter."""

    @property
    def key(self) -> SeriesKey:
        return SeriesKey(self.series, self.frequency)


class Settings(ModelSettings):
    """Forecasts of quarterly growth from the dynamic factors of a pool of indicators."""

    KIND: ClassVar[str] = "gdp-forecast"
    LEAST_MONTHS: ClassVar[int] = 36
    CUTS_ITS_OWN_SAMPLE: ClassVar[bool] = True

    target: str = Field(min_length=1, max_length=200)
    """The name of the quarterly series whose growth is forecast, in levels."""
    target_seasonal: Seasonal = "auto"
    """The target's seasonal adjustment. Forecasts put the pattern back, as the target has it."""
    component: tuple[Predictor, ...] = Field(min_length=2, max_length=MAX_COMPONENTS)
    """The pool of indicators."""
    factors: int | None = Field(default=None, ge=1, le=MAX_FACTORS)
    """The number of factors. By default the fewest that pass the paper's tests."""
    factor_order: int | None = Field(default=None, ge=1, le=MAX_LAGS)
    """The order of each factor's autoregression. By default BIC chooses it."""
    fallback: Literal["average", "lowest-bic"] = "average"
    """When no number of factors passes every test: average the forecasts of the best placed, or
    take the one among them whose forecasting equation has the lowest BIC."""
    identification: Literal["sign", "unit-loadings"] = "sign"
    """Indicator i loads positively on factor i, or with exactly 1 as in the paper's Appendix 1."""
    equation: Literal["extended", "paper"] = "extended"
    """`paper` is least squares on lagged factors. `extended` also uses what is known of the
    quarter being forecast, and weighs recent quarters more."""
    carry_over: bool = True
    """Whether a quarter's last months also speak for the next, into whose growth they carry."""
    bridge: bool = True
    """Whether the `extended` forecast of a quarter under way is averaged with a bridge equation."""
    extremes: Literal["bounded", "kept"] = "bounded"
    """Whether extreme quarters are shrunk in estimation and as lags. The forecast of such a
    quarter shows its full size either way."""
    coverage: float = Field(default=0.9, ge=0.5, le=0.99)
    """The probability that the intervals are meant to hold."""
    sample_start: Month | None = None
    """Use no quarter that ends before this month."""
    max_wait: int | None = Field(default=None, ge=0, le=0)
    """With 0, a forecast freezes when it is first printed."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        require_distinct(self.component)
        if self.target in (predictor.series for predictor in self.component):
            raise ValueError(
                f"component: {self.target!r} is the target, whose lags are used anyway"
            )
        if self.factors and self.factors > len(self.component):
            raise ValueError(f"factors: {len(self.component)} components allow no more factors")
        return self

    @property
    def gdp(self) -> Predictor:
        target = Predictor(
            series=self.target,
            frequency="quarterly",
            transform="log-difference",
            seasonal=self.target_seasonal,
        )
        return self.scoped(target)

    def inputs(self) -> list[Scoped]:
        return [self.gdp, *self.component]

    def needs(self) -> tuple[Need, ...]:
        return tuple(series.need() for series in (self.gdp, *self.component))

    def quarterly_target(self) -> SeriesKey:
        return self.gdp.key

    def columns(self) -> tuple[Column, ...]:
        offset = "Quarters from the one that holds this month to the one that forecast_1 is for"
        return (
            *(column for horizon in HORIZONS for column in self._forecast(horizon)),
            Column("quarter_offset", offset, "quarters"),
            *(
                Column(
                    f"outcome_{horizon}",
                    f"Growth in the quarter that forecast_{horizon} was for, {self._seasons}",
                    "percent",
                    "revised",
                    outcome_of=f"forecast_{horizon}",
                )
                for horizon in HORIZONS
            ),
        )

    @property
    def _seasons(self) -> str:
        return f"seasonally adjusted only if {self.target} is"

    def _forecast(self, horizon: int) -> tuple[Column, ...]:
        name = f"forecast_{horizon}"
        quarter = f"Growth of {self.target} in unpublished quarter {horizon}, on the quarter before"
        interval = f"end of the {self.coverage:.0%} interval for {name}"
        return (
            Column(name, f"{quarter}, {self._seasons}", "percent", horizon=horizon),
            Column(f"{name}_lower", f"Lower {interval}", "percent"),
            Column(f"{name}_upper", f"Upper {interval}", "percent"),
        )
