"""A label that a table uses more than once: what tells its rows or its columns apart."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.sources.tables import labels, naming
from conjuncture.sources.tables.axis import Ints
from conjuncture.sources.tables.table import Indented, Table, filled_down

PARENT = 1
"""Which of a series' marks is the label under which it is indented."""
_SEAM, _LEAP = 12, 5
"""So many values on one side of a seam must each be so many times any on the other."""


class Strand(NamedTuple):
    """Those rows of a label that may be one series."""

    mark: str
    """What sets them apart from its other rows, unless only their place does."""
    positions: Ints


def are_distinct(
    stretches: Iterable[tuple[Ints, Floats]], *, side_by_side: bool, parents: Iterable[str] = ()
) -> bool:
    """Whether times and values under one name are several series, rather than one that is revised.

    Stretches of one series mostly agree where they overlap. Columns side by side must agree fully.
    Those indented under different `parents` do not continue each other either.
    """
    known: dict[int, float] = {}
    apart = len(set(parents) - {""}) > 1
    for times, values in stretches:
        given = dict(zip(times.tolist(), values.tolist(), strict=True))
        differing = sum(known.get(time, value) != value for time, value in given.items())
        if differing and (side_by_side or 2 * differing > min(len(given), len(known))):
            return True
        if apart and known and known.keys().isdisjoint(given):
            return True
        known = given | known
    return False


def change_scale(stretches: Iterable[tuple[Ints, Floats]]) -> bool:
    """Whether one stretch ends at quite another size than the next begins, as rates and levels."""
    ordered = sorted(stretches, key=lambda stretch: int(stretch[0].min()))
    sizes = [np.abs(values[np.argsort(times)]) for times, values in ordered if len(times) > 1]
    seams = ((earlier[-_SEAM:], later[:_SEAM]) for earlier, later in pairwise(sizes))
    return any(max(a.min() - _LEAP * b.max(), b.min() - _LEAP * a.max()) > 0 for a, b in seams)


def mostly_repeat(slots: Ints) -> bool:
    """Whether most periods come more than once, which no slip or revision explains."""
    counts = np.unique(slots, return_counts=True)[1]
    return bool(2 * np.count_nonzero(counts > 1) > max(len(counts), 2))


def mostly_differ(slots: Ints, values: Floats) -> bool:
    """Whether most periods have more than one value."""
    return mostly_repeat(np.unique(np.column_stack([slots, values]), axis=0)[:, 0])


def strands(
    table: Table, rows: Ints, slots: Ints, groups: dict[str, Ints], remarks: list[int]
) -> dict[str, list[Strand]]:
    """Each label's rows, parted by a remark, a parent or a block where its periods repeat."""
    found = {label: [Strand("", positions)] for label, positions in groups.items()}
    repeated = [label for label, at in groups.items() if len(np.unique(slots[at])) < len(at)]
    if not repeated:
        return found
    parents = _parents(len(rows), groups, set(repeated))
    remarked = [[table.columns[column][row] for row in rows.tolist()] for column in remarks]
    remarked += [filled_down(texts) for texts in remarked if texts[0] and "" in texts]
    if len(remarks) > 1:  # Marital status and labour force status may be needed together.
        remarked += [list(map(naming.joined, zip(*remarked[: len(remarks)], strict=True)))]
    for label in repeated:
        at = groups[label]
        choices = ([texts[position] for position in at.tolist()] for texts in remarked)
        found[label] = (
            next(filter(None, (_by_marks(marks, at, slots) for marks in choices)), [])
            or _by_parent(parents, at, slots)
            or _by_block(table, rows, at, slots)
            or found[label]
        )
    return found


def _by_marks(marks: list[str], at: Ints, slots: Ints) -> list[Strand]:
    """The rows by their marks, if there are just as many marks as a period has rows."""
    numbered = {mark: number for number, mark in enumerate(dict.fromkeys(marks))}
    counts = np.unique(slots[at], return_counts=True)[1]
    # A status that sets one revised row apart from its first estimate names no series.
    stray = np.count_nonzero(counts > 1) == 1 < len(counts)
    if stray or "" in numbered or len(numbered) != counts.max():
        return []
    parts = [at[some] for some in labels.positions_by_code(np.array([numbered[m] for m in marks]))]
    shared = np.count_nonzero(counts > 1)
    if any(len(np.unique(slots[part])) < len(part) for part in parts):
        return []
    return list(map(Strand, numbered, parts)) if 2 * shared > min(map(len, parts)) else []


def _parents(height: int, groups: dict[str, Ints], repeated: set[str]) -> list[tuple[str, int]]:
    """For each row, the last label before it that is not repeated, and how far back that is."""
    own = {int(p): label for label, at in groups.items() if label not in repeated for p in at}
    found, last = [], -1
    for position in range(height):
        last = position if position in own else last
        found.append((own.get(last, ""), position - last))
    return found


def _by_parent(parents: list[tuple[str, int]], at: Ints, slots: Ints) -> list[Strand]:
    """In unsorted rows the label before is mere chance, so it must keep its distance."""
    above = [parents[position] for position in at.tolist()]
    marks = [label for label, _ in above]
    steady = len(set(above)) == len(set(marks)) and len(at) > 2 * len(set(marks))
    return _by_marks(marks, at, slots) if steady else []


def _by_block(table: Table, rows: Ints, at: Ints, slots: Ints) -> list[Strand]:
    """The rows, cut wherever the periods start again."""
    steps = np.sign(np.diff(slots[at]))
    cuts = np.flatnonzero(steps != np.sign(steps.sum())) + 1
    blocks = np.split(at, cuts)
    spaced = all(not any(table.row(int(rows[block[0]]) - 1)) for block in blocks[1:])
    # Without an empty row before it, a short block is as likely to be a mistyped year.
    whole = 2 * min(map(len, blocks)) > len(np.unique(slots[at]))
    if not steps.all() or min(map(len, blocks)) < 2 or not (spaced or whole):
        return []
    return [Strand("", block) for block in blocks]


def column_parents(
    table: Table, header: list[int], names: dict[int, str]
) -> dict[int, tuple[str, str, str]]:
    """For each column whose name is repeated, the labels that it may belong to.

    They are the two under which it is indented, and the last one before it that is not repeated.
    """
    counts = Counter(names.values())
    if len(counts) == len(names):
        return {}
    found, before = {}, ""
    for column, outer in _outline(table, header, max(names)):
        if column in names and counts[names[column]] > 1:
            parent, grandparent = [*outer[::-1], "", ""][:2]
            found[column] = parent, grandparent, before
        elif column in names:
            before = names[column]
    return found


def _outline(table: Table, header: list[int], last: int) -> Iterator[tuple[int, list[str]]]:
    """Each column, with the labels before it that are indented less, outermost first."""
    open_labels: list[tuple[int, str]] = []
    for column in range(last + 1):
        cells = [cell for row in header if (cell := table.columns[column][row])]
        depth = max((cell.depth for cell in cells if isinstance(cell, Indented)), default=0)
        if cells:
            open_labels = [(outer, label) for outer, label in open_labels if outer < depth]
        yield column, [label for _, label in open_labels]
        if cells:
            open_labels.append((depth, naming.joined(cells)))
