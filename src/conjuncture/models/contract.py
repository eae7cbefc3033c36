"""What a kind of index must provide to get the life cycle, the storage and the routes.

A kind is a package with two modules. `settings.py` has a `Settings` class and imports nothing
heavy, because the API reads it. `model.py` has `MODEL`, and is imported only when a model runs.

Everything typed `Json` is stored and read back, so it holds only plain lists, dicts, strings,
finite numbers and None, and a later release must still read it. Key order is not kept.
Every method is deterministic, and raises InputError for data that it cannot use.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, Generic, Literal, Self, TypeVar

from pydantic import Field, model_validator

from conjuncture.core.series import Dataset, Floats, Json, SeriesKey
from conjuncture.core.validation import Strict, suggestion
from conjuncture.models.history import History

MAX_COMPONENTS = 200
NEWEST_METHOD = 2
CONTRIBUTION = "contribution."
"""Starts the name of each detail column that is a part of `growth`. The parts add up to it."""


@dataclass(frozen=True)
class Need:
    """A series that an index reads."""

    key: SeriesKey
    logged: bool
    """Whether it enters in logs, so that a change of base or unit does no harm."""
    leads: bool = False
    """Whether it only feeds a forecast, and so says nothing of a month's own activity."""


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

    METHOD_1_DEFAULTS: ClassVar[Json] = {"max_wait": 1}
    """The settings whose default differs under method 1."""

    method: int = Field(default=NEWEST_METHOD, ge=1, le=NEWEST_METHOD)
    """The generation of the arithmetic and of the freeze rule. A new index takes the newest."""
    lag_days: dict[str, Annotated[int, Field(ge=-92, le=366)]] = Field(default_factory=dict)
    """By series: the days from the end of a period to its release. By default they are learned."""
    grace_days: int = Field(default=45, ge=0, le=366)
    """How long after its usual day a series is late, and a month freezes without it."""
    max_wait: int | None = Field(default=None, ge=0, le=24)
    """If set, a month freezes once any component has reported a month this much later."""

    @model_validator(mode="before")
    @classmethod
    def _defaults_of_its_method(cls, given: Any) -> Any:
        first = isinstance(given, dict) and given.get("method") == 1
        return cls.METHOD_1_DEFAULTS | given if first else given

    @model_validator(mode="after")
    def _can_freeze(self) -> Self:
        if self.method == 1 and self.max_wait is None:
            raise ValueError("max_wait: method 1 needs a number of months")
        names = [key.name for key in self.keys()]
        for name in self.lag_days.keys() - names:
            raise ValueError(f"lag_days: the index has no {name!r}{suggestion(name, names)}")
        return self

    @abstractmethod
    def needs(self) -> tuple[Need, ...]: ...

    @abstractmethod
    def columns(self) -> tuple[Column, ...]: ...

    def keys(self) -> tuple[SeriesKey, ...]:
        return tuple(dict.fromkeys(need.key for need in self.needs()))


@dataclass(frozen=True)
class Estimate:
    parameters: Json
    diagnostics: Json
    """For analysts: estimates with standard errors, tests, and the record of every start."""
    converged: bool
    problems: tuple[str, ...] = ()
    """Why it must not be adopted unless someone insists, each with what to try."""
    warnings: tuple[str, ...] = ()
    """What a reader should know, although the estimate can be used."""


@dataclass(frozen=True)
class Reading:
    """What one data set and one parameter set say about every month up to the data's edge."""

    start: int
    """The month of the first row. A forecast stands in the row of the month it was made from."""
    columns: Mapping[str, Floats]
    """One array for each of the settings' columns, all of one length. NaN is no value."""
    details: Json = field(default_factory=dict)
    """Small results about the edge, kept with the vintage: an outlook, weights, tests."""

    @property
    def stop(self) -> int:
        return self.start + len(next(iter(self.columns.values())))


S = TypeVar("S", bound=ModelSettings)
Opts = TypeVar("Opts", bound=Strict)


@dataclass(frozen=True)
class Brief(Generic[S, Opts]):
    """What a study works from."""

    settings: S
    options: Opts
    history: History
    refit_months: int | None
    """The definition's months between re-estimations; None for never."""


class Study(ABC, Generic[S, Opts]):
    """Long work that publishes nothing, in parts that may run on different workers."""

    options: type[Opts]

    def split(self, brief: Brief[S, Opts]) -> list[Json]:
        """At most a few dozen parts. The same parts whatever the number of workers."""
        return [{}]

    @abstractmethod
    def run(self, brief: Brief[S, Opts], part: Json) -> Json: ...

    def combine(self, brief: Brief[S, Opts], results: list[Json]) -> Json:
        """The report, from the parts' results in the order of `split`."""
        return results[0]


class Model(ABC, Generic[S]):
    studies: Mapping[str, Study[S, Any]]
    """By name. Every kind has a "backtest"."""

    @abstractmethod
    def estimate(self, settings: S, data: Dataset, previous: Json | None) -> Estimate:
        """Fit the model. `previous` holds the parameters last estimated with these settings."""

    def update(self, settings: S, data: Dataset, estimated: Json, carried: Json | None) -> Json:
        """The parameters for this month's run, complete in themselves; the vintage stores them.

        `carried` is what the last run returned, if it ran on the same estimation.
        """
        return estimated

    def hand_over(self, estimated: Json, last: Json) -> Json:
        """A new estimation's parameters, with whatever of the `last` run's must outlive it."""
        return estimated

    def note_open_months(
        self, settings: S, data: Dataset, parameters: Json, first: int | None
    ) -> Json:
        """A run's parameters, for a model that must know that months from `first` are not frozen.

        `first` is None while no month is.
        """
        return parameters

    def awaited(self, settings: S, parameters: Json) -> tuple[SeriesKey, ...]:
        """The monthly series that a month waits for before it freezes."""
        return tuple(key for key in settings.keys() if key.frequency == "monthly")

    @abstractmethod
    def evaluate(self, settings: S, data: Dataset, parameters: Json) -> Reading:
        """Run with fixed parameters from `update`, on any data: older, newer or hypothetical."""
