"""Remote sources of releases. Importing this package does not import an HTTP client."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from conjuncture.core.series import Json
from conjuncture.sources.feeds.results import Fetched, Reader, ThrottledError
from conjuncture.sources.feeds.settings import Connection, Feed
from conjuncture.sources.options import ReadOptions

__all__ = ["Feed", "Fetched", "Reader", "ThrottledError", "poll"]

_PLACE = ("vintage", "vintages", "next")
"""How far a feed has come. The rest of its state describes the last file."""


def poll(feed: Feed, state: Json, now: datetime, reader: Reader) -> Iterator[Fetched]:
    """What is new since `state`, oldest first. Store each step before asking for the next.

    Raises UnavailableError where trying later may help, and InputError where it will not.
    """
    from conjuncture.sources.feeds import client, file, fred, fred_md, sdmx

    query = _digest(feed, reader.options)
    if state.get("query") != query:
        # The same bytes may now read differently, so they must be fetched again.
        state = {key: state[key] for key in _PLACE if key in state}
    with client.connected(feed, now) as http:
        if feed.kind == "url":
            steps = file.poll(feed, http, state, reader)
        elif feed.kind == "fred-md":
            steps = fred_md.poll(feed, http, state, reader, now)
        elif feed.kind == "fred":
            steps = fred.poll(feed, http, state, reader, now)
        else:
            steps = sdmx.poll(feed, http, state, reader)
        for step in steps:
            yield replace(step, state=step.state | {"query": query})


def _digest(feed: Feed, options: ReadOptions) -> str:
    """Identifies what is asked for and how it is read."""
    asked = feed.model_dump_json(exclude=set(Connection.model_fields), exclude_defaults=True)
    return hashlib.sha256(
        (asked + options.model_dump_json(exclude_defaults=True)).encode()
    ).hexdigest()[:16]
