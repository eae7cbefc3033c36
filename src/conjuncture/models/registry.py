"""The kinds of index. A new model is one package and one line here."""

from importlib import import_module
from typing import Any, cast

from conjuncture.core.errors import InputError
from conjuncture.core.validation import suggestion
from conjuncture.models.contract import Model, ModelSettings

KINDS = {
    "markov-switching": "markov_switching",
    "nieto-melo": "nieto_melo",
    "leading": "leading",
    "reduced-rank": "reduced_rank",
    "gdp-forecast": "gdp_forecast",
}


def settings_class(kind: str) -> type[ModelSettings]:
    return cast(type[ModelSettings], _module(kind, "settings").Settings)


def load(kind: str) -> Model[Any]:
    """The model itself. This imports the numerical libraries."""
    return cast(Model[Any], _module(kind, "model").MODEL)


def model_of(settings: ModelSettings) -> Model[Any]:
    """The model to which `settings` belong."""
    return load(next(kind for kind in KINDS if type(settings) is settings_class(kind)))


def _module(kind: str, name: str) -> Any:
    if kind not in KINDS:
        raise InputError(
            f"model: there is no {kind!r}{suggestion(kind, KINDS)}; choose {', '.join(KINDS)}"
        )
    return import_module(f"conjuncture.models.kinds.{KINDS[kind]}.{name}")
