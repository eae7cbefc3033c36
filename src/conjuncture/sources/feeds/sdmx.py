"""A data query to an SDMX 2.1 or 3.0 REST service."""

import re
import time
from collections.abc import Iterator
from itertools import islice, product
from urllib.parse import quote

from conjuncture.core.errors import InputError, LimitError, UnavailableError
from conjuncture.core.series import Json
from conjuncture.sources.feeds.client import Client, Reply
from conjuncture.sources.feeds.file import if_changed
from conjuncture.sources.feeds.results import Fetched, Reader
from conjuncture.sources.feeds.settings import SdmxFeed

_FORMATS = {
    "2.1": {
        "csv": "application/vnd.sdmx.data+csv;version=1.0.0",
        "xml": "application/vnd.sdmx.genericdata+xml;version=2.1",
    },
    "3.0": {
        "csv": "application/vnd.sdmx.data+csv;version=2.0.0",
        "xml": "application/vnd.sdmx.data+xml;version=3.0.0",
    },
}
_MOST_KEYS = 200
_TICKET = re.compile(rb"<(?:\w+:)?queued>\s*<(?:\w+:)?id>([\w-]{1,80})<")
_TICKET_STATUS = re.compile(rb"<(?:\w+:)?status>\s*([A-Z_]+)\s*<")
_TICKET_LOOKS = 3


def poll(feed: SdmxFeed, client: Client, state: Json, reader: Reader) -> Iterator[Fetched]:
    """The whole query each time: providers disagree on what `updatedAfter` returns."""
    memo = {key: value for key, value in state.items() if key != "ticket"}
    name = f"{feed.flow}.{feed.format}"
    ticket = state.get("ticket")
    if ticket is None:
        reply = _query(feed, client, memo)
        if match := _TICKET.search(reply.content[:4000]):
            ticket = match[1].decode()
            yield Fetched(name, b"", [], memo | {"ticket": ticket})
    if ticket is not None:
        status, reply = _collect(feed, client, ticket)
        if status in ("SUBMITTED", "PROCESSING"):
            return
        if status != "AVAILABLE" or not reply.has_data or reply.repeats(memo):
            yield Fetched(name, b"", [], memo)
        if status != "AVAILABLE":
            raise UnavailableError(f"{reply.address} dropped the queued request ({status})")
    _check(reply)
    try:
        yield from if_changed(name, reply, memo, reader)
    except InputError:
        if ticket is not None:  # Or the same faulty answer would be collected for ever.
            yield Fetched(name, b"", [], memo)
        raise


def _query(feed: SdmxFeed, client: Client, memo: Json) -> Reply:
    path, parameters = _address_3(feed) if feed.version == "3.0" else _address_2(feed)
    root, _, query = feed.url.partition("?")
    url = f"{root.rstrip('/')}/data/{path}" + (f"?{query}" if query else "")
    parameters, formats = parameters | feed.parameters, _FORMATS[feed.version]
    reply = client.get(url, parameters, accept=formats[feed.format], memo=memo)
    if reply.status in (406, 415):
        other = formats["xml" if feed.format == "csv" else "csv"]
        reply = client.get(url, parameters, accept=f"{other}, */*;q=0.5", memo=memo)
    return reply


def _address_2(feed: SdmxFeed) -> tuple[str, dict[str, str]]:
    path = "/".join(quote(part, safe=",+@*") for part in (feed.flow, feed.key))
    return path, {"startPeriod": feed.start} if feed.start else {}


def _address_3(feed: SdmxFeed) -> tuple[str, dict[str, str]]:
    """Version 3.0 has `*` for any code, and lists whole keys where 2.1 has `+` between codes."""
    flow = feed.flow.split(",")
    agency, name, version, *_ = *(flow if flow[1:] else ["*", *flow]), "latest"
    codes = [[c or "*" for c in part.split("+")] for part in feed.key.split(".")]
    keys = [".".join(key) for key in islice(product(*codes), _MOST_KEYS + 1)]
    if len(keys) > _MOST_KEYS:
        raise InputError(f"key stands for more than {_MOST_KEYS} keys: leave a dimension empty")
    key = "*" if feed.key == "all" else ",".join(keys)
    parts = ("dataflow", agency, name, "~" if version == "latest" else version, key)
    path = "/".join(quote(part, safe=",+@*") for part in parts)
    return path, {"c[TIME_PERIOD]": f"ge:{feed.start}"} if feed.start else {}


def _collect(feed: SdmxFeed, client: Client, ticket: str) -> tuple[str, Reply]:
    """Eurostat queues a large query. Its status, and its data once that is AVAILABLE."""
    root = re.sub(r"(/sdmx/[0-9.]+)?/?$", "", feed.url.partition("?")[0], count=1)
    for look in range(_TICKET_LOOKS):
        time.sleep(feed.backoff_seconds * look)
        reply = client.get(f"{root}/1.0/async/status/{ticket}")
        match = _TICKET_STATUS.search(reply.content)
        status = match[1].decode() if match else f"status {reply.status}"
        if status == "AVAILABLE":
            return status, client.get(f"{root}/1.0/async/data/{ticket}")
        if status not in ("SUBMITTED", "PROCESSING"):
            break
    return status, reply


def _check(reply: Reply) -> None:
    if reply.status == 413:
        raise LimitError(f"{reply.address} finds the query too large: narrow key, or set start")
    if reply.status in (200, 204, 404) and not reply.has_data:
        raise InputError(
            f"{reply.address} has no results (status {reply.status}): check url, flow and key. "
            "What is stored stays as it is"
        )
