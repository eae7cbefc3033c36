"""Telling analysts that an erratum may be due, until they issue it or dismiss the notice."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import sqlalchemy as sa

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.core.series import SeriesKey
from conjuncture.jobs import webhooks
from conjuncture.jobs.config import Config
from conjuncture.jobs.findings import wrong_inputs
from conjuncture.store import audit, definitions, errata, remarks, vintages
from conjuncture.store.definitions import StoredDefinition
from conjuncture.store.ledger import Ledger
from conjuncture.store.remarks import Doubt
from conjuncture.store.timeline import Delivery
from conjuncture.store.vintages import Freezing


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


def outstanding(db: sa.Connection, index_id: str) -> list[ErratumDue]:
    entries = (e for e in audit.since(db, index_id, None) if e.action == "erratum.dismissed")
    dismissed = {reason for entry in entries for reason in entry.details["notices"]}
    found = _with_causes(db, Ledger(db), definitions.get(db, index_id))
    return [due for due, _ in found if due.reason not in dismissed]


def dismiss(
    db: sa.Connection, index_id: str, period: str, reason: str, actor: str
) -> list[ErratumDue]:
    """Record that a month gets no erratum. One can still be issued, and a new cause tells anew."""
    if not (due := [one for one in outstanding(db, index_id) if one.period == period]):
        raise InputError(f"no erratum is due for {period} of {index_id!r}")
    facts = {"period": period, "reason": reason, "notices": [one.reason for one in due]}
    audit.record(db, actor, "erratum.dismissed", index_id, **facts)
    return due


def announce(
    db: sa.Connection, config: Config, ledger: Ledger, causes: Collection[int | None]
) -> list[ErratumDue]:
    """Tell of those that come from storing these releases, or from a ruling on them."""
    told: dict[tuple[str, int], ErratumDue] = {}
    for definition in definitions.current(db):
        deliveries = (d for key in definition.keys() for d in ledger.timeline(key).deliveries)
        if not definition.retired and any(d.release_id in causes for d in deliveries):
            for due, cause in _with_causes(db, ledger, definition):
                if cause in causes:
                    told.setdefault((due.index, due.release), due)
    for one in told.values():
        audit.record(db, "service", "erratum.due", one.index, period=one.period, reason=one.reason)
        webhooks.announce(db, config, "erratum.due", vars(one))
    return list(told.values())


def _with_causes(
    db: sa.Connection, ledger: Ledger, definition: StoredDefinition
) -> Iterator[tuple[ErratumDue, int | None]]:
    """Each notice, with the release that was withdrawn or that brought the right value."""
    index_id, findings = definition.index_id, wrong_inputs.find(db, ledger, definition)
    for finding in findings:
        wrong, month = finding.input, finding.froze[0].last_period
        fate = "has been withdrawn" if wrong.withdrawn else f"release {wrong.corrected_by} corrects"
        reason = f"{wrong.key} from release {wrong.release}, which {fate}"
        cause = wrong.release if wrong.withdrawn else wrong.corrected_by
        yield ErratumDue(index_id, month, wrong.series, wrong.release, reason), cause
    issued = [wrong for notice in errata.listing(db, index_id) for wrong in notice.inputs]
    covered = {(wrong.series, wrong.release) for wrong in [*issued, *(f.input for f in findings)]}
    for froze, doubt in _doubted(db, index_id):
        if (doubt.series, doubt.release) not in covered and (
            right := _taken_back(ledger, froze, doubt)
        ):
            reason = (
                f"an improbable {doubt.series} for {doubt.period}, which release {right} revises"
            )
            yield (
                ErratumDue(index_id, froze.last_period, doubt.series, doubt.release, reason),
                right,
            )


def _doubted(db: sa.Connection, index_id: str) -> Iterator[tuple[Freezing, Doubt]]:
    """The improbable values on which months have frozen."""
    freezings = {one.number: one for one in vintages.freezings(db, index_id)}
    for number, noted in remarks.by_vintage(db, index_id, 1, max(freezings, default=0)).items():
        if number in freezings:
            yield from ((freezings[number], d) for d in noted.doubts if d.size is not None)


def _taken_back(ledger: Ledger, froze: Freezing, doubt: Doubt) -> int | None:
    """The first release to revise the doubted value, if that undoes over half of its move."""
    period, frequency = periods.parse(doubt.period)
    given = ledger.timeline(SeriesKey(doubt.series, frequency)).deliveries
    seen = [d for d in given if froze.saw(d.release_id, d.released_at)]
    before, used = _value(seen, period - 1), _value(seen, period)
    if before is None or used is None:
        return None
    for delivery in given[given.index(seen[-1]) + 1 :]:
        new = _value([delivery], period)
        if delivery.release_id not in ledger.withdrawn and new is not None and new != used:
            move = new - (_value([delivery], period - 1) or before)
            return (
                delivery.release_id if move * (used - before) < (used - before) ** 2 / 2 else None
            )
    return None


def _value(deliveries: list[Delivery], period: int) -> float | None:
    """As the last of them to hold that period gave it."""
    series = next((d.series for d in reversed(deliveries) if d.series.has(period)), None)
    return float(series.between(period, period + 1)[0]) if series else None
