"""The series of a table that has been surveyed, whether by guessing or from options."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

import numpy as np

from conjuncture.sources.context import Piece, ReadContext
from conjuncture.sources.options import ReadOptions
from conjuncture.sources.placement import Placement, Ref, Refs
from conjuncture.sources.tables import axis as axes
from conjuncture.sources.tables import (
    frequency,
    naming,
    repeats,
    value_columns,
    vintages,
    words,
)
from conjuncture.sources.tables.axis import Axis
from conjuncture.sources.tables.frequency import EntangledError, Observed
from conjuncture.sources.tables.survey import Survey
from conjuncture.sources.tables.table import Choice, ChoiceError, NothingToReadError, Table
from conjuncture.sources.tables.value_columns import ValueColumn


class OtherFrequencyError(NothingToReadError, ChoiceError):
    """The periods were found, and are of another frequency."""


def of_survey(survey: Survey, context: ReadContext) -> list[Piece]:
    table, axis, roles = survey.table, survey.axis, survey.roles
    parts = [value_columns.of_section(table, axis, roles, *one, context) for one in survey.blocks]
    by_name: dict[str, list[ValueColumn]] = {}
    placements: dict[int, Placement] = {}
    for some, placement in zip(parts, survey.placements(_remarks(survey, parts)), strict=True):
        bases = naming.base_periods(table.sheet, placement.range.top)
        for found in some:
            part = replace(found, header=(*bases, *found.header)) if bases else found
            by_name.setdefault(part.name, []).append(part)
            placements[id(part)] = placement
    rows = np.concatenate([section.rows for section, _ in survey.blocks])
    step, _ = frequency.step_of(axis.months[rows[axis.units[rows] != axes.Unit.QUARTER]])
    pieces = _disentangled(table, axis, list(by_name.values()), step, placements, context)
    if by_name and not pieces:
        raise _nothing_left(context.options)
    if words.folded(axis.heading) == words.FRED_MD and (
        moment := vintages.from_file_name(context.stem)
    ):
        return [replace(piece, released_at=moment, dated_by_name=True) for piece in pieces]
    return pieces


def _remarks(survey: Survey, parts: list[list[ValueColumn]]) -> Refs:
    """The columns headed like a remark that turned out to tell series apart."""
    table = survey.table
    marked = [
        (part.marks[0], int(part.rows[0])) for some in parts for part in some if part.marks[0]
    ]
    return tuple(
        ref
        for column in survey.roles.remarks
        if any(table.columns[column][row] in mark.split(" | ") for mark, row in marked)
        for ref in table.column_refs(column)
    )


def _disentangled(
    table: Table,
    axis: Axis,
    groups: list[list[ValueColumn]],
    step: int,
    placements: dict[int, Placement],
    context: ReadContext,
) -> list[Piece]:
    """The series of each name. One that stands for several is left out, unless it is asked for."""
    pieces, entangled = [], []
    for group in groups:
        try:
            pieces += list(_pieces(table, axis, group, step, placements, context))
        except EntangledError as error:
            entangled.append(error)
    asked = context.options.select or context.options.name or table.is_native
    if entangled and (asked or not pieces):
        raise entangled[0]
    if entangled:
        more = f" with {len(entangled) - 1:,} more like it" if len(entangled) > 1 else ""
        context.warn(f"a name is left out{more}. {entangled[0]}")
    return pieces


def _pieces(
    table: Table,
    axis: Axis,
    group: list[ValueColumn],
    step: int,
    placements: dict[int, Placement],
    context: ReadContext,
) -> Iterator[Piece]:
    """The series of all value columns of one name."""
    name, whole = group[0].name, _observed(table, axis, group)
    if context.options.aggregate == "sum" and whole.week_length:
        context.warn(
            "aggregate=sum gives each week to the month of its date, so a month with five weeks "
            "is 25% higher than one with four. aggregate=sum-by-day shares a week by its days"
        )
    together: dict[tuple[str, datetime | None], list[ValueColumn]] = {}
    for part in group:
        together.setdefault((part.caption, part.released_at), []).append(part)
    bundles = [bundle for parts in together.values() for bundle in _bundles(axis, parts)]
    if any(p.has_namesake and p.column != some[0].column for some in bundles for p in some):
        context.warn(
            f"several columns or rows are headed {name!r} and never disagree, so they are read as "
            "one series. If they are not, give each its own heading"
        )
    literal = table.is_native or table.literal
    for plan in frequency.plans(name, whole, step, context.options, literal=literal):
        for some in bundles:
            seen, first = whole if len(bundles) == 1 else _observed(table, axis, some), some[0]
            if series := frequency.series_of(name, seen, plan, context.options):
                context.spend(len(series.values) + 20)
                yield Piece(
                    series,
                    first.released_at,
                    table.title,
                    first.caption,
                    table.place(int(first.rows[0]), first.column),
                    context.origin,
                    (*first.marks, context.member),
                    first.has_namesake,
                    placements[id(first)],
                    Ref(*table.origin(int(first.rows[0]), first.column)),
                    first.header,
                    table.first_row,
                    table.is_native,
                )


def _bundles(axis: Axis, parts: list[ValueColumn]) -> list[list[ValueColumn]]:
    """All parts together if they continue one series, and else each by itself."""
    stretches = ((axis.slots(p.rows), p.values) for p in parts)
    beside = any(part.has_namesake for part in parts)
    parents = (part.marks[repeats.PARENT] for part in parts)
    if len(parts) > 1 and repeats.are_distinct(stretches, side_by_side=beside, parents=parents):
        return [[part] for part in parts]
    return [parts]


def _observed(table: Table, axis: Axis, group: list[ValueColumn]) -> Observed:
    rows = np.concatenate([part.rows for part in group])

    def quote(position: int) -> str:
        ends = np.cumsum([len(part.rows) for part in group])
        column = group[int(np.searchsorted(ends, position, side="right"))].column
        return table.quote(int(rows[position]), column)

    values = np.concatenate([part.values for part in group])
    return Observed(axis.units[rows], axis.times[rows], axis.months[rows], values, quote)


def _nothing_left(options: ReadOptions) -> OtherFrequencyError:
    if options.aggregate:
        return OtherFrequencyError(
            "no observations: the values cover no whole period, so none can be aggregated"
        )
    if options.frequency:
        return OtherFrequencyError(
            f"no observations with frequency={options.frequency}: the data has another"
        )
    return OtherFrequencyError(
        "the data is annual or half-yearly, and only monthly and quarterly series are read",
        Choice(("frequency=monthly",), "if these are single months"),
    )
