"""What every estimation says of its inputs: seasons that remain, and events to consider."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from conjuncture.core.periods import PER_YEAR
from conjuncture.core.series import Dataset, Series
from conjuncture.models.contract import AnyModel, Estimate
from conjuncture.models.settings import ModelSettings
from conjuncture.models.tools.preparation import (
    adjustment,
    calendars,
    moving,
    outliers,
    seasonal,
    transforms,
)
from conjuncture.models.tools.preparation.component import Component, Seasonal


def checked(
    settings: ModelSettings, data: Dataset, model: AnyModel, estimate: Estimate[Any]
) -> Estimate[Any]:
    preparation = model.preparation(settings, estimate.parameters)
    effects, inputs = preparation.effects, adjustment.prepared(settings, preparation)
    changes = [transforms.change(c, adjustment.underlying(c, data, effects)) for c in inputs]
    warnings = [
        f"{one.series} still has a seasonal pattern. {_remedy(settings, one, effects)}"
        for one, series in zip(inputs, changes, strict=True)
        if moving.repeats_yearly(series.values, PER_YEAR[one.key.frequency])
        and not getattr(one, "yearly", False)
    ]
    reading = model.evaluate(settings, data, *estimate.checkpoint)
    if "growth" in reading.columns and moving.repeats_yearly(reading.underlying_growth, 12):
        warnings.append("The index's growth has a seasonal pattern. Check each adjusted series.")
    warnings += _unknown_feasts(settings, inputs, changes, effects)
    coincident = {need.key for need in settings.needs() if not need.leads}
    events = outliers.suggested([series for series in changes if series.key in coincident])
    found = {
        "seasonal_adjustment": adjustment.describe(settings, preparation),
        "suggested_events": [
            event.model_dump(mode="json") | {"toml": event.toml()} for event in events
        ],
    }
    return replace(
        estimate, diagnostics=estimate.diagnostics | found, warnings=(*estimate.warnings, *warnings)
    )


def _remedy(settings: ModelSettings, component: Component, effects: seasonal.Effects) -> str:
    name = "seasonal"
    for setting in ("anchor", "target"):
        if getattr(settings, setting, None) == component.series:
            name = f"{setting}_seasonal"
    remedies: dict[Seasonal, str] = {
        "moving": f'Try `holidays`, or {name} = "x13".',
        "x13": "Try `holidays`, or a later `sample_start`.",
    }
    usual = f'From method 3 on, {name} = "moving" follows a pattern that changes.'
    return remedies.get(seasonal.applied(component, effects), usual)


def _unknown_feasts(
    settings: ModelSettings,
    inputs: list[Component],
    changes: list[Series],
    effects: seasonal.Effects,
) -> Iterator[str]:
    years = [
        period // PER_YEAR[series.key.frequency]
        for one, series in zip(inputs, changes, strict=True)
        if seasonal.holiday_effects(one.series, effects)
        for period in (series.start, series.stop - 1)
    ]
    if settings.holidays and years:
        lacking = calendars.incomplete_years(settings.holidays, min(years), max(years))
        if lacking:
            yield (
                f"The calendar of {settings.holidays} lacks some feasts in {len(lacking)} years, "
                f"from {lacking[0]} to {lacking[-1]}. Those years are not adjusted for them."
            )
