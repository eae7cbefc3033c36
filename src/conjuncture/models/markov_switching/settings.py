"""What a definition of a Markov-switching index may say."""

from typing import ClassVar, Literal

from pydantic import Field, field_validator

from conjuncture.models.contract import CONTRIBUTION, MAX_COMPONENTS, Column, ModelSettings, Need
from conjuncture.models.preparation.component import Component, require_distinct

TREND = CONTRIBUTION + "trend"
REGIME = CONTRIBUTION + "regime"


class SwitchingComponent(Component):
    """A component, and the form of its equation."""

    lags: int | None = Field(default=None, ge=0, le=6)
    """Lags of the factor on which it also loads: by default one, or none in the textbook form.
    Give more to a series that trails the cycle."""
    error_order: int | None = Field(default=None, ge=0, le=4)
    """The order of its own error, if not the index's."""
    variance_factor: float = Field(default=1.0, ge=0.01, le=100)
    """Multiplies its variance, and so its weight in the units of growth. The paper has 10 for
    employment."""
    ceiling: float | None = Field(default=None, ge=1, le=10)
    """Cuts its changes at this many standard deviations of the last five years. The paper has 2
    for imports and exports."""


class Settings(ModelSettings):
    """The Markov-switching dynamic factor model."""

    LEAST_MONTHS: ClassVar[int] = 24

    component: tuple[SwitchingComponent, ...] = Field(min_length=2, max_length=MAX_COMPONENTS)
    """The series that move with the cycle."""
    factor_order: int = Field(default=0, ge=0, le=6)
    """Autoregressive terms of the factor."""
    errors: Literal["autoregressive", "moving-average"] = "autoregressive"
    """The form of each component's own error."""
    error_order: int = Field(default=2, ge=0, le=4)
    """The order of those errors."""
    form: Literal["robust", "textbook"] = "robust"
    """`robust` takes out a slow trend, bounds extreme months and has priors. `textbook` is plain
    maximum likelihood on demeaned changes."""
    updating: Literal["corrected", "literal", "none"] = "corrected"
    """How loadings and autoregressive terms are updated at each new month."""
    starts: int = Field(default=4, ge=1, le=8)
    """Starting points that an estimation tries."""

    @field_validator("component")
    @classmethod
    def _distinct(
        cls, components: tuple[SwitchingComponent, ...]
    ) -> tuple[SwitchingComponent, ...]:
        require_distinct(components)
        for component in components:
            if CONTRIBUTION + component.series in (TREND, REGIME):
                raise ValueError(f"{component.series!r} names a part of growth: rename the series")
        return components

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(component.series for component in self.component)

    def needs(self) -> tuple[Need, ...]:
        return tuple(component.need() for component in self.component)

    def columns(self) -> tuple[Column, ...]:
        parts = {CONTRIBUTION + c.series: c.series for c in self.component}
        parts |= {REGIME: "the expected regime", TREND: "long-run growth"}
        return (
            *_COLUMNS,
            *(
                Column(name, f"The part of growth due to {source}", "percentage points", "detail")
                for name, source in parts.items()
            ),
        )


_COLUMNS = (
    Column("growth", "Change on the month before, long-run growth included", "percent"),
    Column("level", "The index, chained from growth", "index", chained_from="growth"),
    Column("recession_probability", "Probability that the month is in recession", "probability"),
    Column("growth_lower", "Lower end of the 90% band for growth", "percent"),
    Column("growth_upper", "Upper end of the 90% band for growth", "percent"),
    Column("cyclical_growth", "Growth less its long-run trend", "percent"),
    Column(
        "cyclical_level",
        "The index without its long-run trend",
        "index",
        chained_from="cyclical_growth",
    ),
    Column(
        "restored_level",
        "The cyclical level with a two-sided Henderson trend restored",
        "index",
        "revised",
    ),
)
