"""The table of methods. A method is one generation of the arithmetic and of the freeze rule.

A running index keeps its method, and its vintages must verify for ever. So today's code is the
newest method, and each older one is listed here by what it did otherwise. A constant belongs to
the code that uses it: to change one, retire that step.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache, wraps
from importlib import import_module
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar

from conjuncture.core.series import Json


@dataclass(frozen=True)
class Fault:
    """A wrong answer that a method is known to give. It stays, since its numbers cannot change."""

    kind: str
    settings: Json
    """An index of that kind has the fault if it has these settings."""
    description: str


@dataclass(frozen=True)
class Method:
    defaults: Mapping[str, Json] = field(default_factory=dict)
    """By kind of index: the settings whose default is not today's."""
    retired: Mapping[str, str] = field(default_factory=dict)
    """By the name of a `step`: the module under `legacy` whose function of that name it runs."""
    faults: tuple[Fault, ...] = ()
    """What the analysts of its indexes are told."""


_LEVELS = {"max_wait": 1, "level": "free", "starts": "one"}
_RETIRED_BY_3 = {
    "require_supported": "method2.settings",
    "bridged": "method2.gaps",
    "two_factor_form": "method2.form",
    "damping": "method2.weights",
    "quiet_series": "method2.weights",
    "series_effects": "method2.seasons",
    "quarter_changes": "method2.seasons",
    "quarter_effects": "method2.seasons",
}
_FAULTS_OF_2 = (
    Fault(
        "markov-switching",
        {"form": "two-factor"},
        "It can miss a crash: with five or more monthly components, a large fall in only two of "
        "them is taken for an outlier, and the index may even rise.",
    ),
    Fault(
        "markov-switching",
        {"form": "two-factor"},
        "Worse news can lower the probability of recession: past a certain size, the further a "
        "component falls, the less it counts.",
    ),
)

METHODS = {
    1: Method(
        defaults={
            "markov-switching": {"max_wait": 1, "form": "robust", "freeze": "components"},
            "nieto-melo": _LEVELS,
            "leading": _LEVELS | {"band": "constant", "slowdowns": False},
            "reduced-rank": {
                "max_wait": 1,
                "weights": "latest",
                "cycle": "latest",
                "leading_levels": False,
            },
            "gdp-forecast": {"max_wait": 0, "carry_over": False, "bridge": False},
        },
        retired=_RETIRED_BY_3
        | {
            "require_supported": "method1.settings",
            "freeze_edge": "method1.lifecycle",
            "may_update": "method1.lifecycle",
            "problems_and_warnings": "method1.lifecycle",
            "doubts_new_values": "method1.lifecycle",
            "bridged": "method1.lifecycle",
            "markov_switching_model": "method1.markov_switching",
            "joint_fit": "method1.leading",
            "reported_months": "method1.gdp_forecast",
            "noted_origins": "method1.gdp_forecast",
        },
    ),
    2: Method(
        defaults={"markov-switching": {"freeze": "components"}},
        retired=_RETIRED_BY_3 | {"ignored_falls": "method2.ignored"},
        faults=_FAULTS_OF_2,
    ),
    3: Method(),
}
NEWEST = max(METHODS)


def known_faults(method: int, kind: str, settings: Json) -> list[str]:
    """Of an index with these stored settings."""
    return [
        fault.description
        for fault in METHODS[method].faults
        if fault.kind == kind and fault.settings.items() <= settings.items()
    ]


class _HasMethod(Protocol):
    @property
    def method(self) -> int: ...


First = TypeVar("First", bound=_HasMethod)
Rest = ParamSpec("Rest")
T = TypeVar("T")


def step(today: Callable[Concatenate[First, Rest], T]) -> Callable[Concatenate[First, Rest], T]:
    """Marks a function that an older method did otherwise. Its first argument has the `method`."""

    @wraps(today)
    def chosen(first: First, /, *rest: Rest.args, **named: Rest.kwargs) -> T:
        function = retired(first.method, today.__name__) or today
        return function(first, *rest, **named)

    return chosen


@cache
def retired(method: int, name: str) -> Any:
    """The function that `method` runs for a step. None if it runs today's."""
    module = METHODS[method].retired.get(name)
    return module and getattr(import_module(f"conjuncture.models.legacy.{module}"), name)
