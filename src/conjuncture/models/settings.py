"""The settings that every kind of index has, and how they name its series and its columns."""

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Annotated, Any, ClassVar, Literal, Self, TypeVar

from pydantic import Field, PrivateAttr, field_validator, model_validator

from conjuncture.core.series import SeriesKey
from conjuncture.core.validation import Month, Strict, suggestion
from conjuncture.models import methods
from conjuncture.models.events import MAX_EVENTS, Event, Span

MAX_COMPONENTS = 200
CONTRIBUTION = "contribution."
"""Starts the name of each detail column that is a part of `growth`. The parts add up to it."""


@dataclass(frozen=True)
class Need:
    """A series that an index reads, and the stored series that help to make it."""

    key: SeriesKey
    logged: bool
    """Whether it enters in logs, so that a change of base or unit does no harm."""
    leads: bool = False
    """Whether it only feeds a forecast, and so says nothing of a month's own activity."""
    optional: bool = False
    """Whether the index runs without it. It then has no say in when a month freezes."""
    differenced: bool = True
    deflator: SeriesKey | None = None
    splice: tuple[SeriesKey, ...] = ()
    """Its predecessors, nearest first."""
    since: int = 0
    """The sample's first month. A seam or a price before it does not matter."""
    events: tuple[Span, ...] = ()
    """Those that bear on any of its sources."""

    @property
    def sources(self) -> tuple[SeriesKey, ...]:
        return (self.key, *self.splice, *([self.deflator] if self.deflator else []))


@dataclass(frozen=True)
class Scope:
    """The settings of an index that apply to each of its series."""

    sample_start: str | None = None
    holidays: str | None = None
    method: int = methods.NEWEST
    events: tuple[Event, ...] = ()
    peers: tuple[Need, ...] = ()
    """The monthly components, which tell what a series would have done without a break."""

    def judged(self, need: Need) -> Need:
        """`need` with its events."""
        spans = (
            event.on(key)
            for event in self.events
            for key in need.sources
            if event.bears_on(key, key == need.deflator, need.differenced)
        )
        return replace(need, events=tuple(spans)) if self.events else need


class Scoped(Strict):
    """A table of a definition that names a series. The settings that hold it give it a scope."""

    _scope: Scope = PrivateAttr(Scope())

    @property
    def scope(self) -> Scope:
        return self._scope

    @property
    def method(self) -> int:
        return self._scope.method


Table = TypeVar("Table", bound=Scoped)


@dataclass(frozen=True)
class Column:
    name: str
    description: str
    unit: str
    kind: Literal["published", "detail", "revised"] = "published"
    """Published and detail columns freeze, and detail is served only on request. A revised
    column uses later data (a two-sided trend, an outcome), so only the revised view has it."""
    chained_from: str | None = None
    """For a level: the column of percent changes from which its frozen values are chained."""
    outcome_of: str | None = None
    """For a revised column: the published forecast whose outcome it holds, on the same row."""
    horizon: int | None = None
    """For a forecast: how far ahead it looks, in the periods of what it forecasts."""


class ModelSettings(Strict, ABC):
    """A definition's settings that belong to its model."""

    KIND: ClassVar[str]
    """What a definition gives as its `model`."""
    LEAST_MONTHS: ClassVar[int] = 48
    """The fewest monthly changes of a component on which the model can be estimated."""
    CUTS_ITS_OWN_SAMPLE: ClassVar[bool] = False
    """Whether the model applies `sample_start` itself, to series that it has read whole."""

    _scope: Scope = PrivateAttr(Scope())

    method: int = Field(default=methods.NEWEST, ge=1, le=methods.NEWEST)
    """The generation of the arithmetic and of the freeze rule. A new index takes the newest."""
    lag_days: dict[str, Annotated[int, Field(ge=-92, le=366)]] = Field(default_factory=dict)
    """By series: the days from the end of a period to its release. By default they are learned."""
    grace_days: int = Field(default=45, ge=0, le=366)
    """How long after its usual day a series is late, and a month freezes without it."""
    max_wait: int | None = Field(default=None, ge=0, le=24)
    """If set, a month freezes once any component has reported a month this much later."""
    sample_start: Month | None = None
    """No value before this month is used."""
    holidays: str | None = None
    """A country's code. Seasonal adjustment then allows for its working days and moving feasts."""
    event: tuple[Event, ...] = Field(default=(), max_length=MAX_EVENTS)
    """Strikes, breaks and wrong values. They change no frozen value, and need no estimation."""

    @field_validator("holidays")
    @classmethod
    def _country_code(cls, given: str | None) -> str | None:
        if given is not None and not re.fullmatch(r"[A-Z]{2,3}(-[A-Za-z0-9 ]{1,40})?", given):
            raise ValueError(f"{given!r:.60} is not a country's code in capitals, such as 'IL'")
        return given

    @model_validator(mode="before")
    @classmethod
    def _defaults_of_its_method(cls, given: Any) -> Any:
        numbers = list(methods.METHODS)
        if not isinstance(given, dict) or given.get("method") not in numbers:
            return given
        return methods.METHODS[given["method"]].defaults.get(cls.KIND, {}) | given

    @model_validator(mode="after")
    def _suits_its_method(self) -> Self:
        require_supported(self)
        return self

    @model_validator(mode="after")
    def _has_the_series_it_names(self) -> Self:
        names = [key.name for key in self.keys()]
        named = {"lag_days": list(self.lag_days)}
        named |= {f"event {n}": list(event.series or ()) for n, event in enumerate(self.event, 1)}
        for place, given in named.items():
            for name in (name for name in given if name not in names):
                raise ValueError(f"{place}: the index has no {name!r}{suggestion(name, names)}")
        return self

    @model_validator(mode="after")
    def _share_the_scope(self) -> Self:
        start = None if self.CUTS_ITS_OWN_SAMPLE else self.sample_start
        self._scope = Scope(start, self.holidays, self.method, self.event)
        if self.event:
            coincident = (n for n in self.needs() if not n.leads and n.key.frequency == "monthly")
            self._scope = replace(self._scope, peers=tuple(map(self._scope.judged, coincident)))
        for name, value in self:
            if isinstance(value, tuple) and all(isinstance(each, Scoped) for each in value):
                self.__dict__[name] = tuple(map(self.scoped, value))
        return self

    def scoped(self, table: Table) -> Table:
        """A copy to which the settings of the whole index apply."""
        copy = table.model_copy()
        copy._scope = self._scope
        return copy

    def scoped_tables(self) -> list[Scoped]:
        """The components, and every other table that names a series."""
        lists = (value for _, value in self if isinstance(value, tuple))
        return [table for tables in lists for table in tables if isinstance(table, Scoped)]

    def inputs(self) -> list[Scoped]:
        """Those tables, and the one that a setting such as `anchor` stands for."""
        return self.scoped_tables()

    def has_the_model_of(self, other: "ModelSettings") -> bool:
        """Whether an estimation for `other` serves these settings too."""
        ours, theirs = (one.model_dump(exclude={"event"}) for one in (self, other))
        return type(self) is type(other) and ours == theirs

    @abstractmethod
    def needs(self) -> tuple[Need, ...]: ...

    @abstractmethod
    def columns(self) -> tuple[Column, ...]: ...

    def keys(self) -> tuple[SeriesKey, ...]:
        """Every stored series that the index reads, deflators and predecessors included."""
        return tuple(dict.fromkeys(key for need in self.needs() for key in need.sources))

    def required(self) -> tuple[Need, ...]:
        return tuple(need for need in self.needs() if not need.optional)

    def quarterly_evidence(self) -> tuple[Need, ...]:
        """The quarterly series that a month's own figures rest on, so that a slip would freeze."""
        return ()

    def awaited_anchor(self) -> Need | None:
        """The quarterly series that a month also waits for, so that whole quarters freeze."""
        return None

    def quarterly_target(self) -> SeriesKey | None:
        """The quarterly series whose growth the index implies or forecasts."""
        return None

    @property
    def sees_crashes(self) -> bool:
        """Whether it is sure of recession in a single month only when the series fall together."""
        return False

    def required_keys(self) -> tuple[SeriesKey, ...]:
        """The stored series without which the index cannot run."""
        return tuple(dict.fromkeys(key for need in self.required() for key in need.sources))


@methods.step
def require_supported(settings: ModelSettings) -> None:
    """Raises ValueError for a setting that is newer than the method. The newest has them all."""
