"""Comparing sets of leading series by the models that they give (Tables E1 and E2)."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from conjuncture.core.errors import InputError
from conjuncture.core.series import Json
from conjuncture.core.validation import Strict, validated
from conjuncture.models.contract import Brief, Study
from conjuncture.models.kinds.leading.model import Leading
from conjuncture.models.kinds.leading.settings import HORIZON, MAX_LEADING, Settings
from conjuncture.models.kinds.nieto_melo import settings as coincident
from conjuncture.models.selection.screening.candidate import tamed
from conjuncture.models.selection.screening.comovement import correlogram
from conjuncture.models.selection.screening.options import Indicators
from conjuncture.models.selection.screening.proposal import components_of
from conjuncture.models.selection.screening.results import (
    FailedSet,
    SetComparison,
    SetFigures,
    TriedSet,
)


class LeadingSet(Strict):
    leading: Indicators = Field(min_length=1, max_length=MAX_LEADING)
    cutoff: int | None = None
    """Of the low-pass filter, if not the index's."""


_Listed = BeforeValidator(lambda given: given if isinstance(given, dict) else {"leading": given})


class SetOptions(Strict):
    sets: tuple[Annotated[LeadingSet, _Listed], ...] = Field(default=(), max_length=48)
    """Lists of names, or tables. By default a leading index's own set, whole and less each one."""


class CompareSets(Study[Any, SetOptions]):
    options = SetOptions

    def split(self, brief: Brief[Any, SetOptions]) -> list[Json]:
        rivals = _rivals(brief)
        # This refuses a name that no release holds, before any work is done.
        brief.history.latest(key for settings in rivals for key in settings.keys())
        return [{"set": number} for number in range(1, len(rivals) + 1)]

    def run(self, brief: Brief[Any, SetOptions], part: Json) -> Mapping[str, Any]:
        settings = _rivals(brief)[part["set"] - 1]
        names = ", ".join(settings.leading_names)
        row = TriedSet(set=part["set"], leading=names, cutoff=settings.cutoff)
        try:
            return {**row, **_figures(settings, brief)}
        except InputError as error:
            return FailedSet(**row, problem=str(error))

    def combine(self, brief: Brief[Any, SetOptions], results: list[Json]) -> SetComparison:
        rows = [row for row in results if "problem" not in row]
        failed = [row for row in results if "problem" in row]
        if not rows:
            raise InputError(f"no set gave a model: {failed[0]['problem']}")
        _rank(rows, "aic_rank", lambda row: row["aic"])
        _rank(rows, "correlation_rank", lambda row: (-row["peak_lead"], -row["peak_correlation"]))
        _rank(rows, "rank", lambda row: row["rolling_rmsfe"])
        return {"sets": sorted(rows, key=lambda row: row["rank"]), "failed": failed}


def _rivals(brief: Brief[Any, SetOptions]) -> list[Settings]:
    given = brief.settings
    own = given.leading if isinstance(given, Settings) else ()
    whole_and_less_one = [own, *(own[:i] + own[i + 1 :] for i in range(len(own)))]
    sets = brief.options.sets or [LeadingSet(leading=each) for each in whole_and_less_one if each]
    if not sets:
        raise InputError('sets: name the sets to compare, as in [["PERMIT"], ["PERMIT", "AWHMAN"]]')
    if isinstance(given, coincident.Settings):
        base = given.model_dump()
    else:
        base = {"component": components_of(given)}
    # A bare name that the index already has keeps the index's transform.
    known = {indicator.series: indicator for indicator in own}
    rivals = []
    for number, each in enumerate(sets, 1):
        leading = [
            known.get(i.series, i) if len(i.model_fields_set) == 1 else i for i in each.leading
        ]
        asked = each.model_dump(exclude_none=True) | {"leading": leading}
        rivals.append(validated(Settings, base | asked, f"set {number}"))
    return rivals


def _figures(settings: Settings, brief: Brief[Any, SetOptions]) -> Json:
    data = brief.history.latest(settings.keys())
    estimate = Leading().estimate(settings, data, None)
    if estimate.problems:
        raise InputError(" ".join(estimate.problems))
    found = estimate.diagnostics
    columns = Leading().evaluate(settings, data, estimate.parameters).columns
    tests = [found["residuals"][name] for name in settings.leading_names]
    realised, forecast = (
        tamed(columns[name][-settings.window :]) for name in ("realised", "leading")
    )
    crossed = correlogram(realised, forecast, range(-HORIZON, HORIZON + 1)).correlations
    lead = max(crossed, key=crossed.__getitem__)
    figures: SetFigures = {
        "parameters": found["parameter_count"],
        "aic": found["aic"],
        "cusum_of_squares_failures": sum(not t["cusum_of_squares"]["passed"] for t in tests if t),
        "rolling_rmsfe": min(tried["rmsfe"] for tried in found["rolling_errors"]),
        "peak_lead": lead,
        "peak_correlation": crossed[lead],
    }
    return {**figures, **{f"correlation_{k}": value for k, value in crossed.items()}}


def _rank(rows: list[Json], name: str, key: Callable[[Json], Any]) -> None:
    for rank, row in enumerate(sorted(rows, key=key), 1):
        row[name] = rank
