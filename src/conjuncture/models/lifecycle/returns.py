"""The return from a distortion or an ignored value undoes the fall as it was published.

A month may have frozen before its event was declared, or without a late series. The model's return
then answers another fall than the frozen one, and the chained level would keep the gap for ever.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.contract import Reading, Row
from conjuncture.models.events import of_kind
from conjuncture.models.settings import CONTRIBUTION, ModelSettings


def made_up(settings: ModelSettings, reading: Reading, frozen: Sequence[Row]) -> Reading:
    """With that gap in the first open month. An anchored index makes it up by its quarters."""
    rows = _under_an_event(settings, frozen)
    if not rows or settings.awaited_anchor() or "growth" not in reading.columns:
        return reading
    first, at = rows[0].period - reading.start, rows[-1].period + 1 - reading.start
    if first < 0 or at >= reading.stop - reading.start:
        return reading
    columns = {name: values.copy() for name, values in reading.columns.items()}

    def published(name: str) -> Floats:
        return np.array([row.values.get(name) for row in rows], dtype=float)

    for name, bands in (("growth", ("growth_lower", "growth_upper")), ("cyclical_growth", ())):
        if name in columns:
            owed = np.nanprod((100 + columns[name][first:at]) / (100 + published(name)))
            for moved in (one for one in (name, *bands) if one in columns):
                columns[moved][at] = (100 + columns[moved][at]) * owed - 100
    # The parts add up in logs. Each takes its own gap, and the largest that of any that has left.
    if parts := [name for name in columns if name.startswith(CONTRIBUTION)]:
        own, growth = reading.columns, columns["growth"][at]
        now = np.array([own[name][first : at + 1] for name in parts])
        then = np.array([published(name) for name in parts])
        logs = np.nansum(now * _to_logs(own["growth"][first : at + 1]), axis=1)
        logs -= np.nansum(then * _to_logs(published("growth")), axis=1)
        shares = logs / _to_logs(growth)
        shares[np.abs(shares).argmax()] += growth - shares.sum()
        for name, share in zip(parts, shares, strict=True):
            columns[name][at] = share
    return replace(reading, columns=columns)


def _under_an_event(settings: ModelSettings, frozen: Sequence[Row]) -> Sequence[Row]:
    """The last frozen months that have a value set aside. None if they go back too far."""
    if not (settings.event and frozen):
        return ()
    spans = [
        span.periods
        for need in settings.needs()
        if not need.leads and need.key.frequency == "monthly"
        for span in of_kind(need.events, "distortion", "ignore")
    ]
    for count, month in enumerate(range(frozen[-1].period, frozen[0].period - 2, -1)):
        if not any(month in span for span in spans):
            return frozen[len(frozen) - count :]
    return ()


def _to_logs(growth: Floats) -> Floats:
    """What a percent change, or a part of it, is multiplied by to give log points."""
    rate = np.asarray(growth) / 100
    return np.asarray(np.divide(np.log1p(rate), rate, out=np.ones_like(rate), where=rate != 0))
