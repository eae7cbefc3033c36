"""From the ranked table to a definition of a leading index."""

from collections.abc import Sequence
from typing import Any

from conjuncture.core import periods
from conjuncture.core.series import Floats, Json, Series
from conjuncture.models import methods
from conjuncture.models.contract import Brief
from conjuncture.models.kinds.leading.settings import HORIZON, LeadingSeries
from conjuncture.models.kinds.nieto_melo import settings as coincident
from conjuncture.models.selection import measures
from conjuncture.models.selection.screening.candidate import standardised, stationary
from conjuncture.models.selection.screening.options import ScreenOptions
from conjuncture.models.settings import ModelSettings
from conjuncture.models.tools.arrays import lagged
from conjuncture.models.tools.preparation.component import Component

_ALIKE = 0.6
_LATEST = 2
"""The paper's limit on how many months a series may trail."""
_COMPONENTS = 4
_CHANGES = ("log-difference", "difference", "rate")


def has_growth(settings: ModelSettings) -> bool:
    return any(column.name == "growth" for column in settings.columns())


def components_of(settings: ModelSettings) -> list[Json]:
    """The coincident series of an index of any kind, as tables for a leading index."""
    members = getattr(settings, "component", ()) if has_growth(settings) else ()
    tables = []
    for member in members:
        if getattr(member, "role", "coincident") == "coincident":
            table = member.model_dump(include=set(Component.model_fields), exclude_defaults=True)
            if table.get("transform") not in _CHANGES:
                table.pop("transform", None)
            tables.append(table)
    return tables[: coincident.MAX_COINCIDENT]


def propose(
    brief: Brief[Any, ScreenOptions], rows: Sequence[Json], reference: Series
) -> Json | None:
    """None if no series leads, or if fewer than two are coincident."""
    timely = [r for r in rows if periods.month(r["last_month"]) >= reference.stop - 1 - _LATEST]
    components = [] if brief.options.reference else components_of(brief.settings)
    inherited = {}
    if len(components) < 2:
        components = _coincident(timely)
    elif isinstance(brief.settings, coincident.Settings):
        shared = set(coincident.Settings.model_fields) - {"component"}
        # The proposal is a new index, so takes the newest method.
        older = methods.METHODS[brief.settings.method].defaults.get(brief.settings.KIND, {})
        shared -= {"method", *older}
        inherited = brief.settings.model_dump(include=shared, exclude_defaults=True)
    taken = {table["series"] for table in components}
    leading = [r for r in timely if r["timing"] == "leading" and r["series"] not in taken]
    if not leading or len(components) < 2:
        return None
    return {
        "id": brief.options.id,
        "model": "leading",
        **inherited,
        "component": components,
        "leading": [
            i.model_dump(exclude_defaults=True) for i in _varied(brief, leading, reference)
        ],
    }


def _coincident(rows: Sequence[Json]) -> list[Json]:
    plain = [r for r in rows if r["transform"] in _CHANGES and not r["yearly"]]
    fitting = [r for r in plain if r["timing"] == "coincident"]
    closest = sorted(fitting, key=lambda row: -abs(row["peak_correlation"]))[:_COMPONENTS]
    return [
        {"series": r["series"], "transform": r["transform"], "invert": r["peak_correlation"] < 0}
        for r in closest
    ]


def _varied(
    brief: Brief[Any, ScreenOptions], rows: Sequence[Json], reference: Series
) -> list[LeadingSeries]:
    """Down the ranking, passing over a series whose six-month mean moves like a chosen one's."""
    asked = {indicator.series: indicator for indicator in brief.options.candidates}
    chosen: dict[LeadingSeries, Floats] = {}
    for row in rows:
        given = asked.get(row["series"], LeadingSeries(series=row["series"]))
        indicator = given.model_copy(update={name: row[name] for name in ("transform", "yearly")})
        _, series = stationary(indicator, brief.history.latest(indicator.need().sources))
        shared = Series(
            series.key, reference.start, series.between(reference.start, reference.stop)
        )
        path = lagged(standardised(shared, brief.options), HORIZON).mean(axis=1)
        if not any(abs(measures.correlation(path, other)) > _ALIKE for other in chosen.values()):
            chosen[indicator] = path
        if len(chosen) == brief.options.size:
            break
    return list(chosen)
