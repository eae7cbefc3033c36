"""Finding the inputs of frozen months that were withdrawn or corrected afterwards."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import sqlalchemy as sa

from conjuncture.core.linking import overlay
from conjuncture.core.series import Series, SeriesKey
from conjuncture.jobs import webhooks
from conjuncture.jobs.config import Config
from conjuncture.store import audit, definitions, errata, vintages
from conjuncture.store.definitions import StoredDefinition
from conjuncture.store.errata import WrongInput
from conjuncture.store.ledger import Ledger
from conjuncture.store.timeline import Delivery
from conjuncture.store.vintages import Freezing

QUICK = timedelta(days=14)
"""A release that only changes values, this soon after they came, corrects and does not revise."""


@dataclass(frozen=True)
class Finding:
    input: WrongInput
    froze: list[Freezing]
    """The vintages that froze months on it."""


@dataclass(frozen=True)
class ErratumDue:
    index: str
    period: str
    series: str
    release: int
    reason: str

    def __str__(self) -> str:
        return (
            f"An erratum may be due: {self.index} froze {self.period} on {self.reason}. See "
            f"`conjuncture errata add {self.index} {self.period} --dry-run --reason ...`"
        )


def find(
    db: sa.Connection, ledger: Ledger, definition: StoredDefinition, within: timedelta = QUICK
) -> list[Finding]:
    """Those that no erratum has dealt with."""
    if not (freezings := vintages.freezings(db, definition.index_id)):
        return []
    notices = errata.listing(db, definition.index_id)
    settled = {(i.key, i.release) for erratum in notices for i in erratum.inputs}
    found = []
    for key in definition.keys():
        for wrong, right in _replaced(ledger, key, within):
            froze = [v for v in freezings if _saw(v, wrong) and not (right and _saw(v, right))]
            if froze and (key, wrong.release_id) not in settled:
                found.append(Finding(wrong_input(ledger, wrong, right), froze))
    return found


def wrong_input(
    ledger: Ledger, wrong: Delivery, right: Delivery | None, period: str | None = None
) -> WrongInput:
    return WrongInput(
        series=wrong.series.key.name,
        frequency=wrong.series.key.frequency,
        release=wrong.release_id,
        withdrawn=wrong.release_id in ledger.withdrawn,
        corrected_by=right.release_id if right else None,
        period=period,
    )


def outstanding(db: sa.Connection, index_id: str) -> list[ErratumDue]:
    findings = find(db, Ledger(db), definitions.get(db, index_id))
    return [_due(finding, index_id) for finding in findings]


def _due(finding: Finding, index_id: str) -> ErratumDue:
    wrong = finding.input
    fate = "has been withdrawn" if wrong.withdrawn else f"release {wrong.corrected_by} corrects"
    reason = f"{wrong.key} from release {wrong.release}, which {fate}"
    return ErratumDue(index_id, finding.froze[0].last_period, wrong.series, wrong.release, reason)


def announce(
    db: sa.Connection, config: Config, ledger: Ledger, causes: Collection[int | None]
) -> list[ErratumDue]:
    """Tell of those that come from storing these releases, or from a ruling on them."""
    told: dict[tuple[str, int], ErratumDue] = {}
    for definition in definitions.current(db):
        lines = (ledger.timeline(key) for key in definition.keys())
        if definition.retired or not any(
            d.release_id in causes for line in lines for d in line.deliveries
        ):
            continue
        for finding in find(db, ledger, definition):
            wrong = finding.input
            if (wrong.release if wrong.withdrawn else wrong.corrected_by) in causes:
                told.setdefault(
                    (definition.index_id, wrong.release), _due(finding, definition.index_id)
                )
    for one in told.values():
        audit.record(db, "service", "erratum.due", one.index, period=one.period, reason=one.reason)
        webhooks.announce(db, config, "erratum.due", vars(one))
    return list(told.values())


def _saw(vintage: Freezing, delivery: Delivery) -> bool:
    return vintage.saw(delivery.release_id, delivery.released_at)


def _replaced(
    ledger: Ledger, key: SeriesKey, within: timedelta
) -> Iterator[tuple[Delivery, Delivery | None]]:
    """Each withdrawn or corrected delivery, with the one that came in its place."""
    deliveries, withdrawn = ledger.timeline(key).deliveries, ledger.withdrawn
    known = None
    for position, delivery in enumerate(deliveries):
        after = overlay(known, delivery.series)
        later = (d for d in deliveries[position + 1 :] if d.release_id not in withdrawn)
        right = next(later, None)
        if right and right.series.stop > after.stop:
            right = None
        if delivery.release_id in withdrawn:
            yield delivery, right
            continue
        quick = right and right.released_at - delivery.released_at <= within
        if right and quick and _changes(after, right.series):
            yield delivery, right
        known = after


def _changes(known: Series, delivered: Series) -> bool:
    return bool(
        (np.abs(known.between(delivered.start, delivered.stop) - delivered.values) > 0).any()
    )
