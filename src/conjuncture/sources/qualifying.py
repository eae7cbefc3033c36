"""Where one name stands for several series, adding to it what tells them apart."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime

import numpy as np

from conjuncture.core.series import Floats, SeriesKey
from conjuncture.sources.context import Piece, ReadContext
from conjuncture.sources.tables import naming, repeats
from conjuncture.sources.tables.axis import Ints


def told_apart(pieces: list[Piece], context: ReadContext) -> list[Piece]:
    """Names lengthen only where they must: by sheet and caption, by a mark, and last by order."""
    if len({(piece.released_at, piece.series.key) for piece in pieces}) == len(pieces):
        return pieces
    pieces = _by_sheet_and_caption(pieces)
    if context.options.duplicates:  # The user has asked for one series under each name.
        return pieces
    for level in range(len(pieces[0].marks)):
        if not (rivals := _rivals(pieces)):
            return pieces
        pieces = _by_mark(pieces, rivals, level)
    return _by_order(pieces)


def are_distinct(group: list[Piece]) -> bool:
    """Whether pieces of one name are several series."""
    beside = any(piece.has_namesake for piece in group)
    parents = (piece.marks[repeats.PARENT] for piece in group)
    return repeats.are_distinct(_stretches(group), side_by_side=beside, parents=parents)


def _stretches(group: list[Piece]) -> Iterator[tuple[Ints, Floats]]:
    for piece in group:
        at = np.flatnonzero(~np.isnan(piece.series.values))
        yield piece.series.start + at, piece.series.values[at]


def _groups(pieces: Iterable[Piece]) -> list[list[Piece]]:
    groups: dict[tuple[datetime | None, SeriesKey], list[Piece]] = defaultdict(list)
    for piece in pieces:
        groups[piece.released_at, piece.series.key].append(piece)
    return [group for group in groups.values() if len(group) > 1]


def _rivals(pieces: list[Piece]) -> list[list[Piece]]:
    return list(filter(are_distinct, _groups(pieces)))


def _by_sheet_and_caption(pieces: list[Piece]) -> list[Piece]:
    """Two sheets or captions hold two series if any value differs, or if their scales do."""
    by_origin = defaultdict(list)
    for piece in pieces:
        by_origin[piece.origin].append(piece)
    by_sheet, by_caption = set(), set()
    for origin, own in by_origin.items():
        for group in _groups(own):
            differ = repeats.are_distinct(_stretches(group), side_by_side=True)
            if differ or repeats.change_scale(_stretches(group)):
                sheets = {piece.sheet for piece in group}
                if len(sheets) > 1:
                    by_sheet.add((origin, group[0].series.key))
                if len({(piece.sheet, piece.caption) for piece in group}) > len(sheets):
                    by_caption.add((origin, group[0].series.key))

    def qualified(piece: Piece) -> Piece:
        identity = piece.origin, piece.series.key
        prefix = [piece.sheet * (identity in by_sheet), piece.caption * (identity in by_caption)]
        return piece.named(naming.joined([*prefix, piece.name])) if any(prefix) else piece

    return [qualified(piece) for piece in pieces]


def _by_mark(pieces: list[Piece], rivals: list[list[Piece]], level: int) -> list[Piece]:
    """A mark counts only if all have one. Else the plain name would pass for the whole."""
    marks = {group[0].series.key: {piece.marks[level] for piece in group} for group in rivals}
    keys = {key for key, given in marks.items() if len(given) > 1 and "" not in given}
    return [
        piece.named(naming.joined([piece.marks[level], piece.name]))
        if piece.series.key in keys
        else piece
        for piece in pieces
    ]


def _by_order(pieces: list[Piece]) -> list[Piece]:
    if len({piece.released_at for piece in pieces}) > 1:
        return pieces  # The second in one release need not be the second in the next.
    numbers = {id(piece): n for group in _rivals(pieces) for n, piece in enumerate(group, 1)}
    return [
        replace(piece.named(naming.cleaned(f"{piece.name} #{number}")), is_numbered=True)
        if (number := numbers.get(id(piece)))
        else piece
        for piece in pieces
    ]
