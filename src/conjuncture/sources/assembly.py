"""Putting the pieces from all tables of a file together as releases."""

from collections import defaultdict
from datetime import UTC, datetime

import numpy as np

from conjuncture.core.errors import InputError, LimitError
from conjuncture.core.series import Release, Series, SeriesKey
from conjuncture.sources import qualifying
from conjuncture.sources.context import Piece, ReadContext
from conjuncture.sources.tables import frequency

_UNDATED = datetime.max.replace(tzinfo=UTC)


def releases(pieces: list[Piece], context: ReadContext) -> list[Release]:
    """One release for each date, oldest first. One without a date comes last."""
    dated: dict[datetime | None, dict[SeriesKey, list[Piece]]] = defaultdict(dict)
    for piece in pieces:
        dated[piece.released_at].setdefault(piece.series.key, []).append(piece)
    if len(dated) > context.limits.releases:
        raise LimitError(
            f"there are more than {context.limits.releases:,} releases: split the file"
        )
    found = []
    for moment in sorted(dated, key=lambda moment: moment or _UNDATED):
        groups = dated[moment].values()
        origins = {piece.origin for group in groups for piece in group}
        origin = origins.pop() if len(origins) == 1 else context.origin
        series = tuple(_merged(group, context) for group in groups)
        by_name = all(piece.dated_by_name for group in groups for piece in group)
        found.append(Release(series, moment, origin, by_name))
    return found


def _merged(group: list[Piece], context: ReadContext) -> Series:
    if len(group) == 1:
        return group[0].series
    series, clash = _overlaid(group, context.options.duplicates or "first")
    context.spend(len(series.values))
    if clash and context.options.duplicates is None:
        later, period = clash
        earlier = next(p for p in group if not np.isnan(p.series.between(period, period + 1)[0]))
        raise frequency.two_values(
            f"{series.key.name!r} has two values for {series.label(period)}: in "
            f"{_whereabouts(earlier, context)} and in {_whereabouts(later, context)}",
            revised=not qualifying.are_distinct(group),
        )
    if clash and len({piece.origin for piece in group}) == 1 and qualifying.are_distinct(group):
        _check_no_mixing(group, series, context)
    return series


def _check_no_mixing(group: list[Piece], merged: Series, context: ReadContext) -> None:
    """`duplicates` may choose among distinct series, but not fill one's gaps from another."""
    option = context.options.duplicates
    kept = group[-1 if option == "last" else 0].series
    own, total = (np.count_nonzero(~np.isnan(series.values)) for series in (kept, merged))
    fault = f"{merged.key.name!r} stands for several series"
    if own < total < 2 * own:
        raise InputError(
            f"{fault}, which duplicates={option} would mix. Leave that option out, and each gets "
            "a name of its own"
        )
    context.warn(f"{fault}. Without duplicates={option}, each gets a name of its own")


def _whereabouts(piece: Piece, context: ReadContext) -> str:
    member = f" of {piece.origin}" if piece.origin != context.origin else ""
    return f"the series that starts at {piece.place}{member}"


def _overlaid(group: list[Piece], keep: str) -> tuple[Series, tuple[Piece, int] | None]:
    """The pieces as one series, and the first piece and period that contradict an earlier one."""
    start = min(piece.series.start for piece in group)
    values = np.full(max(piece.series.stop for piece in group) - start, np.nan)
    clash = None
    for piece in group:
        new = piece.series.values
        window = values[piece.series.start - start : piece.series.stop - start]
        differs = (window != new) & ~np.isnan(window) & ~np.isnan(new)
        if clash is None and differs.any():
            clash = piece, piece.series.start + int(differs.argmax())
        np.copyto(window, new, where=~np.isnan(new) if keep == "last" else np.isnan(window))
    return Series(group[0].series.key, start, values), clash
