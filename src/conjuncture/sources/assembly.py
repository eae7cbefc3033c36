"""Putting the pieces from all tables of a file together as releases."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from conjuncture.core.errors import InputError, LimitError
from conjuncture.core.series import Release, Series, SeriesKey
from conjuncture.core.validation import suggestion
from conjuncture.sources.context import Piece, ReadContext
from conjuncture.sources.tables import naming

_UNDATED = datetime.max.replace(tzinfo=UTC)


def releases(pieces: list[Piece], context: ReadContext) -> list[Release]:
    """One release for each date, oldest first. One without a date comes last."""
    if not pieces:
        raise InputError(_why_nothing(context))
    pieces = _renamed(_told_apart(pieces), context)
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
        found.append(Release(tuple(_merged(group, context) for group in groups), moment, origin))
    return found


def _why_nothing(context: ReadContext) -> str:
    names = list(context.tally.passed_over)
    if not names:
        return "no observations: every value is missing"
    first = context.options.select[0]
    hint = suggestion(first, names[:2000])
    return f"select={first} matches no series{hint}. The file has {_listed(names)}"


def _listed(names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))
    more = f" and {len(distinct) - 5:,} more" if len(distinct) > 5 else ""
    return ", ".join(map(repr, distinct[:5])) + more


def _named(piece: Piece, name: str) -> Piece:
    if name == piece.series.key.name:
        return piece
    key = piece.series.key._replace(name=name)
    return replace(piece, series=replace(piece.series, key=key))


def _told_apart(pieces: list[Piece]) -> list[Piece]:
    """Where sheets or captions give one name different values, they become part of the name."""
    groups = defaultdict(list)
    for piece in pieces:
        groups[piece.origin, piece.released_at, piece.series.key].append(piece)
    by_sheet, by_caption = set(), set()
    for (origin, _, key), group in groups.items():
        if len(group) > 1 and _overlaid(group, "first")[1]:
            sheets = {piece.sheet for piece in group}
            if len(sheets) > 1:
                by_sheet.add((origin, key))
            if len({(piece.sheet, piece.caption) for piece in group}) > len(sheets):
                by_caption.add((origin, key))

    def qualified(piece: Piece) -> Piece:
        identity = piece.origin, piece.series.key
        prefix = [piece.sheet * (identity in by_sheet), piece.caption * (identity in by_caption)]
        return _named(piece, naming.joined([*prefix, identity[1].name])) if any(prefix) else piece

    return [qualified(piece) for piece in pieces]


def _renamed(pieces: list[Piece], context: ReadContext) -> list[Piece]:
    names = dict.fromkeys(piece.series.key.name for piece in pieces)
    if context.options.name is None:
        wanted = {naming.cleaned(old): new for old, new in context.options.rename.items()}
    elif len(names) == 1:
        wanted = dict.fromkeys(names, context.options.name)
    else:
        raise InputError(
            f"name={context.options.name} needs a single series, but there are {_listed(names)}. "
            "Choose one with select=NAME, or set rename.OLD=NEW"
        )
    new_names = {name: naming.cleaned(wanted.get(name, name)) for name in names}
    if "" in new_names.values():
        raise InputError("a series cannot be given an empty name")
    return [_named(piece, new_names[piece.series.key.name]) for piece in pieces]


def _merged(group: list[Piece], context: ReadContext) -> Series:
    if len(group) == 1:
        return group[0].series
    series, clash = _overlaid(group, context.options.duplicates or "first")
    context.spend(len(series.values))
    if clash and context.options.duplicates is None:
        later, period = clash
        earlier = next(p for p in group if not np.isnan(p.series.between(period, period + 1)[0]))
        raise InputError(
            f"{series.key.name!r} has two values for {series.label(period)}: in "
            f"{_whereabouts(earlier, context)} and in {_whereabouts(later, context)}. "
            "Remove one, or set duplicates=first or duplicates=last"
        )
    return series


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
