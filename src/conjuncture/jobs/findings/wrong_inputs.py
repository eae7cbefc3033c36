"""The checks on frozen months: which of their inputs were withdrawn or corrected afterwards."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
import sqlalchemy as sa

from conjuncture.core.findings import Finding
from conjuncture.core.linking import is_rebasing, overlay
from conjuncture.core.periods import first_month, label, last_month, month, parse
from conjuncture.core.series import Series, SeriesKey
from conjuncture.jobs.findings.covered import SeriesEvents
from conjuncture.jobs.findings.run_checks import SAME_VALUE
from conjuncture.jobs.indexes import Index
from conjuncture.models.events import of_kind
from conjuncture.models.tools.preparation.assembly import without
from conjuncture.store import drafts, errata, remarks, vintages
from conjuncture.store.definitions import StoredDefinition
from conjuncture.store.errata import WrongInput
from conjuncture.store.ledger import Ledger
from conjuncture.store.remarks import SetAside
from conjuncture.store.timeline import Delivery, Timeline, overlaid
from conjuncture.store.vintages import Freezing, UnpublishedVintage

QUICK = timedelta(days=14)
"""A release that only changes values, this soon after they came, corrects and does not revise."""


class _Replacement(NamedTuple):
    wrong: WrongInput
    delay: timedelta = timedelta(0)
    """From the last release that gave the wrong value to the correction."""


def findings(
    db: sa.Connection, ledger: Ledger, definition: StoredDefinition
) -> Iterator[tuple[str, Finding]]:
    """Each that no erratum deals with, even in a draft, and the month that froze on it."""
    if definition.trial:
        return
    waiting = drafts.waiting_erratum(db, definition.index_id)
    drafted = waiting[1].inputs if waiting else []
    replaced = find(db, ledger, definition, drafted=drafted)
    for wrong, froze in replaced.items():
        yield froze[0].last_period, finding(ledger, wrong)
    issued = [i for notice in errata.listing(db, definition.index_id) for i in notice.inputs]
    covered = {(wrong.series, wrong.release) for wrong in [*issued, *drafted, *replaced]}
    for vintage, doubt in improbable(db, ledger, definition.index_id):
        if (doubt.series, doubt.release) not in covered:
            for one in _reversed(ledger, vintage, doubt, definition.only_in_logs(doubt.key)):
                yield vintage.last_period, one


def corrected_since(
    ledger: Ledger, definition: StoredDefinition, result: UnpublishedVintage, now: datetime
) -> list[WrongInput]:
    """The inputs of a draft that releases known by `now` have corrected, however late.

    A release that also brings newer months counts if it changes a month that is open in the draft.
    """
    months = [month(period) for period in (*result.frozen, *result.provisional)]
    open_from = min(months, default=None)
    behind = ledger.deliveries_behind(definition.keys(), definition.optional_keys(), result)
    found = []
    for key in definition.keys():
        known = {d.release_id for d in ledger.timeline(key).until(now)}
        for wrong, _ in _replaced(ledger, key, definition.only_in_logs(key), open_from):
            if not wrong.withdrawn and (right := wrong.corrected_by) and right in known:
                missed = (key, wrong.release) in behind and (key, right) not in behind
                found += [wrong] if missed else []
    return found


def find(
    db: sa.Connection,
    ledger: Ledger,
    definition: StoredDefinition,
    within: timedelta = QUICK,
    drafted: Iterable[WrongInput] = (),
) -> dict[WrongInput, list[Freezing]]:
    """The replaced inputs that no erratum has dealt with, and the vintages that froze on each."""
    if not (freezings := vintages.freezings(db, definition.index_id)):
        return {}
    issued = [i for notice in errata.listing(db, definition.index_id) for i in notice.inputs]
    issued += drafted
    found: dict[WrongInput, list[Freezing]] = {}
    for key in definition.keys():
        settled = [wrong for wrong in issued if wrong.key == key]
        replaced = _replaced(ledger, key, definition.only_in_logs(key))
        found |= _frozen_on(ledger.timeline(key), replaced, within, settled, freezings)
    if found and definition.optional_keys():
        noted = remarks.by_vintage(db, definition.index_id, 1, freezings[-1].number)
        for wrong, froze in found.items():
            aside = SetAside(series=wrong.series, release=wrong.release)
            spared = {number for number, one in noted.items() if aside in one.set_aside}
            found[wrong] = [vintage for vintage in froze if vintage.number not in spared]
    if definition.events:
        for wrong, froze in found.items():
            found[wrong] = [v for v in froze if not _ignored(db, ledger, definition, v, wrong)]
    return {wrong: froze for wrong, froze in found.items() if froze}


def _ignored(
    db: sa.Connection,
    ledger: Ledger,
    definition: StoredDefinition,
    vintage: Freezing,
    wrong: WrongInput,
) -> bool:
    """Whether the correction changes only values that the vintage had been told to ignore."""
    used = [
        d for d in ledger.timeline(wrong.key).deliveries if d.release_id not in ledger.withdrawn
    ]
    at = next((n for n, d in enumerate(used) if d.release_id == wrong.corrected_by), None)
    if wrong.withdrawn or at is None or (before := overlaid(used[:at])) is None:
        return False
    version = vintages.get(db, definition.index_id, vintage.number).definition
    needs = Index.load(db, definition.index_id, version).settings.needs()
    ignored = of_kind(SeriesEvents.on(wrong.key, needs).spans, "ignore")
    right = without(used[at].series, (span.periods for span in ignored))
    return (
        bool(ignored)
        and not (np.abs(right.values - before.between(right.start, right.stop)) > 0).any()
    )


def improbable(
    db: sa.Connection, ledger: Ledger, index_id: str
) -> Iterator[tuple[Freezing, Finding]]:
    """The improbable values on which months have frozen."""
    freezings = {one.number: one for one in vintages.freezings(db, index_id)}
    for number, noted in remarks.by_vintage(db, index_id, 1, max(freezings, default=0)).items():
        for doubt in (doubt for doubt in noted.doubts if doubt.kind == "improbable"):
            later = (one for one in freezings.values() if one.number > number)
            if froze := freezings.get(number) or _frozen_later(ledger, doubt, later):
                yield froze, doubt


def _frozen_later(ledger: Ledger, doubt: Finding, later: Iterable[Freezing]) -> Freezing | None:
    """For a value that was doubted while its month waited for the anchor, unless it was mended."""
    first = label(first_month(doubt.position, doubt.key.frequency))
    if (froze := next((one for one in later if one.last_period >= first), None)) is None:
        return None
    deliveries = ledger.timeline(doubt.key).deliveries
    doubted = value([d for d in deliveries if d.release_id == doubt.release], doubt.position)
    used = value([d for d in deliveries if froze.saw(d.release_id, d.released_at)], doubt.position)
    if doubted is None or used is None:
        return None
    return froze if np.isclose(used, doubted, rtol=SAME_VALUE) else None


def first_revision(
    ledger: Ledger, deliveries: list[Delivery], vintage: Freezing, period: int
) -> tuple[list[Delivery], Delivery | None]:
    """Those of `deliveries` that the vintage saw, and the next to give the period another value."""
    seen = [d for d in deliveries if vintage.saw(d.release_id, d.released_at)]
    if (used := value(seen, period)) is None:
        return seen, None
    later = deliveries[deliveries.index(seen[-1]) + 1 :]
    revising = (d for d in later if value([d], period) not in (None, used))
    return seen, next((d for d in revising if d.release_id not in ledger.withdrawn), None)


def value(deliveries: list[Delivery], period: int) -> float | None:
    """As the last of them to hold that period gave it."""
    series = next((d.series for d in reversed(deliveries) if d.series.has(period)), None)
    return float(series.values[period - series.start]) if series else None


def finding(ledger: Ledger, wrong: WrongInput) -> Finding:
    """What later comes in a withdrawn release's place does not make it another finding."""
    deliveries = ledger.timeline(wrong.key).deliveries
    series = next(d.series for d in deliveries if d.release_id == wrong.release)
    fate = "has been withdrawn" if wrong.withdrawn else f"release {wrong.corrected_by} corrects"
    return Finding(
        kind="withdrawn" if wrong.withdrawn else "corrected",
        series=wrong.series,
        period=series.label(series.stop - 1),
        release=wrong.release,
        reason=f"{wrong.key} from release {wrong.release}, which {fate}",
        corrected_by=None if wrong.withdrawn else wrong.corrected_by,
    )


def _reversed(
    ledger: Ledger, vintage: Freezing, doubt: Finding, in_logs: bool
) -> Iterator[Finding]:
    """If the first revision of an improbable value undoes over half of its move."""
    period = doubt.position
    seen, right = first_revision(ledger, ledger.timeline(doubt.key).deliveries, vintage, period)
    before, used = value(seen, period - 1), value(seen, period)
    if right is None or before is None or used is None:
        return
    new = right.series.values[period - right.series.start]
    base, number = value([right], period - 1) or before, right.release_id
    # The revision may come on a new base.
    move = (new - base) * (before / base if in_logs else 1)
    if move * (used - before) < (used - before) ** 2 / 2:
        reason = f"an improbable {doubt.series} for {doubt.period}, which release {number} revises"
        changes = {"kind": "reversed", "corrected_by": number, "reason": reason}
        yield doubt.model_copy(update=changes)


def _frozen_on(
    line: Timeline,
    replaced: Iterable[_Replacement],
    within: timedelta,
    settled: list[WrongInput],
    freezings: list[Freezing],
) -> dict[WrongInput, list[Freezing]]:
    """A wrong correction also counts against the months that it was to put right."""
    deliveries = {d.release_id: d for d in line.deliveries}
    so_far: list[tuple[WrongInput, list[Freezing]]] = []

    def saw(vintage: Freezing, release: int | None) -> bool:
        return release is not None and vintage.saw(release, deliveries[release].released_at)

    for wrong, delay in (*map(_Replacement, settled), *replaced):
        inherited = [v for old, froze in so_far if _undoes(wrong, old, deliveries) for v in froze]
        used = [v for v in freezings if v in inherited or saw(v, wrong.release)]
        if delay > within and wrong.corrected_by:
            # A slow correction counts against a draft that was published in spite of it.
            came = deliveries[wrong.corrected_by].released_at
            used = [v for v in used if not v.replayed and v.published_at >= came]
        so_far.append((wrong, [v for v in used if not saw(v, wrong.corrected_by)]))
    return {new: froze for new, froze in so_far if not any(_covers(one, new) for one in settled)}


def _undoes(wrong: WrongInput, earlier: WrongInput, deliveries: Mapping[int, Delivery]) -> bool:
    """Whether it takes back a value that had corrected the `earlier` one."""
    if wrong.release != earlier.corrected_by:
        return False
    if wrong.withdrawn or wrong.corrected_by is None or not earlier.periods:
        return True
    old, new = deliveries[wrong.release].series, deliveries[wrong.corrected_by].series
    meant = (parse(period)[0] for period in earlier.periods)
    return any(new.has(p) and new.between(p, p + 1) != old.between(p, p + 1) for p in meant)


def _covers(settled: WrongInput, wrong: WrongInput) -> bool:
    alike = settled.withdrawn or wrong.withdrawn or settled.corrected_by == wrong.corrected_by
    return settled.release == wrong.release and alike


def wrong_input(
    ledger: Ledger, wrong: Delivery, right: Delivery | None, periods: Iterable[str] = ()
) -> WrongInput:
    return WrongInput(
        series=wrong.series.key.name,
        frequency=wrong.series.key.frequency,
        release=wrong.release_id,
        withdrawn=wrong.release_id in ledger.withdrawn,
        corrected_by=right.release_id if right else None,
        periods=tuple(periods),
    )


def _replaced(
    ledger: Ledger, key: SeriesKey, in_logs: bool, open_from: int | None = None
) -> Iterator[_Replacement]:
    """Each withdrawn or corrected delivery, with the one that came in its place.

    To an index that reads the series `in_logs`, a new base corrects nothing. Nor does a delivery
    with newer periods, except in the months from `open_from` on.
    """
    deliveries, withdrawn = ledger.timeline(key).deliveries, ledger.withdrawn
    known: Series | None = None
    changes: list[tuple[Delivery, set[int]]] = []
    for position, delivery in enumerate(deliveries):
        series, after = delivery.series, overlay(known, delivery.series)
        if delivery.release_id in withdrawn:
            later = (d for d in deliveries[position + 1 :] if d.release_id not in withdrawn)
            right = next(later, None)
            in_its_place = right and right.series.stop <= after.stop
            yield _Replacement(wrong_input(ledger, delivery, right if in_its_place else None))
            continue
        old = known.between(series.start, series.stop) if known else series.values * np.nan
        changed = (old != series.values) & ~np.isnan(series.values)
        revised = (series.start + np.flatnonzero(changed & ~np.isnan(old))).tolist()
        groups = [revised] if revised else []
        if known and series.stop > known.stop:
            # One by one, since the newest of them may have come after the draft.
            opened = np.inf if open_from is None else open_from
            groups = [[p] for p in revised if last_month(p, key.frequency) >= opened]
        if known and groups and in_logs and is_rebasing(known, series):
            groups = []
        for group in groups:
            # The same file may have come many times. The slip dates from the first.
            wrong = next(d for d, brought in reversed(changes) if not brought.isdisjoint(group))
            repeat = next(d for d, _ in reversed(changes) if any(map(d.series.has, group)))
            some = () if wrong is changes[-1][0] else map(series.label, group)
            delay = delivery.released_at - repeat.released_at
            yield _Replacement(wrong_input(ledger, wrong, delivery, some), delay)
        changes.append((delivery, set((series.start + np.flatnonzero(changed)).tolist())))
        known = after
