"""The models on a pandas DataFrame, with no database.

This module is the public Python interface. Every other module may change between releases.
"""

import io
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ValidationError

from conjuncture.core import periods
from conjuncture.core.errors import ConjunctureError, InputError
from conjuncture.core.periods import Frequency
from conjuncture.core.series import Dataset, Series, SeriesKey
from conjuncture.core.validation import suggestion, validated
from conjuncture.jobs import presets
from conjuncture.jobs.publication_settings import PublicationSettings
from conjuncture.models import registry
from conjuncture.models.contract import Checkpoint, ModelSettings
from conjuncture.models.lifecycle import cycle
from conjuncture.models.tools.forecasting.indicator import Indicator

__all__ = ["ConjunctureError", "Fit", "example_data", "fit"]


@dataclass(frozen=True, eq=False)
class Fit:
    """An estimated model, and what it says about the data it was fitted on."""

    table: pd.DataFrame
    """One row a month. Every value uses the whole sample, as the revised view does."""
    details: dict[str, Any]
    parameters: dict[str, Any]
    diagnostics: dict[str, Any]
    problems: tuple[str, ...]
    warnings: tuple[str, ...]
    _settings: ModelSettings
    _checkpoint: Checkpoint

    def apply(self, monthly: pd.DataFrame, quarterly: pd.DataFrame | None = None) -> pd.DataFrame:
        """The table for other data, with these parameters held fixed."""
        data = _dataset(self._settings, monthly, quarterly)
        return _evaluate(self._settings, data, self._checkpoint)[0]


def fit(
    monthly: pd.DataFrame,
    quarterly: pd.DataFrame | None = None,
    *,
    preset: str | None = None,
    force: bool = False,
    **definition: Any,
) -> Fit:
    """Estimate a model on series in columns, indexed by date, period or `2020-04`.

    `definition` takes the settings of a definition file, over those of `preset`. By default the
    model is Markov-switching, with every column of `monthly` that is not `leading` as a component.
    A fit that is not
    sound raises ConjunctureError, unless `force` is set.
    """
    default: dict[str, Any] = {"component": _coincident(monthly, definition.get("leading"))}
    document: dict[str, Any] = (presets.load(preset) if preset else default) | definition
    kind = document.get("model", "markov-switching")
    own = {
        key: value for key, value in document.items() if key not in PublicationSettings.model_fields
    }
    settings = validated(registry.settings_class(kind), own, "the definition")
    data = _dataset(settings, monthly, quarterly)
    estimate = cycle.fit(settings, data, None)
    if estimate.problems and not force:
        raise InputError(f"{' '.join(estimate.problems)} To see it all the same, pass force=True.")
    checkpoint = cycle.updated_once(settings, data, estimate)
    table, details = _evaluate(settings, data, checkpoint)
    verdict = (estimate.diagnostics, estimate.problems, estimate.warnings)
    return Fit(table, details, checkpoint.document(), *verdict, settings, checkpoint)


def example_data() -> tuple[pd.DataFrame, pd.DataFrame]:
    """The demo's US series: the monthly ones, and quarterly GDP."""
    monthly, quarterly = (
        pd.read_csv(io.BytesIO(content), index_col="period")
        for content in presets.demo_files().values()
    )
    return monthly, quarterly


def _coincident(monthly: pd.DataFrame, leading: Any) -> list[dict[str, str]]:
    """The columns that no leading series uses. A faulty table is left to the settings to refuse."""
    used: set[str] = set()
    with suppress(ValidationError, TypeError):
        needs = (Indicator.model_validate(table).need() for table in leading)
        used = {key.name for need in needs for key in need.sources}
    return [{"series": name} for name in map(str, monthly.columns) if name not in used]


def _evaluate(
    settings: ModelSettings, data: Dataset, checkpoint: Checkpoint
) -> tuple[pd.DataFrame, dict[str, Any]]:
    reading = registry.model_of(settings).evaluate(settings, data, *checkpoint)
    months = pd.period_range(
        periods.label(reading.start), periods=reading.stop - reading.start, freq="M"
    )
    columns = {column.name: reading.columns[column.name] for column in settings.columns()}
    return pd.DataFrame(columns, index=months.rename("period")), dict(reading.details)


def _dataset(
    settings: ModelSettings, monthly: pd.DataFrame, quarterly: pd.DataFrame | None
) -> Dataset:
    frames: Mapping[Frequency, pd.DataFrame | None] = {"monthly": monthly, "quarterly": quarterly}
    return {key: _series(key, frames[key.frequency]) for key in settings.keys()}


def _series(key: SeriesKey, frame: pd.DataFrame | None) -> Series:
    names = [] if frame is None else [str(name) for name in frame.columns]
    if frame is None or names.count(key.name) != 1:
        hint = "" if key.name in names else suggestion(key.name, names)
        raise InputError(f"the {key.frequency} frame needs one column {key.name!r}{hint}")
    column = frame.iloc[:, names.index(key.name)].dropna()
    if pd.api.types.is_numeric_dtype(frame.index):
        raise InputError(f"the {key.frequency} frame must be indexed by date or period")
    try:
        dates = [
            pd.Period(label, "M" if key.frequency == "monthly" else "Q") for label in column.index
        ]
        values = column.to_numpy(dtype=float)
    except (ValueError, TypeError) as error:
        raise InputError(f"{key} is not numbers by date: {error}") from None
    numbers = [periods.containing(date.start_time, key.frequency) for date in dates]
    if len(set(numbers)) < len(numbers) or np.isinf(values).any():
        raise InputError(f"{key} must have at most one finite value for each period")
    return Series.of(key, dict(zip(numbers, values.tolist(), strict=True)))
