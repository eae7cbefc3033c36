"""Making the explanation of a reading, and trying the options that it shows."""

from dataclasses import replace

import numpy as np

from conjuncture.core.errors import InputError
from conjuncture.core.periods import Frequency
from conjuncture.sources import explanation, qualifying
from conjuncture.sources.context import Piece, ReadContext, SheetSeen, Tally
from conjuncture.sources.explanation import NameSource, SheetRead, TableRead
from conjuncture.sources.placement import Placement, Ref
from conjuncture.sources.tables import tidying
from conjuncture.sources.tables.extraction import extract

_SERIES, _TABLES = 200, 20
_MOST_CELLS = 1_000_000


def sheets(
    pieces: list[Piece], named: list[Piece], context: ReadContext, *, with_cells: bool
) -> list[SheetRead]:
    """`named` are the `pieces` under the names that the user has given them."""
    found = []
    for seen in context.tally.sheets:
        place = seen.origin, seen.table.title
        tables: dict[Placement, list[tuple[Piece, str]]] = {}
        for piece, final in zip(pieces, named, strict=True):
            if (piece.origin, piece.sheet) == place:
                tables.setdefault(piece.placement, []).append((piece, final.name))
        shown = list(tables.items())[:_TABLES]
        reason = None if tables else seen.passed_over or "none of its series is read"
        read = SheetRead(*place, [_table(seen, *one, context) for one in shown], reason)
        if with_cells:
            marked = list(tables) or [*filter(None, [context.options.placement])]
            cells, parts = explanation.corner(tidying.tidied(seen.table), marked[:_TABLES])
            read = replace(read, cells=cells, parts=parts)
        found.append(read)
    return found


def _table(
    seen: SheetSeen,
    placement: Placement,
    group: list[tuple[Piece, str]],
    context: ReadContext,
) -> TableRead:
    distinct: dict[tuple[str, Frequency], Piece] = {}
    for piece, name in group:
        distinct.setdefault((name, piece.series.key.frequency), piece)
    series = [
        NameSource(name, frequency, str(piece.cell), _name_cells(piece))
        for (name, frequency), piece in distinct.items()
    ]
    options, remark = [*seen.table.options, *placement.options()], None
    if seen.table.height * len(seen.table.columns) > _MOST_CELLS:
        remark = "the table is too large for these options to be tried"
    elif placement != context.options.placement:
        remark = _difference(seen, placement, [piece for piece, _ in group], context)
    return TableRead(options, remark, len(series), series[:_SERIES])


def _name_cells(piece: Piece) -> list[str]:
    row, column = piece.cell
    return [
        str(Ref(row if ref.row is None else ref.row, column if ref.column is None else ref.column))
        for ref in piece.placement.names_in
    ]


def _difference(
    seen: SheetSeen, placement: Placement, own: list[Piece], context: ReadContext
) -> str | None:
    """What would change if the table's place were stated."""
    options, stated = context.options.placed(placement.options()), []
    try:
        # A pattern of `select` may fit only the name that the other tables have lengthened.
        for select in (options.select, ()):
            chosen = options.model_copy(update={"select": select})
            trial = replace(context, origin=seen.origin, options=chosen, tally=Tally())
            if stated := qualifying.told_apart(extract(seen.table, trial), trial):
                break
    except InputError as error:
        return f"these options alone do not read it: {error}"
    by_cell = {(p.cell, p.released_at, p.series.key.frequency): p for p in stated}
    renamed = None
    for piece in own:
        other = by_cell.get((piece.cell, piece.released_at, piece.series.key.frequency))
        if other is None or not _agree(piece, other):
            return f"with these options {piece.name!r} is not read to the same values"
        if other.name != piece.name:
            renamed = renamed or f"with these options {piece.name!r} is named {other.name!r}"
    return renamed


def _agree(guessed: Piece, stated: Piece) -> bool:
    """A series may go on in a further table, so the guess may be the longer."""
    series = stated.series
    given = ~np.isnan(series.values)
    return bool((guessed.series.between(series.start, series.stop) == series.values)[given].all())
