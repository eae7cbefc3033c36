"""Checks on what was read, whatever the layout: what cannot be a series, and what may be split."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from conjuncture.core.series import SeriesKey
from conjuncture.sources.advice import Trial
from conjuncture.sources.context import Piece, ReadContext
from conjuncture.sources.placement import Ref
from conjuncture.sources.tables import naming
from conjuncture.sources.tables.table import NothingToReadError, Table

_LONG = 12
_EARLIEST = 1600
_SPREADSHEET_1970 = 25569
_GRADE = 2
"""The most letters in a grade of quality."""


def screened(pieces: list[Piece], context: ReadContext) -> list[Piece]:
    """The pieces without those that cannot be a series. One that is selected by name stays."""
    doubted = [p for p in pieces if not p.is_literal and p.name not in context.options.select]
    namesakes: dict[tuple[str, str, SeriesKey], list[Piece]] = defaultdict(list)
    for piece in doubted:
        namesakes[piece.origin, piece.sheet, piece.series.key].append(piece)
    timed = (piece for group in namesakes.values() if _are_times(group) for piece in group)
    faults = {id(piece): "its values are years or dates" for piece in timed}
    faults |= {id(piece): "it has one value among long series" for piece in _lone(doubted, pieces)}
    kept = [piece for piece in pieces if id(piece) not in faults]
    for fault in dict.fromkeys(faults.values()):
        first, *others = (piece for piece in pieces if faults.get(id(piece)) == fault)
        count = len({piece.name for piece in others} - {first.name})
        more = f", and so are {count:,} more like it" if count else ""
        said = f"{first.name!r} ({_where(first)}) is left out because {fault}{more}"
        if not kept:
            raise NothingToReadError(
                "; ".join([*context.tally.unread[:3], f"no observations: {said}"])
            )
        context.warn(f"{said}. If it is a series, select it by its name")
    for sheet, doubt in context.tally.doubts.items():
        if any((piece.origin, piece.sheet) == sheet for piece in kept):
            context.warn(doubt)
    if len(doubted) == len(kept) and _is_a_catalogue(kept):
        context.warn(
            "each series has one value, and their periods differ: the table may describe series, "
            "and not hold them"
        )
    return kept


def _where(piece: Piece) -> str:
    return f"sheet {piece.sheet!r}, {piece.place}" if piece.sheet else piece.place


def _are_times(group: list[Piece]) -> bool:
    """Whether every value is a year, a month or a day near its own period."""
    if any(piece.series.values[0] < _EARLIEST or piece.series.values[0] % 1 for piece in group):
        return False
    seen = sorted({one for piece in group for one in piece.series.observations()})
    at, values = (np.array(side) for side in zip(*seen, strict=True))
    if len(values) < 2 or (values % 1).any() or values.max() > 1e8:
        return False
    months = at * (3 if group[0].series.key.frequency == "quarterly" else 1)
    days = (months - 1970 * 12).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
    ahead = values - months // 12
    if np.ptp(ahead) == 0 and (ahead[0] == 0 or (abs(ahead[0]) < 30 and np.ptp(values) > 0)):
        return True
    if len(values) >= _LONG and (np.abs(ahead) <= 1).all() and np.ptp(values) > 0:
        return True  # Such as fiscal years.
    for stamp in (values, values // 100):  # 202403 and 20240315
        if (np.abs(stamp // 100 * 12 + stamp % 100 - 1 - months) <= 3).all() and np.ptp(values):
            return True
    return len(values) > 2 and bool((np.abs(values - _SPREADSHEET_1970 - days - 45) <= 46).all())


def _lone(doubted: list[Piece], pieces: list[Piece]) -> list[Piece]:
    """Single values that continue nothing. In a long table's newest period one starts a series."""
    single = [p for p in doubted if len(p.series.values) == 1 and p.released_at is None]
    if not single or all(len(piece.series.values) < _LONG for piece in pieces):
        return []
    spans: dict[str, set[int]] = defaultdict(set)
    ends: dict[tuple[str, str, str], int] = {}
    for piece in pieces:
        spans[piece.name] |= {piece.series.start, piece.series.stop - 1}
        if len(piece.series.values) > 1:
            ends[_table(piece)] = max(ends.get(_table(piece), 0), piece.series.stop)
    # In an archive, a file that has only the newest period is a release of its own.
    long_files = {piece.origin for piece in pieces if len(piece.series.values) >= _LONG}
    return [
        piece
        for piece in single
        if piece.origin in long_files
        and len(spans[piece.name]) == 1
        and not piece.placement.is_list
        and piece.series.stop < ends.get(_table(piece), piece.series.stop + 1)
    ]


def _table(piece: Piece) -> tuple[str, str, str]:
    return piece.origin, piece.sheet, piece.series.key.frequency


def _is_a_catalogue(pieces: list[Piece]) -> bool:
    """Whether each row names something with a date of its own, such as the start of a series."""
    if any(len(piece.series.values) > 1 or piece.placement.is_list for piece in pieces):
        return False
    starts = {piece.series.start for piece in pieces}
    return len(starts) > 2 and len({piece.name for piece in pieces}) == len(pieces)


def is_dictionary(sheet: Table, own: list[Piece], others: Iterable[Piece]) -> bool:
    """Whether a sheet gives only scraps, from rows that describe series."""
    if not own or any(np.count_nonzero(~np.isnan(p.series.values)) >= _LONG for p in own):
        return False
    names = {piece.name for piece in others}
    if names & {piece.name for piece in own}:
        return False
    if _is_a_catalogue(own):
        return True
    rows = {piece.cell.row for piece in own}
    for cells in sheet.columns:
        listed = [name for cell in cells if (name := naming.cleaned(cell)) in names]
        is_key = len(set(listed)) == len(listed) >= 2
        if is_key and not any(ref.column is None for ref in own[0].placement.periods_in):
            return any(naming.cleaned(cells[row or 0]) in names for row in rows)
    return False


def warn_of_grades(pieces: list[Piece], context: ReadContext, trial: Trial | None) -> None:
    """Pieces that never overlap, and differ by a letter or take turns, may be one series."""
    for position, group in _graded(pieces):
        first, second, *_ = dict.fromkeys(piece.name for piece in group)
        advice = "If they are one, give both one name with rename"
        refs = group[0].placement.names_in
        if trial and len(refs) == first.count(" | ") + 1:
            without: tuple[Ref, ...] = refs[:position] + refs[position + 1 :]
            options = replace(group[0].placement, names_in=without).options()
            if isinstance(count := trial(options), int) and count < len(
                {piece.name for piece in pieces}
            ):
                advice = f"They are read as one with {' '.join(options)}"
        context.warn(
            f"{first!r} and {second!r} never overlap and differ only by what may be a grade of "
            f"quality, so one series may have been split. {advice}"
        )
        return


def _graded(pieces: list[Piece]) -> Iterator[tuple[int, list[Piece]]]:
    groups: dict[tuple[int, object], dict[str, list[Piece]]] = defaultdict(dict)
    for piece in pieces:
        parts = [] if piece.is_literal else piece.name.split(" | ")
        for n, part in enumerate(parts if parts[1:] else ()):
            rest = piece.released_at, piece.series.key.frequency, *parts[:n], *parts[n + 1 :]
            groups[n, rest].setdefault(part, []).append(piece)
    for (position, _), grades in groups.items():
        group = [piece for own in grades.values() for piece in own]
        if len(grades) > 1 and len({piece.series.start for piece in group}) == len(group):
            seen = sorted((at, p.name) for p in group for at, _ in p.series.observations())
            turns = sum(one[1] != other[1] for one, other in pairwise(seen))
            short = sum(len(grade.strip("()[]")) <= _GRADE for grade in grades) > 1
            if len(dict(seen)) == len(seen) and (short or turns >= len(grades)):
                yield position, group
