"""The kinds of index. A new model is one package and one line here."""

from collections.abc import Mapping
from importlib import import_module
from typing import Annotated, Any, cast

from conjuncture.core.errors import InputError
from conjuncture.core.schemas import documented_as
from conjuncture.core.series import Json
from conjuncture.core.validation import suggestion
from conjuncture.models.contract import AnyModel, Study
from conjuncture.models.settings import ModelSettings

KINDS = {
    "markov-switching": "markov_switching",
    "nieto-melo": "nieto_melo",
    "leading": "leading",
    "reduced-rank": "reduced_rank",
    "gdp-forecast": "gdp_forecast",
}


def settings_class(kind: str) -> type[ModelSettings]:
    return cast(type[ModelSettings], _module(kind, "settings").Settings)


def model_of(settings: ModelSettings) -> AnyModel:
    """This imports the numerical libraries."""
    return cast(AnyModel, _module(settings.KIND, "model").model_for(settings))


def studies_of(kind: str) -> Mapping[str, Study[Any, Any]]:
    return cast(Mapping[str, Study[Any, Any]], _module(kind, "model").STUDIES)


def report_types() -> list[type]:
    return [report for kind in KINDS for report in _module(kind, "results").REPORTS]


def _module(kind: str, name: str) -> Any:
    if kind not in KINDS:
        raise InputError(
            f"model: there is no {kind!r}{suggestion(kind, KINDS)}; choose {', '.join(KINDS)}"
        )
    return import_module(f"conjuncture.models.kinds.{KINDS[kind]}.{name}")


StoredDetails = Annotated[Json, documented_as(*(_module(k, "results").Details for k in KINDS))]
"""A vintage's details, whatever its kind."""
