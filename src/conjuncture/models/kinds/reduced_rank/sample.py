"""The series as the VAR sees them (Cubadda 2004, section 4.1)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.core.series import Dataset, Floats
from conjuncture.models.kinds.reduced_rank.settings import Settings
from conjuncture.models.tools.forecasting.stationarity import Forms, interpolated
from conjuncture.models.tools.preparation import scaling
from conjuncture.models.tools.preparation.panel import Panel, align, bridged, require_sample

BOUND = 4.0
LEAST_MONTHS = 60


@dataclass(frozen=True)
class Scaling:
    """From a series' changes to ones of unit variance."""

    location: Floats
    scale: Floats
    bound: float

    @classmethod
    def of(cls, settings: Settings, changes: Floats) -> "Scaling":
        if settings.extremes == "kept":
            return cls(np.nanmean(changes, axis=0), np.nanstd(changes, axis=0), np.inf)
        return cls(*scaling.location_and_scale(changes), BOUND)

    def standardised(self, changes: Floats) -> Floats:
        return (changes - self.location) / self.scale

    def bounded(self, standardised: Floats) -> Floats:
        return np.clip(standardised, -self.bound, self.bound)


def changes(settings: Settings, names: Sequence[str], data: Dataset, forms: Forms) -> Panel:
    """From `sample_start` on. A stationary series is its own change: the VAR holds its sum."""
    members = [settings.members()[name] for name in names]
    differenced = [forms.applied(member).differences > 0 for member in members]
    levels = bridged(settings, align([forms.adjusted(m, data) for m in members]), differenced)
    pairs = zip(members, levels.series(), strict=True)
    panel = align([forms.stationary(member, interpolated(series)) for member, series in pairs])
    first = max(panel.start, periods.month(settings.sample_start) if settings.sample_start else 0)
    return Panel(first, panel.names, panel.values[first - panel.start :])


def estimation_sample(settings: Settings, panel: Panel) -> Panel:
    """The latest run of months, up to `sample_end`, in which no series has a gap."""
    stop = periods.month(settings.sample_end) + 1 if settings.sample_end else panel.stop
    values = panel.values[: max(stop - panel.start, 0)]
    (complete,) = np.nonzero(~np.isnan(values).any(axis=1))
    run = np.split(complete, np.flatnonzero(np.diff(complete) > 1) + 1)[-1]
    if len(run) < LEAST_MONTHS:
        raise InputError(_too_short(panel, values, len(run)))
    sample = Panel(panel.start + int(run[0]), panel.names, values[run])
    require_sample(sample, LEAST_MONTHS)
    return sample


def require_independent(names: Sequence[str], scaled: Floats, start: int) -> None:
    """Refuse a series that the ones before it explain exactly."""
    centred = scaled - scaled.mean(axis=0)
    left = np.abs(np.diag(np.linalg.qr(centred, mode="r"))) / np.sqrt(len(scaled))
    if (left < 1e-6).any():
        raise InputError(
            f"from {periods.label(start)}, {names[int(np.argmax(left < 1e-6))]} repeats what other "
            "components say: remove it"
        )


def _too_short(panel: Panel, values: Floats, months: int) -> str:
    counts = (~np.isnan(values)).sum(axis=0)
    return (
        f"the sample is too short: the components share {months} consecutive months from "
        f"{periods.label(panel.start)} on, and estimation needs {LEAST_MONTHS}. The shortest is "
        f"{panel.names[int(counts.argmin())]}. Ingest a longer history, or remove it"
    )
