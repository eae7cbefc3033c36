"""The long work that each kind of index offers. This imports the numerical libraries."""

from typing import Any

from conjuncture.models import registry
from conjuncture.models.contract import Study
from conjuncture.models.review.study import ReviewStudy
from conjuncture.models.selection.screening.sets import CompareSets
from conjuncture.models.selection.screening.study import Screen


def offered(kind: str) -> dict[str, Study[Any, Any]]:
    """By name: the model's own studies, and those that serve every kind."""
    shared: dict[str, Study[Any, Any]] = {
        "review": ReviewStudy(),
        "screen": Screen(),
        "compare-sets": CompareSets(),
    }
    return {**registry.studies_of(kind), **shared}
