"""An index's own chronology, read from what it published."""

from dataclasses import dataclass

import sqlalchemy as sa

from conjuncture.core import periods
from conjuncture.core.choices import Rule, View
from conjuncture.jobs.queries import views
from conjuncture.models.tools.analysis import chronology
from conjuncture.models.tools.analysis.chronology import TurningPointCall


@dataclass(frozen=True)
class Recession:
    """It runs from the month after its peak through its trough."""

    peak: str
    trough: str | None
    """Null until the rule has called the end."""


@dataclass(frozen=True)
class Chronology:
    index: str
    vintage: int
    rule: Rule
    recessions: list[Recession]
    calls: list[TurningPointCall]


def of_index(
    db: sa.Connection, index_id: str, number: int | None, rule: Rule | None, view: View
) -> Chronology:
    """By default under the real-time rule, or the growth rule for an index with no probability."""
    selection = views.Selection(view)
    last = views.table(db, index_id, number, selection=selection)
    rule = rule or default_rule(last)
    last.require(chronology.COLUMNS[rule])
    tables = views.tables(db, index_id, selection, last.vintage.number)
    calls = chronology.calls(rule, ((table.vintage.as_of, _path(table, rule)) for table in tables))
    labelled = [call.record() for call in calls]
    return Chronology(index_id, last.vintage.number, rule, recessions(last, rule), labelled)


def default_rule(table: views.Table) -> Rule:
    return "real-time" if chronology.COLUMNS["real-time"] in table.columns else "growth"


def recessions(table: views.Table, rule: Rule) -> list[Recession]:
    return [
        Recession(periods.label(r.peak), None if r.trough is None else periods.label(r.trough))
        for r in chronology.recessions(rule, _path(table, rule))
    ]


def _path(table: views.Table, rule: Rule) -> chronology.Path:
    values = [row.get(chronology.COLUMNS[rule]) for row in table.rows.values()]
    sees_crashes = table.definition.settings.get("form") == "two-factor"
    return chronology.Path(periods.month(min(table.rows)), values, sees_crashes)
