"""Series from the FRED API, one release for each ALFRED vintage."""

import json
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime
from typing import Any

from conjuncture.core.errors import ConjunctureError, InputError, UnavailableError
from conjuncture.core.series import Json, Release
from conjuncture.sources.feeds.client import Client
from conjuncture.sources.feeds.results import Fetched, Reader, ThrottledError
from conjuncture.sources.feeds.settings import FredFeed
from conjuncture.sources.files import json_tables
from conjuncture.sources.options import ReadOptions, matches

_EARLIEST, _LATEST = "1776-07-04", "9999-12-31"
_PAGE_SIZES = {"vintage_dates": 10_000, "observations": 100_000}
_VINTAGES_A_REQUEST = 500
"""FRED allows 2,000. Fewer keep a step's releases small."""
_MOST_PAGES = 100
_OUTAGE = 3
"""So many series in a row without an answer mean that FRED itself is down."""


def poll(
    feed: FredFeed, client: Client, state: Json, reader: Reader, now: datetime
) -> Iterator[Fetched]:
    """The vintages after each series' last stored one.

    A series that fails blocks no other. A poll that must stop early leaves word where the next
    is to start, so that the end of a long list has its turn too.
    """
    wanted = _wanted(feed, reader.options)
    seen = dict(state.get("vintages", {}))
    first = wanted.index(state["next"]) if state.get("next") in wanted else 0
    queue = wanted[first:] + wanted[:first]
    faults: dict[str, ConjunctureError] = {}
    unanswered = 0
    for position, series in enumerate(queue):
        try:
            for content, last in _batches(feed, client, series, seen.get(series)):
                releases = _dated(_read(series, content, reader), now)
                seen[series] = last
                yield Fetched(f"{series}.json", content, releases, {"vintages": dict(seen)})
            unanswered = 0
        except ThrottledError:
            # It goes first next time, unless it has just done so.
            yield _bookmark(seen, queue[(position or 1) % len(queue)])
            raise
        except (InputError, UnavailableError) as error:
            faults[series] = error
            unanswered = unanswered + 1 if isinstance(error, UnavailableError) else 0
            if unanswered == _OUTAGE:
                yield _bookmark(seen, queue[(position + 1) % len(queue)])
                break
    if faults:
        raise _summary(faults)


def _bookmark(seen: Json, series: str) -> Fetched:
    return Fetched(f"{series}.json", b"", [], {"vintages": dict(seen), "next": series})


def _summary(faults: dict[str, ConjunctureError]) -> ConjunctureError:
    passing = any(isinstance(error, UnavailableError) for error in faults.values())
    shown = [f"{series}: {error}" for series, error in faults.items()][:5]
    more = [f"and {len(faults) - 5} more"] if len(faults) > 5 else []
    return (UnavailableError if passing else InputError)("; ".join(shown + more))


def _wanted(feed: FredFeed, options: ReadOptions) -> list[str]:
    """The selected series. Each is read alone, so no reader would see two get one name."""
    for pattern in (*options.select, *options.rename):
        if not any(matches(pattern, series) for series in feed.series):
            raise InputError(f"{pattern!r} under select or rename is none of the feed's series")
    owners: dict[str, str] = {}
    for series in feed.series:
        if any(matches(pattern, series) for pattern in options.select or ["*"]):
            renamed = (new for old, new in options.rename.items() if matches(old, series))
            name = options.name or next(renamed, series)
            if owners.setdefault(name, series) != series:
                raise InputError(
                    f"{owners[name]} and {series} would both be stored as {name!r}: give each a "
                    "name of its own under rename"
                )
    return list(owners.values())


def _read(series: str, content: bytes, reader: Reader) -> list[Release]:
    """The options are the whole feed's, but each reply holds one series."""
    select, rename = reader.options.select, reader.options.rename
    own = {
        "select": tuple(pattern for pattern in select if matches(pattern, series)),
        "rename": {old: new for old, new in rename.items() if matches(old, series)},
    }
    options = reader.options.model_copy(update=own)
    return replace(reader, options=options).read(f"{series}.json", content)


def _batches(
    feed: FredFeed, client: Client, series: str, last: str | None
) -> Iterator[tuple[bytes, str]]:
    """The rows of the vintages after `last`, some at a time, with the last date of each batch."""
    dates = _new_dates(feed, client, series, last)
    for start in range(0, len(dates), _VINTAGES_A_REQUEST):
        batch = dates[start : start + _VINTAGES_A_REQUEST]
        window = {"realtime_start": batch[0], "realtime_end": batch[-1]}
        rows = _listed(feed, client, series, "observations", window)
        yield json.dumps({**window, "observations": rows}).encode(), batch[-1]


def _new_dates(feed: FredFeed, client: Client, series: str, last: str | None) -> list[str]:
    """FRED clamps real-time periods to the window asked for, which would invent a release on its
    first day. So windows start only on true vintage dates, and those are asked for in full.
    """
    window = {"realtime_start": _EARLIEST, "realtime_end": _LATEST}
    listed = _listed(feed, client, series, "vintage_dates", window)
    try:
        dates = sorted({date.fromisoformat(text).isoformat() for text in listed})
    except (TypeError, ValueError):
        raise UnavailableError(f"FRED's vintage dates for {series} are not dates") from None
    if last:
        return [day for day in dates if day > last]
    # The vintage in force when `since` begins is where the history starts.
    earlier = sum(day <= f"{feed.since}-01" for day in dates) if feed.since else 0
    return dates[max(earlier - 1, 0) :]


def _listed(feed: FredFeed, client: Client, series: str, field: str, window: Json) -> list[Any]:
    """All pages of one of FRED's lists."""
    url = f"{feed.url.rstrip('/')}/series/{field.replace('_', '')}"
    query = {"series_id": series, "api_key": client.key, "file_type": "json", **window}
    items: list[Any] = []
    for _ in range(_MOST_PAGES):
        reply = client.get(
            url, query | {"limit": str(_PAGE_SIZES[field]), "offset": str(len(items))}
        )
        if not reply.has_data:
            raise reply.refusal(f"check the series id, and the key in {feed.key_env}")
        try:
            page = json_tables.parsed(reply.content)
            listed, count = list(page[field]), int(page["count"])
        except (InputError, KeyError, TypeError, ValueError):
            raise UnavailableError(
                f"{reply.address} answered with something other than data"
            ) from None
        items += listed
        if len(items) >= count:
            return items
        if not listed:
            break
    raise UnavailableError(f"{url} stopped after {len(items):,} rows of {series}")


def _dated(releases: list[Release], now: datetime) -> list[Release]:
    """Today's vintage is known now, not only at the end of the day."""
    return [replace(r, released_at=min(r.released_at or now, now)) for r in releases]
