"""Telling apart the series of a table in which each row says whose value it holds."""

from collections.abc import Sequence

import numpy as np

from conjuncture.core.cells import unguarded
from conjuncture.core.errors import InputError
from conjuncture.sources.tables import naming, words
from conjuncture.sources.tables.axis import Axis, Ints
from conjuncture.sources.tables.roles import Roles, is_flags
from conjuncture.sources.tables.table import Column, Table, filled_down, taken


def slots_of(table: Table, axis: Axis, roles: Roles, rows: Ints) -> Ints:
    """One number for each period and release. A series has one value for each."""
    slots = axis.slots(rows)
    if roles.released is None:
        return slots
    return _combined(slots, [taken(table.columns[roles.released], rows)])


def guessed(
    table: Table, roles: Roles, rows: Ints, slots: Ints
) -> tuple[list[int], dict[str, Ints]]:
    """The columns that name the rows, and positions in `rows` by that name, which may be empty."""
    if not roles.labels:
        return [], _groups([], slots)
    cells = {c: list(taken(table.columns[c], rows)) for c in roles.labels}
    chosen = _identifier(table, roles, cells, slots, rows) or _telling(roles, cells, slots)
    return list(chosen), _groups(list(chosen.values()), slots)


def stated(table: Table, columns: list[int], rows: Ints, slots: Ints) -> dict[str, Ints]:
    """Positions in `rows` by the labels in `columns`, which may be given only where they change."""
    cells = [list(taken(table.columns[column], rows)) for column in columns]
    whole = _is_key(slots, cells)
    return _groups([c if whole and not _is_ditto(c) else filled_down(c) for c in cells], slots)


def _groups(chosen: Sequence[Column], slots: Ints) -> dict[str, Ints]:
    if not chosen:
        return {"": np.arange(len(slots))}
    found: dict[str, Ints] = {}
    for positions in positions_by_code(_combined(np.zeros_like(slots), chosen)):
        name = naming.joined(unguarded(column[positions[0]]) for column in chosen)
        found[name] = np.union1d(found[name], positions) if name in found else positions
    return found


def positions_by_code(codes: Ints) -> list[Ints]:
    """The positions of each distinct code, in order of first appearance."""
    order = np.argsort(codes, kind="stable")
    pieces = np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)
    return sorted(pieces, key=lambda positions: int(positions[0]))


def _identifier(
    table: Table, roles: Roles, cells: dict[int, list[str]], slots: Ints, rows: Ints
) -> dict[int, list[str]]:
    """The one column that holds each series' own name or code, if there is one."""
    for identifier in words.IDENTIFIER:
        for column, labels in cells.items():
            if roles.headings[column] != identifier:
                continue
            if len(cells) == 1 or _is_key(slots, [labels]):
                if "" in labels and (table.is_native or not _is_ditto(labels)):
                    place = table.place(int(rows[labels.index("")]), column)
                    raise InputError(f"{place} is empty: each row needs the name of its series")
                return {column: filled_down(labels)}
    return {}


def _telling(roles: Roles, cells: dict[int, list[str]], slots: Ints) -> dict[int, list[str]]:
    """The labels that belong in a name. Constant ones count, so that names hold between files."""
    alone = _is_key(slots, [])
    chosen = {c: texts for c, texts in cells.items() if not _is_aside(roles, c, texts, alone)}
    if not _is_key(slots, [*chosen.values()]):
        # Either labels are given only where they change, or seeming flags tell series apart.
        choices = (_filled(chosen), cells, _filled(cells))
        chosen = next((one for one in choices if _is_key(slots, [*one.values()])), choices[0])
    elif not alone:
        chosen |= _filled({c: texts for c, texts in chosen.items() if _is_ditto(texts)})
    elif roles.is_long:
        chosen = _filled(chosen)
    varying = {c: texts for c, texts in chosen.items() if len(set(texts)) > 1}
    lengthy = sum(len(texts[0]) + 3 for texts in chosen.values()) > naming.LONGEST
    return varying if (lengthy and varying) or (alone and not roles.is_long) else chosen


def _filled(cells: dict[int, list[str]]) -> dict[int, list[str]]:
    return {column: filled_down(texts) for column, texts in cells.items()}


def _is_aside(roles: Roles, column: int, texts: list[str], alone: bool) -> bool:
    """Whether a column of text remarks on rows rather than naming their series."""
    distinct = len(set(texts))
    if is_flags(texts) and (distinct > 1 or column > roles.values[0]):
        return column > roles.values[0] or "" in texts or any(len(text) > 2 for text in texts)
    if alone and (
        (column > roles.values[0] and not roles.is_long) or ("" in texts and not _is_ditto(texts))
    ):
        return True
    return alone and distinct == len(texts) > 2 and not roles.is_long


def _is_ditto(texts: list[str]) -> bool:
    """Whether a label seems to be given only in the first row that it applies to."""
    given = [text for text in texts if text]
    return bool(texts[0]) and 2 * len(given) <= len(texts)


def _is_key(slots: Ints, columns: Sequence[Column]) -> bool:
    return bool(np.diff(np.sort(_combined(slots, columns))).all())


def _combined(codes: Ints, columns: Sequence[Column]) -> Ints:
    """One number for each distinct combination of a code and the cells of `columns`."""
    for cells in columns:
        numbered = {cell: number for number, cell in enumerate(dict.fromkeys(cells))}
        if len(numbered) > 1:
            dense = np.unique(codes, return_inverse=True)[1]
            codes = dense * len(numbered) + np.fromiter(map(numbered.get, cells), np.int64)
    return codes
