"""The monthly files of FRED-MD and FRED-QD."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta

from conjuncture.core import periods, times
from conjuncture.core.errors import InputError, UnavailableError
from conjuncture.core.series import Json
from conjuncture.sources.feeds.client import Client, Reply
from conjuncture.sources.feeds.results import Fetched, Reader
from conjuncture.sources.feeds.settings import FredMdFeed
from conjuncture.sources.files.fred_md import MisalignedError

_LOOK_BACK = 6
"""How many months back to look for the newest file, when the feed has no `since`."""
_OVERDUE = 3
"""Months without a file after which the address has more likely moved."""


def poll(
    feed: FredMdFeed, client: Client, state: Json, reader: Reader, now: datetime
) -> Iterator[Fetched]:
    """Each vintage after the last one stored, and that one again if it has been corrected."""
    current = periods.containing(now)
    last = periods.month(state["vintage"]) if "vintage" in state else None
    newest_only = last is None and feed.since is None
    if newest_only:
        months = range(current, current - _LOOK_BACK - 1, -1)
    else:
        first = max(periods.month(feed.since) if feed.since else 0, last or 0)
        months = range(first, current + 1)
    newest, absent, fault = last, None, None
    for month in months:
        label = periods.label(month)
        memo = state if month == last else {}
        reply, revised = _file(feed, client, label, memo)
        if _is_absent(reply, expected=month < current - 1 and not newest_only):
            absent = reply
        elif not reply.repeats(memo):
            name = f"{label}.csv"
            try:
                found = reader.read(name, reply.content)
            except MisalignedError as error:
                fault = error  # The publisher may never mend it, so it must not bar later months.
                continue
            known = _known_at(month, now, reply, memo, reader)
            releases = [replace(release, released_at=known) for release in found]
            place = {"vintage": label, "revised": revised}
            yield Fetched(name, reply.content, releases, reply.memo | place)
            newest = month
            if newest_only:
                break
    if fault:
        raise fault
    if newest_only and newest is not None:
        return
    if absent and (newest is None or current - newest >= _OVERDUE) and len(months) > 2:
        since = "" if newest is None else f" after {periods.label(newest)}"
        raise InputError(
            f"there is no file{since}, such as {absent.address}: the address may have moved, so "
            "check url"
        )


def _known_at(month: int, now: datetime, reply: Reply, memo: Json, reader: Reader) -> datetime:
    """A vintage's date. `memo` is empty unless the month has been stored before."""
    if not memo:
        return min(_end_of(month), now)
    stored = None if "sha256" in memo else reader.stored_date(reply.content)
    # A correction is known only now, but dated after the next vintage it would override that.
    return stored or min(now, _end_of(month + 1) - timedelta(seconds=1))


def _end_of(month: int) -> datetime:
    return times.end_of_day(periods.last_day(month))


def _file(feed: FredMdFeed, client: Client, label: str, memo: Json) -> tuple[Reply, bool]:
    """The month's file, and whether it is a revised one such as 2026-rev-08-md.csv.

    That comes first, because the faulty file that it replaces may stay online.
    """

    def get(vintage: str, revised: bool) -> Reply:
        own = memo if memo.get("revised") is revised else None
        return client.get(feed.url.replace("{vintage}", vintage), memo=own)

    reply = get(label.replace("-", "-rev-"), revised=True)
    if memo.get("revised") or (reply.has_data and not _is_page(reply)):
        return reply, True
    return get(label, revised=False), False


def _is_page(reply: Reply) -> bool:
    return reply.has_data and reply.content.lstrip()[:1] == b"<"


def _is_absent(reply: Reply, expected: bool) -> bool:
    """Whether the month has no file. The site may say so with a web page and status 200."""
    if reply.status in (304, 404, 410):
        return reply.status != 304
    if not reply.has_data:
        raise reply.refusal()
    if _is_page(reply) and expected:
        # It may be a passing fault, and a vintage that is skipped is never asked for again.
        raise UnavailableError(
            f"{reply.address} is a web page, not data. If that month has no file, set since to a "
            "later month"
        )
    return _is_page(reply)
