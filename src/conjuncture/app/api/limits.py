"""What every request passes first: the rate limit, the size limit, the count and the log."""

import logging
import time
from collections import Counter

from starlette.exceptions import HTTPException
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from conjuncture.app.api.problems import problem
from conjuncture.jobs.config import Limits

logger = logging.getLogger("conjuncture.requests")

SMALL_BODY_BYTES = 1 << 20
_CACHED_COST = 0.01
_MOST_CLIENTS = 50_000
_SECURITY_HEADERS = [(b"x-content-type-options", b"nosniff")]


class RequestLimits:
    def __init__(self, app: ASGIApp, limits: Limits, answered: Counter[int]) -> None:
        self._app, self._limits, self._answered = app, limits, answered
        self._allowance: dict[str, tuple[float, float]] = {}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        client = scope["client"][0] if scope.get("client") else ""
        status, state = 500, scope.setdefault("state", {})

        async def recording(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message["headers"], *_SECURITY_HEADERS]
            await send(message)

        try:
            handler = self._refusal(scope, client) or self._app
            await handler(scope, _limited(receive, self._most_bytes(scope)), recording)
        finally:
            self._answered[status] += 1
            if state.get("from_cache"):
                self._spend(client, _CACHED_COST - 1)
            elif status >= 500 or scope["method"] not in ("GET", "HEAD", "OPTIONS"):
                # The query is left out, because FRED clients put their key there.
                facts = {
                    "method": scope["method"],
                    "path": ascii(scope["path"])[1:-1],
                    "status": status,
                }
                logger.info("%(method)s %(path)s %(status)d", facts, extra={"facts": facts})

    def _refusal(self, scope: Scope, client: str) -> Response | None:
        if not scope["path"].startswith("/health") and not self._spend(client, 1):
            most = self._limits.requests_per_minute
            wait = {"Retry-After": str(-(-60 // most))}
            return problem(429, f"more than {most} requests a minute (requests_per_minute)", wait)
        if "\0" in scope["path"] or b"%00" in scope["query_string"]:
            return problem(400, "the address holds a null character")
        for name, value in scope["headers"]:
            if name == b"content-length" and int(value) > self._most_bytes(scope):
                return problem(413, _too_large(self._most_bytes(scope)))
        return None

    def _most_bytes(self, scope: Scope) -> int:
        uploading = scope["path"].endswith(("/v1/releases", "/v1/releases/explanation"))
        return self._limits.upload_bytes if uploading else SMALL_BODY_BYTES

    def _spend(self, client: str, cost: float) -> bool:
        """A token bucket for each address, which holds one minute's requests."""
        most, now = self._limits.requests_per_minute, time.monotonic()
        left, then = self._allowance.get(client, (most, now))
        left = min(most, left + (now - then) * most / 60)
        if len(self._allowance) > _MOST_CLIENTS:
            self._allowance.clear()
        self._allowance[client] = (left - cost if left >= cost else left, now)
        return left >= cost


def _limited(receive: Receive, most: int) -> Receive:
    """For a body that does not declare its length."""
    size = 0

    async def counting() -> Message:
        nonlocal size
        message = await receive()
        if (size := size + len(message.get("body", b""))) > most:
            raise HTTPException(413, _too_large(most))
        return message

    return counting


def _too_large(most: int) -> str:
    return f"the request's body is larger than the limit of {most:,} bytes"
