"""What a definition of a Markov-switching index may say."""

from typing import Any, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from conjuncture.core.periods import Frequency
from conjuncture.core.series import SeriesKey
from conjuncture.models.kinds.markov_switching.leading import (
    MAX_LEADING,
    OUTLOOK_COLUMNS,
    LeadingSeries,
)
from conjuncture.models.settings import (
    CONTRIBUTION,
    MAX_COMPONENTS,
    Column,
    ModelSettings,
    Need,
    Scoped,
)
from conjuncture.models.tools.preparation.component import Component, Seasonal, require_distinct

TREND = CONTRIBUTION + "trend"
REGIME = CONTRIBUTION + "regime"
CATCH_UP = CONTRIBUTION + "catch_up"


class SwitchingComponent(Component):
    """A component, and the form of its equation."""

    frequency: Frequency = "monthly"
    """A quarterly component needs the two-factor form. No month waits for it."""
    lags: int | None = Field(default=None, ge=0, le=6)
    """The months over which it follows the factor. Give more to a series that trails the cycle."""
    error_order: int | None = Field(default=None, ge=0, le=4)
    """The order of its own error, if not the index's."""
    variance_factor: float = Field(default=1.0, ge=0.01, le=100)
    """Multiplies its variance, and so its weight in the units of growth. The paper has 10 for
    employment."""
    ceiling: float | None = Field(default=None, ge=1, le=10)
    """Cuts its changes at this many standard deviations of the last five years. The paper has 2
    for imports and exports."""

    @property
    def key(self) -> SeriesKey:
        return SeriesKey(self.series, self.frequency)

    @model_validator(mode="after")
    def _suits_its_frequency(self) -> Self:
        monthly_only = {
            "lags": self.lags,
            "error_order": self.error_order,
            "ceiling": self.ceiling,
            "variance_factor": self.variance_factor != 1,
        }
        for name, given in monthly_only.items():
            if given and self.frequency == "quarterly":
                raise ValueError(f"{name} is for monthly components, and {self.series} is not one")
        return self


class Settings(ModelSettings):
    """The Markov-switching dynamic factor model."""

    KIND: ClassVar[str] = "markov-switching"
    LEAST_MONTHS: ClassVar[int] = 24

    component: tuple[SwitchingComponent, ...] = Field(min_length=2, max_length=MAX_COMPONENTS)
    """The series that move with the cycle."""
    leading: tuple[LeadingSeries, ...] = Field(default=(), max_length=MAX_LEADING)
    """The series that move ahead of the cycle. They feed the outlook; no month waits for them."""
    anchor: str | None = Field(default=None, min_length=1, max_length=200)
    """A quarterly series in levels, usually real GDP. It enters the model, and sets the size and
    the trend of growth."""
    anchor_seasonal: Seasonal = "auto"
    """The anchor's seasonal adjustment, as a component's `seasonal`."""
    freeze: Literal["anchor", "components"] | None = None
    """What a month waits for: its quarter's anchor as well, which is the default where there is
    one, or the components alone."""
    cycle: Literal["classical", "growth"] = "classical"
    """What a recession is: activity that falls, or growth below its trend."""
    factor_order: int = Field(default=0, ge=0, le=6)
    """Autoregressive terms of the factor, in the robust and textbook forms."""
    errors: Literal["autoregressive", "moving-average"] = "autoregressive"
    """The form of each component's own error."""
    error_order: int = Field(default=2, ge=0, le=4)
    """The order of those errors."""
    form: Literal["two-factor", "robust", "textbook"] = "two-factor"
    """`two-factor` has mild and deep recessions, and takes quarterly series. `textbook` is the
    paper's model, by plain maximum likelihood. `robust` adds a slow trend, bounds and priors."""
    updating: Literal["corrected", "literal", "none"] = "corrected"
    """How loadings and autoregressive terms are updated at each new month."""
    starts: int = Field(default=4, ge=1, le=8)
    """Starting points that an estimation tries."""

    @model_validator(mode="before")
    @classmethod
    def _form_that_its_settings_imply(cls, given: Any) -> Any:
        """A definition that shapes the paper's model, and names no form, means the robust one."""
        if isinstance(given, dict) and (
            given.get("factor_order") or given.get("errors") == "moving-average"
        ):
            return {"form": "robust"} | given
        return given

    @field_validator("component", "leading")
    @classmethod
    def _distinct(cls, components: tuple[Component, ...]) -> tuple[Component, ...]:
        require_distinct(components)
        return components

    @model_validator(mode="after")
    def _suits_its_form(self) -> Self:
        if self.form == "two-factor":
            other = '"robust" or "textbook"'
            foreign = {
                "factor_order": self.factor_order > 0,
                'errors = "moving-average"': self.errors == "moving-average",
            }
        else:
            other = '"two-factor"'
            foreign = {
                "anchor": self.anchor is not None,
                'cycle = "growth"': self.cycle == "growth",
                "a quarterly component": self.monthly != self.component,
            }
        for name, given in foreign.items():
            if given:
                raise ValueError(f'{name} needs form = {other}, and the form is "{self.form}"')
        return self

    @model_validator(mode="after")
    def _has_usable_series(self) -> Self:
        if not self.monthly:
            raise ValueError("component: a monthly index needs at least one monthly component")
        if self.freeze == "anchor" and self.anchor is None:
            raise ValueError('freeze = "anchor" needs an anchor, such as anchor = "gdp"')
        if self.anchor_seasonal != "auto" and self.anchor is None:
            raise ValueError('anchor_seasonal needs an anchor, such as anchor = "gdp"')
        if self.anchor in self.names:
            raise ValueError(f"anchor: {self.anchor!r} is also a component: list it only once")
        for member in self.members:
            if CONTRIBUTION + member.series in self._own_parts():
                raise ValueError(f"{member.series!r} names a part of growth: rename the series")
        return self

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(component.series for component in self.component)

    @property
    def monthly(self) -> tuple[SwitchingComponent, ...]:
        return tuple(c for c in self.component if c.frequency == "monthly")

    @property
    def members(self) -> tuple[SwitchingComponent, ...]:
        """Every series that the model explains: the components, and last the anchor."""
        if self.anchor is None:
            return self.component
        anchor = SwitchingComponent(
            series=self.anchor, frequency="quarterly", seasonal=self.anchor_seasonal
        )
        return (*self.component, self.scoped(anchor))

    @property
    def member_names(self) -> tuple[str, ...]:
        return self.names if self.anchor is None else (*self.names, self.anchor)

    @property
    def in_percent(self) -> bool:
        """Whether growth is in percent, and so has a zero that means something."""
        return self.anchor is not None or any(c.logged for c in self.monthly)

    @property
    def sees_crashes(self) -> bool:
        return self.form == "two-factor"

    def inputs(self) -> list[Scoped]:
        return [*self.members, *self.leading]

    def needs(self) -> tuple[Need, ...]:
        return tuple(table.need() for table in (*self.members, *self.leading))

    def awaited_anchor(self) -> Need | None:
        return self.members[-1].need() if self.anchor and self.freeze != "components" else None

    def quarterly_target(self) -> SeriesKey | None:
        return SeriesKey(self.anchor, "quarterly") if self.anchor else None

    def quarterly_evidence(self) -> tuple[Need, ...]:
        return tuple(need for need in self.needs() if need.key.frequency == "quarterly")

    def columns(self) -> tuple[Column, ...]:
        parts = {CONTRIBUTION + m.series: m.series for m in self.members} | self._own_parts()
        return (
            *_COLUMNS,
            *((_DEPTH,) if self.form == "two-factor" else ()),
            *(_quarter_columns(self.anchor_seasonal != "none") if self.anchor else ()),
            *(OUTLOOK_COLUMNS if self.leading else ()),
            *(
                Column(name, f"The part of growth due to {source}", "percentage points", "detail")
                for name, source in parts.items()
            ),
        )

    def _own_parts(self) -> dict[str, str]:
        parts = {REGIME: "the expected regime", TREND: "long-run growth"}
        if self.form == "two-factor":
            parts[CATCH_UP] = "later news about frozen months, under method 2"
        return parts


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
_DEPTH = Column("recession_depth", "In a recession, the level's fall since the peak", "percent")


def _quarter_columns(adjusted: bool) -> tuple[Column, ...]:
    seasons = "seasonally adjusted" if adjusted else "seasonally adjusted only if the anchor is"
    growth = f"The anchor's implied growth in the month's quarter, {seasons}"
    return (
        Column("quarter_growth", growth, "percent"),
        Column("quarter_growth_lower", "Lower end of the 90% band for the quarter", "percent"),
        Column("quarter_growth_upper", "Upper end of the 90% band for the quarter", "percent"),
    )
