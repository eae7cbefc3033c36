"""The facts in sentences and tables. No text is made here: each comes whole from `texts`."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from conjuncture.core.reports import Section, TextTable
from conjuncture.jobs.queries.methodology import facts, texts
from conjuncture.jobs.queries.methodology.facts import Facts


@dataclass(frozen=True)
class MethodologicalNote(Facts):
    heading: str
    sections: list[Section]
    """The note itself. Its wording may change in any release."""


def of_index(db: sa.Connection, index_id: str, number: int | None) -> MethodologicalNote:
    found = facts.of(db, index_id, number)
    parts = (_about, _sources, _adjustments, _weights, _events, _policy)
    sections = [part(found) for part in parts]
    return MethodologicalNote(**vars(found), heading=texts.TITLE, sections=sections)


def _about(note: Facts) -> Section:
    named = {one.role: note.titles[one.series] for one in note.series}
    model = _paragraph(
        texts.MODELS.get(note.model),
        "anchor" in named and texts.ANCHORED.format(anchor=named["anchor"]),
        "target" in named and texts.TARGET.format(target=named["target"]),
    )
    probability = note.cycle and _paragraph(
        texts.CYCLES[note.cycle],
        texts.NOT_OFFICIAL,
        note.outlook_unproven and texts.OUTLOOK_UNPROVEN,
    )
    in_force = texts.IN_FORCE.format(
        vintage=note.vintage, as_of=_day(note.as_of), definition=note.definition, method=note.method
    )
    return Section(texts.ABOUT, _present([note.description, model, probability, in_force]))


def _sources(note: Facts) -> Section:
    rows = [
        [
            note.titles[one.series],
            texts.ROLES[one.role],
            texts.FREQUENCIES[one.frequency],
            one.first_period,
            one.last_period,
        ]
        for one in note.series
    ]
    text = _paragraph(
        texts.AS_KNOWN,
        note.sample_start and texts.SAMPLE_START.format(month=note.sample_start),
        any(one.role == "leading" for one in note.series) and texts.LEADING_SERIES,
    )
    return Section(texts.SOURCES, [text], [_table(texts.SOURCES, texts.SOURCES_HEAD, rows, 3)])


def _adjustments(note: Facts) -> Section:
    # A series that is both a component and a leading series may be treated alike in each use.
    rows = dict.fromkeys(
        (note.titles[one.series], texts.TRANSFORMS[one.transform], texts.SEASONALS[one.seasonal])
        for one in note.series
    )
    particulars = []
    for one in note.series:
        title = note.titles[one.series]
        if one.deflator:
            deflator = note.titles[one.deflator]
            particulars.append(texts.DEFLATED.format(series=title, deflator=deflator))
        for name in one.splice:
            particulars.append(texts.SPLICED.format(series=title, earlier=note.titles[name]))
        if one.inverted:
            particulars.append(texts.INVERTED.format(series=title))
    text = _paragraph(
        texts.ADJUSTED,
        any(one.seasonal == "none" for one in note.series) and texts.UNADJUSTED,
        note.holidays and texts.HOLIDAYS.format(code=note.holidays),
    )
    table = _table(texts.ADJUSTMENTS, texts.ADJUSTMENTS_HEAD, map(list, rows))
    return Section(texts.ADJUSTMENTS, [text], [table], list(dict.fromkeys(particulars)))


def _weights(note: Facts) -> Section:
    made = texts.ESTIMATED.format(estimation=note.estimation, as_of=_day(note.estimated_as_of))
    rows = [
        [note.titles[one.series], _figure(one.weight, "z.2f"), _figure(one.share, ".0%")]
        for one in note.series
        if one.weight is not None or one.share is not None
    ]
    if not rows:
        return Section(texts.WEIGHTS, [_paragraph(made, texts.NO_WEIGHTS)])
    table = _table(texts.WEIGHTS, texts.WEIGHTS_HEAD, rows, 1)
    return Section(texts.WEIGHTS, [_paragraph(made, texts.WEIGHT_IS, texts.SHARE_IS)], [table])


def _events(note: Facts) -> Section:
    if not note.events:
        return Section(texts.EVENTS, [texts.NO_EVENTS])
    rows = [
        [
            event.period,
            texts.EVENT_KINDS[event.kind],
            ", ".join(note.titles[name] for name in event.series or ()) or texts.ALL_SERIES,
            event.reason,
        ]
        for event in sorted(note.events, key=lambda event: event.months.start)
    ]
    meanings = dict.fromkeys(texts.EVENT_MEANINGS[event.kind] for event in note.events)
    text = _paragraph(texts.EVENT_IS, *meanings)
    return Section(texts.EVENTS, [text], [_table(texts.EVENTS, texts.EVENTS_HEAD, rows)])


def _policy(note: Facts) -> Section:
    policy = note.policy
    final = _paragraph(
        texts.FINAL,
        texts.DRIFT,
        policy.frozen_through and texts.FROZEN_THROUGH.format(month=policy.frozen_through),
        note.model != "gdp-forecast"
        and texts.BACK_HISTORY.format(as_of=_day(policy.first_vintage_as_of)),
    )
    routine = _paragraph(
        texts.REESTIMATIONS[policy.reestimate], policy.has_calendar and texts.CALENDAR
    )
    corrections = _paragraph(texts.ERRATUM_IS, not note.errata and texts.NO_ERRATA)
    rows = [[str(one.number), one.period, one.reason] for one in note.errata]
    tables = [_table(texts.ERRATA, texts.ERRATA_HEAD, rows)] if rows else []
    return Section(texts.POLICY, [_freeze(note), final, routine, corrections], tables)


def _freeze(note: Facts) -> str:
    policy, anchor = note.policy, note.policy.awaited_anchor
    if policy.max_wait == 0:
        return texts.AT_ONCE
    return _paragraph(
        texts.PROVISIONAL,
        texts.FREEZES_WITH_ANCHOR.format(anchor=note.titles[anchor]) if anchor else texts.FREEZES,
        texts.LATE.format(days=policy.grace_days)
        if policy.max_wait is None
        else texts.MAX_WAIT.format(months=policy.max_wait),
    )


def _paragraph(*sentences: str | bool | None) -> str:
    return " ".join(_present(sentences))


def _present(texts: Iterable[str | bool | None]) -> list[str]:
    return [text for text in texts if text and isinstance(text, str)]


def _table(
    caption: str, head: tuple[str, ...], rows: Iterable[list[str]], numbers_from: int | None = None
) -> TextTable:
    return TextTable(caption, list(head), list(rows), numbers_from or len(head))


def _figure(value: float | None, form: str) -> str:
    return "-" if value is None else format(value, form)


def _day(moment: datetime) -> str:
    return moment.date().isoformat()
