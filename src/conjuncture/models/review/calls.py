"""The turning points that an index called, beside those of the two-quarter rule."""

from collections.abc import Iterator, Mapping, Sequence, Set
from datetime import datetime

from conjuncture.core import periods, times
from conjuncture.core.choices import Rule
from conjuncture.models.review.results import CallRecord
from conjuncture.models.tools.analysis import chronology, scoring
from conjuncture.models.tools.analysis.chronology import Call, Path, Recession, TurningPointCall
from conjuncture.models.tools.analysis.record import TrackRecord


def of(
    record: TrackRecord, reference: Sequence[Recession] | None, months: Set[int]
) -> CallRecord | None:
    """With no `reference`, against the recessions that the same rule finds in the revised view."""
    columns = record.hindsight.columns
    rule: Rule = "real-time" if chronology.COLUMNS["real-time"] in columns else "growth"
    if (column := chronology.COLUMNS[rule]) not in columns:
        return None
    if reference is None:
        revised = Path(record.hindsight.start, columns[column], record.sees_crashes)
        reference = chronology.recessions(rule, revised)
    own = chronology.calls(rule, record.paths(column))
    rival = chronology.calls_of(_by_two_quarters(record))
    return CallRecord(rule, *(_scored(made, reference, record, months) for made in (own, rival)))


def _scored(
    made: Sequence[Call], reference: Sequence[Recession], record: TrackRecord, months: Set[int]
) -> scoring.CallScores:
    def selected(calls: list[TurningPointCall]) -> list[TurningPointCall]:
        return [one for one in calls if periods.containing(times.parse(one["called_at"])) in months]

    found = scoring.score_calls(made, reference, record.months)
    return {
        "call_delays": [p for p in found["call_delays"] if periods.month(p["period"]) in months],
        "false_alarms": selected(found["false_alarms"]),
        "false_all_clears": selected(found["false_all_clears"]),
        "withdrawn_calls": selected(found["withdrawn_calls"]),
    }


def _by_two_quarters(record: TrackRecord) -> Iterator[tuple[datetime, list[Recession]]]:
    levels: dict[int, list[float]] = {}
    found: list[Recession] = []
    for publication in record.publications:
        for month, values in publication.frozen:
            if (level := values.get("level")) is not None:
                levels.setdefault(month // 3, []).append(level)
        if publication.frozen:
            found = two_quarter_recessions({q: sum(v) for q, v in levels.items() if len(v) == 3})
        yield publication.as_of, found


def two_quarter_recessions(levels: Mapping[int, float]) -> list[Recession]:
    """Each begins with two falling quarters, and ends before the first that does not fall."""
    falling = {q for q, level in levels.items() if level < levels.get(q - 1, level)}
    found = []
    for first in sorted(q for q in falling if q - 1 not in falling and q + 1 in falling):
        after = first
        while after in falling:
            after += 1
        found.append(Recession(3 * first - 1, 3 * after - 1 if after in levels else None))
    return found
