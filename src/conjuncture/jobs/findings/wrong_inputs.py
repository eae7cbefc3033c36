"""Finding the inputs of frozen months that were withdrawn or corrected afterwards."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import sqlalchemy as sa

from conjuncture.core.linking import overlay
from conjuncture.core.periods import parse
from conjuncture.core.series import Series, SeriesKey
from conjuncture.store import errata, remarks, vintages
from conjuncture.store.definitions import StoredDefinition
from conjuncture.store.errata import WrongInput
from conjuncture.store.ledger import Ledger
from conjuncture.store.remarks import SetAside
from conjuncture.store.timeline import Delivery
from conjuncture.store.vintages import Freezing

QUICK = timedelta(days=14)
"""A release that only changes values, this soon after they came, corrects and does not revise."""


@dataclass(frozen=True)
class Finding:
    input: WrongInput
    froze: list[Freezing]
    """The vintages that froze months on it."""


def find(
    db: sa.Connection, ledger: Ledger, definition: StoredDefinition, within: timedelta = QUICK
) -> list[Finding]:
    """Those that no erratum has dealt with."""
    if not (freezings := vintages.freezings(db, definition.index_id)):
        return []
    notices = errata.listing(db, definition.index_id)
    found: list[Finding] = []
    for key in definition.keys():
        settled = [wrong for notice in notices for wrong in notice.inputs if wrong.key == key]
        found += _findings(ledger, key, within, settled, freezings)
    return _used(db, definition, found) if found and definition.optional_keys() else found


def _used(db: sa.Connection, definition: StoredDefinition, found: list[Finding]) -> list[Finding]:
    """Without the vintages that had set the wrong input aside."""
    last = max(vintage.number for finding in found for vintage in finding.froze)
    noted = remarks.by_vintage(db, definition.index_id, 1, last)
    used = []
    for finding in found:
        wrong = SetAside(series=finding.input.series, release=finding.input.release)
        aside = {number for number, one in noted.items() if wrong in one.set_aside}
        if froze := [vintage for vintage in finding.froze if vintage.number not in aside]:
            used.append(Finding(finding.input, froze))
    return used


def _findings(
    ledger: Ledger,
    key: SeriesKey,
    within: timedelta,
    settled: list[WrongInput],
    freezings: list[Freezing],
) -> Iterator[Finding]:
    """A wrong correction also counts against the months that it was to put right."""
    deliveries = {d.release_id: d for d in ledger.timeline(key).deliveries}
    mends: list[Finding] = []

    def saw(vintage: Freezing, release: int | None) -> bool:
        return release is not None and vintage.saw(release, deliveries[release].released_at)

    def affected(wrong: WrongInput) -> list[Freezing]:
        inherited = [v for m in mends if _undoes(wrong, m.input, deliveries) for v in m.froze]
        used = (v for v in freezings if v in inherited or saw(v, wrong.release))
        mends.append(Finding(wrong, [v for v in used if not saw(v, wrong.corrected_by)]))
        return mends[-1].froze

    for wrong in settled:
        affected(wrong)
    for wrong in _replaced(ledger, key, within):
        if (froze := affected(wrong)) and not any(_covers(one, wrong) for one in settled):
            yield Finding(wrong, froze)


def _undoes(wrong: WrongInput, earlier: WrongInput, deliveries: Mapping[int, Delivery]) -> bool:
    """Whether it takes back a value that had corrected the `earlier` one."""
    if wrong.release != earlier.corrected_by:
        return False
    if wrong.withdrawn or wrong.corrected_by is None or not earlier.periods:
        return True
    old, new = deliveries[wrong.release].series, deliveries[wrong.corrected_by].series
    meant = (parse(label)[0] for label in earlier.periods)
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


def _replaced(ledger: Ledger, key: SeriesKey, within: timedelta) -> Iterator[WrongInput]:
    """Each withdrawn or corrected delivery, with the one that came in its place."""
    deliveries, withdrawn = ledger.timeline(key).deliveries, ledger.withdrawn
    known: Series | None = None
    changes: list[tuple[Delivery, set[int]]] = []
    for position, delivery in enumerate(deliveries):
        series, after = delivery.series, overlay(known, delivery.series)
        if delivery.release_id in withdrawn:
            later = (d for d in deliveries[position + 1 :] if d.release_id not in withdrawn)
            right = next(later, None)
            in_its_place = right and right.series.stop <= after.stop
            yield wrong_input(ledger, delivery, right if in_its_place else None)
            continue
        old = known.between(series.start, series.stop) if known else series.values * np.nan
        changed = (old != series.values) & ~np.isnan(series.values)
        revised = (series.start + np.flatnonzero(changed & ~np.isnan(old))).tolist()
        if known and revised and series.stop <= known.stop:
            # The same file may have come many times. The slip dates from the first.
            wrong = next(d for d, brought in reversed(changes) if not brought.isdisjoint(revised))
            repeat = next(d for d, _ in reversed(changes) if any(map(d.series.has, revised)))
            if delivery.released_at - repeat.released_at <= within:
                some = () if wrong is changes[-1][0] else map(series.label, revised)
                yield wrong_input(ledger, wrong, delivery, some)
        changes.append((delivery, set((series.start + np.flatnonzero(changed)).tolist())))
        known = after
