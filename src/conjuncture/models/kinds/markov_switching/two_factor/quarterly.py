"""Quarterly series on the monthly calendar."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from conjuncture.core import robust
from conjuncture.core.errors import InputError
from conjuncture.core.series import Dataset, Floats, Series
from conjuncture.models import methods
from conjuncture.models.kinds.markov_switching.settings import Settings, SwitchingComponent
from conjuncture.models.tools.preparation import adjustment, seasonal, transforms

WEIGHTS = np.array([1.0, 2.0, 3.0, 2.0, 1.0]) / 3
"""A quarter's growth from that of the five months that end it (Mariano and Murasawa 2003)."""
LEAST_QUARTERS = 12


@methods.step
def quarter_changes(
    member: SwitchingComponent, data: Dataset, effects: seasonal.Effects, actual: bool = False
) -> Series:
    """By quarter, adjusted. Only the `actual` ones have their distortions."""
    levels = adjustment.adjusted if actual else adjustment.underlying
    return shared_across_gaps(member, levels(member, data, effects))


def shared_across_gaps(member: SwitchingComponent, levels: Series) -> Series:
    """The changes. One across a gap is shared among the quarters that it spans."""
    levels = levels.trimmed()
    values = levels.values
    if member.differenced and len(values):
        (seen,) = np.nonzero(~np.isnan(values))
        values = np.interp(np.arange(len(values)), seen, values[seen])
    return transforms.change(member, Series(levels.key, levels.start, values))


def gaps(member: SwitchingComponent, data: Dataset) -> Series:
    """By quarter: where a change is only a share of one across a gap, the gap's last quarter."""
    levels = transforms.level(member, data).trimmed()
    seen, numbers = ~np.isnan(levels.values), np.arange(levels.start, levels.stop, dtype=float)
    ends = np.minimum.accumulate(np.where(seen, numbers, np.inf)[::-1])[::-1]
    return Series(levels.key, levels.start, np.where(seen & np.roll(seen, 1), np.nan, ends))


@dataclass(frozen=True)
class Reports:
    """Of the anchor, by quarter. They may run past the monthly series."""

    changes: Series
    gaps: Series
    distorted: Sequence[range] = ()

    def exact(self, first: int, stop: int) -> Floats:
        """NaN for a quarter whose own change is not known."""
        whole = np.isnan(self.gaps.between(first, stop))
        return np.where(whole, self.changes.between(first, stop), np.nan)


def reports(settings: Settings, data: Dataset, effects: seasonal.Effects) -> Reports | None:
    if settings.anchor is None:
        return None
    anchor = settings.members[-1]
    return Reports(
        quarter_changes(anchor, data, effects, actual=True),
        gaps(anchor, data),
        adjustment.distorted(anchor),
    )


def by_month(quarters: Series, start: int, stop: int) -> Floats:
    """Each quarter's value in its last month, and NaN in the other two."""
    months = np.arange(start, stop)
    values = quarters.between(start // 3, stop // 3 + 1)[months // 3 - start // 3]
    return np.where(months % 3 == 2, values, np.nan)


def require_sample(member: SwitchingComponent, monthly_values: Floats) -> None:
    """`monthly_values` are those of `by_month`, over the months of the index."""
    seen = monthly_values[~np.isnan(monthly_values)]
    if len(seen) < LEAST_QUARTERS:
        raise InputError(
            f"the sample is too short: {member.series} has {len(seen)} usable quarters within the "
            f"months of the index, and estimation needs {LEAST_QUARTERS}. Ingest a longer history "
            "or remove the series"
        )
    if robust.is_constant(seen):
        raise InputError(
            f"{member.series} is constant, or changes at a constant rate, so it says nothing of "
            "the cycle: remove the series"
        )
