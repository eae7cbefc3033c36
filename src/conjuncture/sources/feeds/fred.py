"""Series from the FRED API, one release for each ALFRED vintage."""

import json
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime
from typing import Any

from conjuncture.core.errors import InputError, UnavailableError
from conjuncture.core.series import Json, Release
from conjuncture.sources.feeds.client import Client
from conjuncture.sources.feeds.results import Fetched, Reader
from conjuncture.sources.feeds.settings import FredFeed
from conjuncture.sources.files import json_tables

_EARLIEST, _LATEST = "1776-07-04", "9999-12-31"
_PAGE_SIZES = {"vintage_dates": 10_000, "observations": 100_000}
_VINTAGES_A_REQUEST = 500
"""FRED allows 2,000. Fewer keep a step's releases small."""
_MOST_PAGES = 100


def poll(
    feed: FredFeed, client: Client, state: Json, reader: Reader, now: datetime
) -> Iterator[Fetched]:
    """The vintages after each series' last stored one. A series that is refused blocks no other."""
    seen = dict(state.get("vintages", {}))
    refusals = []
    for series in feed.series:
        try:
            dates = _new_dates(feed, client, series, seen.get(series))
            for start in range(0, len(dates), _VINTAGES_A_REQUEST):
                batch = dates[start : start + _VINTAGES_A_REQUEST]
                window = {"realtime_start": batch[0], "realtime_end": batch[-1]}
                rows = _listed(feed, client, series, "observations", window)
                content = json.dumps({**window, "observations": rows}).encode()
                releases = _dated(reader(f"{series}.json", content), now)
                seen[series] = batch[-1]
                yield Fetched(f"{series}.json", content, releases, {"vintages": dict(seen)})
        except InputError as error:
            refusals.append(f"{series}: {error}")
    if refusals:
        raise InputError("; ".join(refusals[:5]))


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
