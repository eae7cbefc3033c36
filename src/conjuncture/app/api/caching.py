"""ETags, gzip, and a cache of answers that change only when something is published.

The database announces every such change, and the cache is emptied on each. Behind some poolers
announcements never arrive. So we keep sending one ourselves, and nothing is answered from the cache
unless the last came back.
"""

import gzip
import hashlib
import logging
import math
import secrets
import threading
import time
from collections import OrderedDict
from dataclasses import dataclass, replace
from typing import Any

from anyio import to_thread
from fastapi import Depends, Request
from psycopg import Connection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from conjuncture.app.api.cookies import Cookie
from conjuncture.store.database import OUTAGES, Database

logger = logging.getLogger(__name__)

_CACHE_BYTES = 96 << 20
_ECHO_SECONDS = 1.0
_TRUST_SECONDS = 3.0
_GZIP_FROM_BYTES = 1000
_Headers = list[tuple[bytes, bytes]]


async def _mark_cached(request: Request) -> None:
    request.scope["state"]["cacheable"] = True
    # A route that takes no vintage ignores the word, and its answer goes on changing.
    taken = {parameter.alias for parameter in request.scope["route"].dependant.query_params}
    numbered = "vintage" in taken and "vintage" in request.query_params
    request.scope["state"]["immutable"] = numbered or "n" in request.path_params


CACHED = Depends(_mark_cached)
"""For a route whose answer depends only on vintages and definitions. If the request names a
vintage by number, the answer must never change."""


def may_change(request: Request) -> None:
    """For a `CACHED` answer that names a vintage, but also depends on something later."""
    request.scope["state"]["immutable"] = False


def keep_at_most(request: Request, seconds: float) -> None:
    """For a caller whose key or session expires, which the database does not announce."""
    request.scope["state"]["keep_until"] = time.monotonic() + seconds


@dataclass(frozen=True)
class _Answer:
    status: int
    headers: _Headers
    body: bytes
    etag: bytes = b""
    keep_until: float = math.inf


class ResponseCache:
    def __init__(self) -> None:
        self.generation = 0
        self._trusted_until = 0.0
        self._answers: OrderedDict[tuple[object, ...], _Answer] = OrderedDict()
        self._size = 0
        self._lock = threading.Lock()

    @property
    def _listening(self) -> bool:
        return time.monotonic() < self._trusted_until

    def get(self, key: tuple[object, ...]) -> _Answer | None:
        answer = self._answers.get(key) if self._listening else None
        return answer if answer and time.monotonic() < answer.keep_until else None

    def put(self, key: tuple[object, ...], answer: _Answer, generation: int) -> None:
        """Keep an answer, unless the cache was cleared since it was begun in `generation`."""
        with self._lock:
            if self._listening and generation == self.generation and key not in self._answers:
                self._answers[key] = answer
                self._size += _size(key, answer)
                while self._size > _CACHE_BYTES:
                    self._size -= _size(*self._answers.popitem(last=False))

    def clear(self) -> None:
        with self._lock:
            self.generation, self._answers, self._size = self.generation + 1, OrderedDict(), 0

    def follow(self, database: Database, stop: threading.Event) -> None:
        while not stop.is_set():
            try:
                with database.connect() as listener, database.connect() as sender:
                    listener.autocommit = sender.autocommit = True
                    self._listen(listener, sender, stop)
            except OUTAGES:
                pass
            finally:
                self._trusted_until = 0.0
                self.clear()
            stop.wait(1)

    def _listen(
        self, listener: Connection[Any], sender: Connection[Any], stop: threading.Event
    ) -> None:
        """The listener stays silent: a pooler would pass on what comes while it speaks."""
        echo, began, told = f"conjuncture_echo_{secrets.token_hex(8)}", time.monotonic(), False
        listener.execute(f"LISTEN conjuncture_changed; LISTEN {echo}")
        while not stop.is_set():
            sender.execute("SELECT pg_notify(%s, %s)", [echo, repr(time.monotonic())])
            for notice in listener.notifies(timeout=_ECHO_SECONDS):
                if notice.channel != echo or not self._listening:
                    self.clear()
                if notice.channel == echo:
                    self._trusted_until = float(notice.payload) + _TRUST_SECONDS
            if not (told or self._trusted_until) and time.monotonic() - began > _TRUST_SECONDS:
                told = True
                logger.warning(
                    "the database's notifications do not arrive, as behind a pooler in "
                    "transaction mode: every answer is read afresh"
                )


class Caching:
    def __init__(self, app: ASGIApp, cache: ResponseCache, cookie: Cookie | None) -> None:
        self._app, self._cache, self._cookie = app, cache, cookie

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
        elif scope["method"] in ("GET", "HEAD"):
            await self._read(scope, receive, send)
        else:
            await self._write(scope, receive, send)

    async def _write(self, scope: Scope, receive: Receive, send: Send) -> None:
        # The database's word may come a moment late, and a caller must see its own change.
        async def clearing(message: Message) -> None:
            if message["type"] == "http.response.start" and message["status"] < 300:
                self._cache.clear()
            await send(message)

        await self._app(scope, receive, clearing)

    async def _read(self, scope: Scope, receive: Receive, send: Send) -> None:
        asked, state = dict(scope["headers"]), scope.setdefault("state", {})
        zipped, secret = (
            _accepts_gzip(asked.get(b"accept-encoding", b"")),
            asked.get(b"authorization"),
        )
        session = self._session(scope)
        key = (scope["path"], scope["query_string"], asked.get(b"accept"), zipped, secret, session)
        answer = self._cache.get(key)
        state["from_cache"] = answer is not None
        if answer is None:
            generation = self._cache.generation
            answer = await self._collect({**scope, "method": "GET"}, receive)
            if answer.status == 200:
                policy = _policy(
                    state, shared=secret is None and b"api_key" not in scope["query_string"]
                )
                # A browser files its copy without the cookie, and would show it after sign-out.
                answer = _with_cache_headers(answer, b"private, no-store" if session else policy)
                if zipped and len(answer.body) >= _GZIP_FROM_BYTES:
                    answer = await to_thread.run_sync(_gzipped, answer)
                if state.get("cacheable"):
                    kept_answer = replace(answer, keep_until=state.get("keep_until", math.inf))
                    self._cache.put(key, kept_answer, generation)
        held = asked.get(b"if-none-match", b"")
        if answer.etag and (answer.etag[2:] in held or held == b"*"):
            kept = [pair for pair in answer.headers if not pair[0].startswith(b"content-")]
            answer = _Answer(304, kept, b"")
        await send(
            {"type": "http.response.start", "status": answer.status, "headers": [*answer.headers]}
        )
        await send({"type": "http.response.body", "body": answer.body})

    def _session(self, scope: Scope) -> str | None:
        """The dashboard's own files are the same for everyone."""
        if self._cookie is None or scope["path"].startswith("/static/"):
            return None
        return self._cookie.read(Request(scope))

    async def _collect(self, scope: Scope, receive: Receive) -> _Answer:
        messages: list[Message] = []

        async def keep(message: Message) -> None:
            messages.append(message)

        await self._app(scope, receive, keep)
        start, *chunks = messages
        body = b"".join(chunk.get("body", b"") for chunk in chunks)
        return _Answer(start["status"], list(start["headers"]), body)


def _policy(state: dict[str, bool], shared: bool) -> bytes:
    freshness = b"max-age=31536000, immutable" if state.get("immutable") else b"no-cache"
    return (b"public, " if shared else b"private, ") + freshness


def _with_cache_headers(answer: _Answer, policy: bytes) -> _Answer:
    # Weak, because the zipped and the plain body share it.
    etag = b'W/"%s"' % hashlib.sha256(answer.body).hexdigest()[:32].encode()
    headers = [pair for pair in answer.headers if pair[0] != b"etag"]
    headers += [(b"etag", etag), (b"cache-control", policy), (b"vary", b"Accept-Encoding")]
    return _Answer(200, headers, answer.body, etag)


def _gzipped(answer: _Answer) -> _Answer:
    body = gzip.compress(answer.body, 5, mtime=0)
    headers = [pair for pair in answer.headers if pair[0] != b"content-length"]
    headers += [(b"content-encoding", b"gzip"), (b"content-length", b"%d" % len(body))]
    return _Answer(200, headers, body, answer.etag)


def _accepts_gzip(header: bytes) -> bool:
    _, named, rest = header.replace(b" ", b"").partition(b"gzip")
    return bool(named) and rest.partition(b",")[0].rstrip(b".0") != b";q="


def _size(key: tuple[object, ...], answer: _Answer) -> int:
    return len(answer.body) + len(repr(key)) + 1000
