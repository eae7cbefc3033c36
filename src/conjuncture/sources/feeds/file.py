"""A file at a fixed address."""

from collections.abc import Iterator
from dataclasses import replace
from urllib.parse import unquote, urlsplit

from conjuncture.core.series import Json
from conjuncture.sources.feeds.client import Client, Reply
from conjuncture.sources.feeds.results import Fetched, Reader
from conjuncture.sources.feeds.settings import UrlFeed


def poll(feed: UrlFeed, client: Client, state: Json, reader: Reader) -> Iterator[Fetched]:
    reply = client.get(feed.url, memo=state)
    name = unquote(urlsplit(feed.url).path.rstrip("/").rpartition("/")[2]) or "download"
    yield from if_changed(name, reply, state, reader)


def if_changed(name: str, reply: Reply, state: Json, reader: Reader) -> Iterator[Fetched]:
    """The reply's releases, unless it is the file that `state` remembers."""
    if reply.repeats(state):
        if reply.has_data and not reply.memo.items() <= state.items():
            yield Fetched(name, b"", [], reply.memo)
    elif reply.has_data:
        # A file that changes back to earlier bytes is news. One that is only read anew is not.
        known = None if "sha256" in state else reader.stored_date(reply.content)
        found = reader.read(name, reply.content)
        dated = [replace(release, released_at=release.released_at or known) for release in found]
        yield Fetched(name, reply.content, dated, reply.memo)
    else:
        raise reply.refusal()
