"""What a definition of a reduced-rank index pair may say."""

from dataclasses import replace
from typing import ClassVar, Literal, Self

from pydantic import Field, model_validator

from conjuncture.core.validation import Month, Strict, suggestion
from conjuncture.models.settings import CONTRIBUTION, Column, ModelSettings, Need
from conjuncture.models.tools.forecasting.indicator import Indicator
from conjuncture.models.tools.preparation.component import require_distinct

MAX_SYSTEM = 12
"""The series in one VAR. Johansen's critical values are tabulated no further."""
CYCLE = "cycle."
_LEADING_LEVELS = (
    Column("leading_level", "The leading index", "index", chained_from="leading"),
    Column("long_leading_level", "The long leading index", "index", chained_from="long_leading"),
    Column("leading_cycle", "The cycle that is expected in the next month", "percent"),
)


class Member(Indicator):
    """A series, and its part in the pair."""

    role: Literal["coincident", "leading", "candidate"] = "coincident"
    """A candidate becomes a leading series if the stepwise search chooses it."""

    @model_validator(mode="after")
    def _transform_suits_role(self) -> Self:
        if "second" in self.transform:
            raise ValueError(f"transform: the VAR takes one difference, not {self.transform!r}")
        if self.role == "coincident" and self.transform == "log-level":
            raise ValueError('transform: a coincident series enters as a change: "log-difference"')
        return self


class Restriction(Strict):
    """The weights of the named series, times these numbers, add up to zero."""

    coincident: dict[str, float] = Field(default_factory=dict)
    """Numbers for weights in the coincident index."""
    leading: dict[str, float] = Field(default_factory=dict)
    """Numbers for weights in the leading index."""


class Settings(ModelSettings):
    """Coincident and leading indexes from the common features of a cointegrated VAR."""

    LEAST_MONTHS: ClassVar[int] = 60
    CUTS_ITS_OWN_SAMPLE: ClassVar[bool] = True
    KIND: ClassVar[str] = "reduced-rank"

    component: tuple[Member, ...] = Field(min_length=2, max_length=60)
    """The coincident series, the leading ones, and candidates for leading ones."""
    order: int | None = Field(default=None, ge=3, le=13)
    """The order p of the VAR in levels. By default BIC chooses it, from 3 to 7."""
    rank: int | None = Field(default=None, ge=0, lt=MAX_SYSTEM)
    """The number of cointegrating relations. By default Johansen's trace test chooses it."""
    pairs: int | None = Field(default=None, ge=1, le=MAX_SYSTEM)
    """The number of index pairs, of which the optimal one is published. By default it is tested."""
    significance: float = Field(default=0.05, gt=0, le=0.5)
    """The level of the tests for index pairs and restrictions."""
    restriction: tuple[Restriction, ...] = Field(default=(), max_length=2 * MAX_SYSTEM)
    """Linear restrictions on the weights."""
    restrict: Literal["all-pairs", "optimal-pair"] = "all-pairs"
    """Where there are several pairs: which of them the restrictions bind."""
    negative_weights: Literal["excluded", "allowed"] = "excluded"
    """Whether a series is left out of the coincident index when its weight would be negative."""
    fallback: Literal["equal-weights", "nearest-pair"] = "equal-weights"
    """What is published when the tests find no pair or its weights are unstable."""
    weights: Literal["steadied", "latest"] = "steadied"
    """Whether a new estimation moves the coincident weights part of the way, or all of it."""
    cycle: Literal["linked", "latest"] = "linked"
    """Whether published cycles go on from their last frozen values, or may jump."""
    horizon: int = Field(default=6, ge=2, le=24)
    """How many months ahead the long leading index looks."""
    long_leading: Literal["single-equation", "factor-form"] = "single-equation"
    """How it is made: by the paper's equation 22, or by iterating its equation 21."""
    leading_levels: bool = True
    """Whether the leading indexes' levels and the leading cycle are published."""
    extremes: Literal["bounded", "kept"] = "bounded"
    """Whether the VAR sees extreme changes cut off. Growth shows their full size either way."""
    sample_start: Month | None = None
    """The first month to use."""
    sample_end: Month | None = None
    """The last month on which to estimate."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        require_distinct(self.component)
        if not self.coincident:
            raise ValueError('component: at least one series needs role = "coincident"')
        if (count := sum(member.role != "candidate" for member in self.component)) > MAX_SYSTEM:
            raise ValueError(
                f"component: the VAR holds at most {MAX_SYSTEM} series, not {count}: give the "
                'others role = "candidate"'
            )
        if self.sample_start and self.sample_end and self.sample_end <= self.sample_start:
            raise ValueError("sample_end must come after sample_start")
        for number, restriction in enumerate(self.restriction, 1):
            self._check(restriction, f"restriction {number}")
        return self

    def _check(self, restriction: Restriction, place: str) -> None:
        if not any([*restriction.coincident.values(), *restriction.leading.values()]):
            raise ValueError(
                f"{place} restricts nothing: name a series, with a number other than 0"
            )
        for names, known, kind in (
            (restriction.coincident, self.coincident, "coincident series"),
            (restriction.leading, [member.series for member in self.component], "component"),
        ):
            for name in sorted(set(names) - set(known)):
                raise ValueError(f"{place}: {name!r} is not a {kind}{suggestion(name, known)}")

    @property
    def coincident(self) -> list[str]:
        return [member.series for member in self.component if member.role == "coincident"]

    def members(self) -> dict[str, Member]:
        """By name, with the coincident series first. For those, `auto` is the log difference."""
        named = {member.series: member for member in self.component}
        for name in self.coincident:
            if named[name].transform == "auto":
                named[name] = named[name].model_copy(update={"transform": "log-difference"})
        return {name: named[name] for name in self.coincident} | named

    def needs(self) -> tuple[Need, ...]:
        return tuple(
            replace(m.need(), leads=m.series not in self.coincident) for m in self.component
        )

    def columns(self) -> tuple[Column, ...]:
        later = f"{self.horizon} months later"
        return (
            Column("growth", "Change in the coincident index on the month before", "percent"),
            Column("level", "The coincident index", "index", chained_from="growth"),
            Column("leading", "Growth expected in the next month", "percent", horizon=1),
            Column("long_leading", f"Growth expected {later}", "percent", horizon=self.horizon),
            Column("cycle", "The index's distance from its Beveridge-Nelson trend", "percent"),
            *(_LEADING_LEVELS if self.leading_levels else ()),
            Column("trend", "The index's Beveridge-Nelson trend", "index", "revised"),
            Column("outcome", "Growth a month later", "percent", "revised", outcome_of="leading"),
            Column(
                "long_outcome", f"Growth {later}", "percent", "revised", outcome_of="long_leading"
            ),
            *(column for member in self.component for column in _details(member)),
        )


def _details(member: Member) -> tuple[Column, ...]:
    if member.role != "coincident":
        return ()
    name, unit = member.series, "percent" if member.logged else "the series' own"
    return (
        Column(
            CONTRIBUTION + name, f"The part of growth due to {name}", "percentage points", "detail"
        ),
        Column(CYCLE + name, f"The Beveridge-Nelson cycle of {name}", unit, "detail"),
    )
