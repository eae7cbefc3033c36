"""Judging a release against those before it, so that each suspect fact is raised once."""

from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass
from datetime import datetime
from functools import partial

from conjuncture.core.linking import overlay
from conjuncture.core.series import Series, SeriesKey
from conjuncture.jobs.findings.release_checks import Change, Suspicion, assess
from conjuncture.store.ledger import Ledger
from conjuncture.store.timeline import Delivery, Timeline


@dataclass(frozen=True)
class Judged:
    changes: Mapping[SeriesKey, Change]
    suspicions: Mapping[SeriesKey, Suspicion]


def new_release(ledger: Ledger, release: Iterable[Series], moment: datetime) -> Judged:
    """A series is suspect only if it is so both with and without the undecided suspect releases.

    Without them, a release that mends a slip passes. With them, so does one that repeats it: the
    ruling on the first settles both.
    """

    def change(series: Series, left_out: Set[int]) -> Change:
        line = ledger.timeline(series.key)
        return Change(
            line.known(moment, left_out), series, partial(line.arrivals, moment, left_out)
        )

    changes = {series.key: change(series, ledger.withdrawn) for series in release}
    suspicions = {}
    for key, one in changes.items():
        found = assess(one, changes, moment)
        if found and (distrusted := ledger.distrusted(key)) != ledger.withdrawn:
            trusted = change(one.delivered, distrusted)
            found = _weaker(found, assess(trusted, {**changes, key: trusted}, moment))
        if found:
            suspicions[key] = found
    return Judged(changes, suspicions)


def again(
    line: Timeline, left_out: Set[int], after: int
) -> Iterator[tuple[Delivery, Suspicion | None]]:
    """Each delivery that follows the release `after`, judged alone and without those left out."""
    earlier = Timeline(line.key)
    known, reached = None, False
    for delivery in line.deliveries:
        number, moment = delivery.release_id, delivery.released_at
        if number not in left_out:
            change = Change(known, delivery.series, partial(earlier.arrivals, moment, left_out))
            if reached:
                yield delivery, assess(change, {line.key: change}, moment)
            known = overlay(known, delivery.series)
            earlier.add(delivery)
        reached = reached or number == after


def _weaker(first: Suspicion, second: Suspicion | None) -> Suspicion | None:
    return second if second is None or second.harmless_in_logs else first
