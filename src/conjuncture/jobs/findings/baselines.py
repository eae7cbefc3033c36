"""What a release is checked against, so that each suspect fact is raised once."""

from collections.abc import Iterable, Set
from functools import partial

from conjuncture.core.findings import Finding
from conjuncture.core.linking import overlay
from conjuncture.jobs.findings.release_checks import Change, check
from conjuncture.store.ledger import Ledger
from conjuncture.store.timeline import Delivery, Timeline


def new_release(ledger: Ledger, release: Iterable[Delivery]) -> list[tuple[Change, Finding | None]]:
    """A series is suspect only if it is so both with and without the open suspect releases.

    Without them, a release that mends a slip passes. With them, so does one that repeats it: the
    ruling on the first settles both.
    """

    def change(delivery: Delivery, left_out: Set[int]) -> Change:
        line, moment = ledger.timeline(delivery.series.key), delivery.released_at
        arrivals = partial(line.arrivals, moment, left_out)
        return Change(line.known(moment, left_out), delivery, arrivals)

    changes = {delivery.series.key: change(delivery, ledger.withdrawn) for delivery in release}
    checked = []
    for key, one in changes.items():
        found = check(one, changes)
        if found and (distrusted := ledger.distrusted(key)) != ledger.withdrawn:
            trusted = change(one.delivery, distrusted)
            second = check(trusted, {**changes, key: trusted})
            found = found if second and second.suspect else second
        checked.append((one, found))
    return checked


def again(line: Timeline, left_out: Set[int], after: int) -> dict[int, Finding]:
    """By release: the findings on deliveries that follow `after`, without those left out."""
    earlier, findings = Timeline(line.key), {}
    known, reached = None, False
    for delivery in line.deliveries:
        number, moment = delivery.release_id, delivery.released_at
        if number not in left_out:
            change = Change(known, delivery, partial(earlier.arrivals, moment, left_out))
            if reached and (found := check(change, {line.key: change})):
                findings[number] = found
            known = overlay(known, delivery.series)
            earlier.add(delivery)
        reached = reached or number == after
    return findings
