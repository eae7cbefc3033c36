"""The monthly files of FRED-MD and FRED-QD."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from conjuncture.core import periods, times
from conjuncture.core.errors import InputError, UnavailableError
from conjuncture.core.series import Json
from conjuncture.sources.feeds.client import Client, Reply
from conjuncture.sources.feeds.results import Fetched, Reader
from conjuncture.sources.feeds.settings import FredMdFeed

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
    newest, absent = last, None
    for month in months:
        label = periods.label(month)
        memo = state if month == last else {}
        reply = _file(feed, client, label, memo)
        if _is_absent(reply, expected=month < current - 1 and not newest_only):
            absent = reply
        elif not reply.repeats(memo):
            # A correction is known only now, and so is a file fetched before its month is out.
            month_end = times.end_of_day(periods.last_day(month))
            known = now if month == last else min(month_end, now)
            name = f"{label}.csv"
            releases = [replace(r, released_at=known) for r in reader(name, reply.content)]
            yield Fetched(name, reply.content, releases, reply.memo | {"vintage": label})
            newest = month
            if newest_only:
                return
    if absent and (newest is None or current - newest >= _OVERDUE) and len(months) > 2:
        since = "" if newest is None else f" after {periods.label(newest)}"
        raise InputError(
            f"there is no file{since}, such as {absent.address}: the address may have moved, so "
            "check url"
        )


def _file(feed: FredMdFeed, client: Client, label: str, memo: Json) -> Reply:
    """The month's file. A revised one, such as 2026-rev-08-md.csv, may have taken its place."""
    reply = client.get(feed.url.replace("{vintage}", label), memo=memo)
    if reply.status in (404, 410) or _is_page(reply):
        revised = client.get(feed.url.replace("{vintage}", label.replace("-", "-rev-")), memo=memo)
        if revised.status == 304 or (revised.has_data and not _is_page(revised)):
            return revised
    return reply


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
