"""Screening as a study, which an index of any kind offers."""

import math
from collections.abc import Sequence
from typing import Any, get_args

import numpy as np

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.core.series import Json, Series, SeriesKey
from conjuncture.models import registry
from conjuncture.models.contract import Brief, Study
from conjuncture.models.kinds.leading.settings import LeadingSeries
from conjuncture.models.lifecycle import cycle, freeze
from conjuncture.models.selection.screening import candidate, proposal
from conjuncture.models.selection.screening.options import ScreenOptions
from conjuncture.models.selection.screening.results import ScreenReport, Timing

_PER_PART = 16
_MOST_PARTS = 24
_INDEX = "the index"


class Screen(Study[Any, ScreenOptions]):
    options = ScreenOptions

    def split(self, brief: Brief[Any, ScreenOptions]) -> list[Json]:
        """Each part carries the reference, so that the index is estimated only once."""
        count, reference = len(_candidates(brief)), _reference(brief)
        step = max(_PER_PART, math.ceil(count / _MOST_PARTS))
        values = [None if math.isnan(value) else value for value in reference.values.tolist()]
        packed = {"name": reference.key.name, "start": reference.start, "values": values}
        return [{"first": i, "stop": i + step, "reference": packed} for i in range(0, count, step)]

    def run(self, brief: Brief[Any, ScreenOptions], part: Json) -> Json:
        reference, rows, skipped = _unpacked(part), [], []
        for indicator in _candidates(brief)[part["first"] : part["stop"]]:
            data = brief.history.latest(indicator.need().sources)
            if end := brief.options.end:
                data = {key: series.through(periods.month(end)) for key, series in data.items()}
            try:
                rows.append(candidate.examine(indicator, data, reference, brief.options))
            except InputError as error:
                skipped.append({"series": indicator.series, "reason": str(error)})
        return {"rows": rows, "skipped": skipped, "reference": part["reference"]}

    def combine(self, brief: Brief[Any, ScreenOptions], results: list[Json]) -> ScreenReport:
        reference = _unpacked(results[0])
        rows = _ranked(_with_components(brief, [row for one in results for row in one["rows"]]))
        skipped = [entry for result in results for entry in result["skipped"]]
        if not rows:
            raise InputError(f"no candidate could be screened: {skipped[0]['reason']}")
        return {
            "reference": reference.key.name,
            "start": reference.label(reference.start),
            "end": reference.label(reference.stop - 1),
            "candidates": rows,
            "skipped": skipped,
            "definition": proposal.propose(brief, rows, reference),
        }


def _candidates(brief: Brief[Any, ScreenOptions]) -> list[LeadingSeries]:
    if named := {indicator.series: indicator for indicator in brief.options.candidates}:
        # This refuses a name that no release holds, before any work is done.
        brief.history.latest(key for each in named.values() for key in each.need().sources)
        return list(named.values())
    names = sorted(key.name for key in brief.history.catalogue if key.frequency == "monthly")
    return [LeadingSeries(series=name) for name in names]


def _reference(brief: Brief[Any, ScreenOptions]) -> Series:
    """Standardised growth over the months asked for."""
    options = brief.options
    growth = _series_growth(brief, options.reference) if options.reference else _index_growth(brief)
    start = periods.month(options.start) if options.start else growth.start
    stop = periods.month(options.end) + 1 if options.end else growth.stop
    if not len((cut := Series(growth.key, start, growth.between(start, stop)).trimmed()).values):
        raise InputError(f"{growth.key} has no values between start and end: widen the span")
    return Series(cut.key, cut.start, candidate.standardised(cut, options))


def _series_growth(brief: Brief[Any, ScreenOptions], name: str) -> Series:
    data = brief.history.latest([SeriesKey(name)])
    positive = np.nanmin(data[SeriesKey(name)].values) > 0
    indicator = LeadingSeries(series=name, transform="log-difference" if positive else "difference")
    return candidate.stationary(indicator, data)[1]


def _index_growth(brief: Brief[Any, ScreenOptions]) -> Series:
    settings = brief.settings
    if not proposal.has_growth(settings):
        raise InputError("this index has no monthly growth to screen against: set reference")
    data = brief.history.latest(settings.keys())
    estimate = registry.model_of(settings).estimate(settings, data, None)
    if estimate.problems:
        raise InputError(f"the index has no sound estimate. {' '.join(estimate.problems)}")
    reading = cycle.revised_view(settings, data, estimate)
    logs = 100 * np.log1p(reading.columns["growth"] / 100)
    return Series(SeriesKey(_INDEX), reading.start, logs).through(
        freeze.after_waiting(data.values(), 1)
    )


def _unpacked(holder: Json) -> Series:
    packed = holder["reference"]
    return Series(SeriesKey(packed["name"]), packed["start"], np.array(packed["values"], float))


def _with_components(brief: Brief[Any, ScreenOptions], rows: Sequence[Json]) -> list[Json]:
    """A part of the reference cannot lead it, though it helps to forecast the reference's noise."""
    tables = proposal.components_of(brief.settings)
    own = {name for table in tables for name in (table["series"], *table.get("splice", ()))}
    own = {brief.options.reference} if brief.options.reference else own
    for row in rows:
        row["component"] = row["series"] in own
        if row["component"] and row["timing"] == "leading":
            row["timing"] = "coincident"
    return list(rows)


def _ranked(rows: Sequence[Json]) -> list[Json]:
    """Leading series first, by what they add at six months; the others by their peak."""

    def strength(row: Json) -> float:
        return float(
            row["gain_6"] or 0 if row["timing"] == "leading" else abs(row["peak_correlation"])
        )

    for horizon in candidate.HORIZONS:
        for rank, row in enumerate(sorted(rows, key=lambda r: -(r[f"gain_{horizon}"] or 0)), 1):
            row[f"rank_{horizon}"] = rank
    timings = get_args(Timing)
    ordered = sorted(rows, key=lambda row: (timings.index(row["timing"]), -strength(row)))
    return [{"rank": rank, **row} for rank, row in enumerate(ordered, 1)]
