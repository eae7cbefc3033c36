"""What a kind of index must provide to get the life cycle, the storage and the routes.

A kind is a package under `kinds/` with three modules. `settings.py` has a `ModelSettings`.
`results.py` has the types of what it publishes: `Details`, and its studies' `REPORTS`. These two
import nothing heavy, because the API reads them. `model.py` has `model_for(settings)`, and
`STUDIES` by name, among them a "backtest". It is imported only when a model runs.

A model's parameters and carried state are dataclasses. They are stored through `core.documents`,
and every later release must still read them. Whatever is typed `Json` holds only plain lists,
dicts, strings, finite numbers and None, and its key order is not kept.
Every function is deterministic, and raises InputError for data that it cannot use.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, NamedTuple, TypeVar

from conjuncture.core.documents import from_json, to_json
from conjuncture.core.series import Dataset, Floats, Json, SeriesKey
from conjuncture.core.validation import Strict
from conjuncture.models.events import LONGEST
from conjuncture.models.history import History
from conjuncture.models.settings import ModelSettings

FROZEN_SEEN = LONGEST
"""A run is shown this many of the last frozen months: all those of a distortion."""

S = TypeVar("S", bound=ModelSettings)
P = TypeVar("P")
"""A model's parameters."""
C = TypeVar("C")
"""What else a model carries from one run to the next. Most carry None."""


Values = dict[str, float | None]
"""A month's, by column."""


class Row(NamedTuple):
    """A month as it is published."""

    period: int
    values: Values


def first_open(frozen: Sequence[Row]) -> int | None:
    return frozen[-1].period + 1 if frozen else None


class Checkpoint(NamedTuple):
    """Where an estimation or a run leaves a model."""

    parameters: Any
    state: Any = None

    def document(self) -> Json:
        """As it is stored, with the keys of both parts side by side."""
        return to_json(self.parameters) | (to_json(self.state) if self.state else {})


@dataclass(frozen=True)
class Estimate(Generic[P]):
    parameters: P
    diagnostics: Json
    """For analysts: estimates with standard errors, tests, and the record of every start."""
    converged: bool
    problems: tuple[str, ...] = ()
    """Why it must not be adopted unless someone insists, each with what to try."""
    warnings: tuple[str, ...] = ()
    """What a reader should know, although the estimate can be used."""
    state: Any = None
    """What an index's first run starts from."""

    @property
    def checkpoint(self) -> Checkpoint:
        return Checkpoint(self.parameters, self.state)


@dataclass(frozen=True)
class Reading:
    """What one data set and one parameter set say about every month up to the data's edge."""

    start: int
    """The month of the first row. A forecast stands in the row of the month it was made from."""
    columns: Mapping[str, Floats]
    """One array for each of the settings' columns, all of one length. NaN is no value."""
    details: Mapping[str, Any] = field(default_factory=dict)
    """Small results about the edge, kept with the vintage: the `Details` of its results.py."""
    linked: tuple[str, ...] = ()
    """Columns that are published from their last frozen value on, so that new parameters or
    revisions make no jump. The gap to this reading's own values fades."""
    state: Any = None
    """What the next run is to carry, if the evaluation has changed it."""
    running: Mapping[str, Callable[[Values, Values], float]] = field(default_factory=dict)
    """Columns that are published as a function of the month before, as published, and the month."""
    undistorted: Floats | None = None
    """The column `growth` as it would be without the distortions, if there are any."""

    @property
    def underlying_growth(self) -> Floats:
        """What forecasts go on from."""
        return self.columns["growth"] if self.undistorted is None else self.undistorted

    @property
    def stop(self) -> int:
        return self.start + len(next(iter(self.columns.values())))


@dataclass(frozen=True)
class Preparation:
    """What an estimation settled about the series themselves. Both are by series."""

    effects: Mapping[str, list[float]]
    transforms: Mapping[str, str] = field(default_factory=dict)
    """For those that left their `transform` to it."""

    def __or__(self, other: "Preparation") -> "Preparation":
        return Preparation(
            {**self.effects, **other.effects}, {**self.transforms, **other.transforms}
        )


@dataclass(frozen=True)
class Surprise:
    """A series' new periods, as the model reads them: deflated and seasonally adjusted."""

    first_period: str
    last_period: str
    measure: Literal["percent", "change", "value"]
    """The percent change over those periods, the change, or for a rate its mean."""
    actual: float
    expected: float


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
    def run(self, brief: Brief[S, Opts], part: Json) -> Mapping[str, Any]: ...

    def combine(self, brief: Brief[S, Opts], results: list[Json]) -> Mapping[str, Any]:
        """The report, from the parts' results in the order of `split`."""
        return results[0]


class Model(ABC, Generic[S, P, C]):
    parameters_type: type[P]
    state_type: type[C] | None = None

    def checkpoint(self, document: Json) -> Checkpoint:
        """The reverse of `Checkpoint.document`."""
        return Checkpoint(from_json(self.parameters_type, document), self.state(document))

    def state(self, document: Json) -> C | None:
        """Of a run that may have had other settings, and so parameters of another type."""
        return None if self.state_type is None else from_json(self.state_type, document)

    @abstractmethod
    def estimate(self, settings: S, data: Dataset, previous: P | None) -> Estimate[P]:
        """Fit the model. `previous` holds the parameters last estimated with these settings."""

    def update(self, settings: S, data: Dataset, parameters: P, state: C | None = None) -> P:
        """The parameters for this month's run, from those of the last run or a new estimation."""
        return parameters

    def can_carry(self, settings: S, state: C) -> bool:
        """Whether the state of a run on another estimation, and maybe other settings, holds."""
        return True

    def carry(
        self, settings: S, data: Dataset, parameters: P, state: C, frozen: Sequence[Row]
    ) -> C:
        """The last run's state for this one. `frozen` has the last frozen months, if any."""
        return state

    def awaited(self, settings: S, parameters: P) -> tuple[SeriesKey, ...]:
        """The needs that a month waits for before it freezes. Each brings its deflator."""
        return tuple(need.key for need in settings.required() if need.key.frequency == "monthly")

    @abstractmethod
    def evaluate(
        self, settings: S, data: Dataset, parameters: P, state: C | None = None
    ) -> Reading:
        """Run with fixed parameters, on any data: older, newer or hypothetical."""

    @abstractmethod
    def preparation(self, settings: S, parameters: P) -> Preparation:
        """For showing each series as the model reads it."""

    def surprises(
        self, settings: S, old: Dataset, new: Dataset, parameters: P
    ) -> dict[str, Surprise]:
        """By series: what `new` adds to `old`, which has empty periods there. Optional."""
        return {}

    def for_fixed_data(self) -> "Model[S, P, C]":
        """The model for many runs with the same settings and data, which may share their work."""
        return self


AnyModel = Model[Any, Any, Any]
