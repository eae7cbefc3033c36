"""What a definition of a Nieto-Melo coincident index may say."""

from typing import ClassVar, Literal

from pydantic import Field, field_validator

from conjuncture.models.settings import CONTRIBUTION, Column, ModelSettings, Need
from conjuncture.models.tools.preparation.component import Component, require_distinct

MAX_COINCIDENT = 20
"""Each component adds up to seven states, and a fit slows with their square."""
TREND = CONTRIBUTION + "trend"


class Settings(ModelSettings):
    """The linear dynamic factor model in levels."""

    KIND: ClassVar[str] = "nieto-melo"

    component: tuple[Component, ...] = Field(min_length=2, max_length=MAX_COINCIDENT)
    """The series that move with the cycle."""
    factor_order: int = Field(default=3, ge=0, le=12)
    """Autoregressive terms of the index's growth: p in equation 6."""
    error_order: int = Field(default=4, ge=0, le=6)
    """The longest autoregression for a component's own error. AIC chooses up to it."""
    trend: Literal["slow", "linear", "common"] = "slow"
    """Long-run growth: each component's own, changing slowly or constant, or one drift in the
    index that all share, as in the paper."""
    extremes: Literal["bounded", "kept"] = "bounded"
    """Whether the filter sees extreme months shrunk, or as they are. Growth shows their full size
    either way."""
    level: Literal["tied", "free"] = "tied"
    """Whether the level is drawn back to the weighted mean of the components' levels, or goes
    where the model's growth takes it, as in the paper."""
    starts: Literal["several", "one"] = "several"
    """Whether the likelihood is climbed from several starts, or only from the paper's."""
    updating: Literal["corrected", "literal", "none"] = "corrected"
    """How loadings and autoregressive terms are updated at each new month."""

    @field_validator("component")
    @classmethod
    def _distinct(cls, components: tuple[Component, ...]) -> tuple[Component, ...]:
        require_distinct(components)
        if any(CONTRIBUTION + component.series == TREND for component in components):
            raise ValueError("'trend' names a part of growth: rename the series")
        return components

    @property
    def names(self) -> list[str]:
        return [component.series for component in self.component]

    @property
    def in_percent(self) -> list[bool]:
        """By component: whether its change is growth in percent."""
        return [component.logged and not component.invert for component in self.component]

    def needs(self) -> tuple[Need, ...]:
        return tuple(component.need() for component in self.component)

    def columns(self) -> tuple[Column, ...]:
        sources = {CONTRIBUTION + name: name for name in self.names} | {TREND: "long-run growth"}
        return (
            Column("growth", "Change in the coincident index on the month before", "percent"),
            Column("level", "The coincident index", "index", chained_from="growth"),
            *(
                Column(name, f"The part of growth due to {source}", "percentage points", "detail")
                for name, source in sources.items()
            ),
        )
