"""Running a model over past dates in parts, each of which begins with an estimation."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any, TypeVar

from conjuncture.core.errors import InputError
from conjuncture.core.series import Json
from conjuncture.models.contract import Brief, S
from conjuncture.models.lifecycle import cycle
from conjuncture.models.results import LateStart
from conjuncture.models.tools.forecasting.report import BacktestOptions

Options = TypeVar("Options", bound=BacktestOptions)
MOST_PARTS = 12


class Rolling:
    """One part of a backtest. Iterating gives each print and the parameters behind it."""

    def __init__(self, brief: Brief[S, Options], part: Json) -> None:
        dates = brief.options.dates(brief.history, brief.settings.keys())
        self.dates = dates[part["first"] : part["stop"]]
        self.refusal: Json | None = None
        """Why the part's first date gave nothing, and under `throughout` why no later one did.

        Early parts may have too little data, and later ones not.
        """
        self._prints = cycle.rerun(brief.settings, brief.history, self.dates, brief.refit_months)

    def __iter__(self) -> Iterator[tuple[cycle.SimulatedVintage, Any]]:
        parameters = None
        try:
            for printed in self._prints:
                if printed.refit is not None and not printed.refit.problems:
                    parameters = printed.refit.parameters
                if printed.late_start:
                    self.refusal = {**printed.late_start.record(), "throughout": None}
                yield printed, parameters
        except InputError as error:
            if parameters:
                raise
            never = isinstance(error, cycle.NeverEstimatedError) and error.refusals
            first = never[0] if never else cycle.Refusal(self.dates[0], str(error))
            self.refusal = {**first.record(), "throughout": str(error)}


def split(brief: Brief[S, Options]) -> list[Json]:
    """Runs of dates that start where the unbroken run would re-estimate."""
    dates = brief.options.dates(brief.history, brief.settings.keys())
    refits = _refits(dates, brief.refit_months)
    firsts = refits[:: -(-len(refits) // MOST_PARTS)]
    stops = [*firsts[1:], len(dates)]
    return [{"first": first, "stop": stop} for first, stop in zip(firsts, stops, strict=True)]


def reconstructed(brief: Brief[S, Options]) -> dict[str, int]:
    """The series that are in pseudo real time on the first date, with their lags."""
    keys = brief.settings.keys()
    return brief.history.reconstructed(keys, brief.options.dates(brief.history, keys)[0])


def require_forecasts(results: Sequence[Json]) -> None:
    """If every part was refused, say why the last one was."""
    if all((result["refusal"] or {}).get("throughout") for result in results):
        raise InputError(results[-1]["refusal"]["throughout"])


def late_start(results: Sequence[Json]) -> LateStart | None:
    refusal = results[0]["refusal"]
    return LateStart(date=refusal["date"], reason=refusal["reason"]) if refusal else None


def _refits(dates: Sequence[datetime], refit_months: int | None) -> list[int]:
    positions = [0]
    for position, date in enumerate(dates[1:], 1):
        if cycle.refit_due(dates[positions[-1]], date, refit_months):
            positions.append(position)
    return positions
