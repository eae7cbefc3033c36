"""HTTP for feeds: time-outs, retries, conditional requests, a size limit, and no key in sight."""

import hashlib
import logging
import os
import time
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from urllib.parse import quote, quote_plus

import httpx

from conjuncture.core.errors import ConjunctureError, InputError, LimitError, UnavailableError
from conjuncture.core.series import Json
from conjuncture.sources import network
from conjuncture.sources.feeds import pacing
from conjuncture.sources.feeds.results import ThrottledError
from conjuncture.sources.feeds.settings import Connection

_LONGEST_PAUSE = 30.0
_LONGEST_RETRY_AFTER = 7 * 86400.0
_LIMIT_WINDOW = 60.0
"""How long to stay away after status 429, where the provider does not say."""
_MOST_REDIRECTS = 5
_TIMEOUTS_A_DOWNLOAD = 10
_HIDDEN = "[key]"
_LOGGERS = ("httpx", "httpcore.http11", "httpcore.http2", "httpcore.connection")


@dataclass(frozen=True)
class Reply:
    status: int
    content: bytes
    headers: httpx.Headers
    address: str
    """The address without its query, for messages."""

    @property
    def has_data(self) -> bool:
        return self.status == 200 and bool(self.content.strip())

    @property
    def memo(self) -> Json:
        """What to keep in the state, so as to tell next time whether anything has changed."""
        kept = {name: self.headers.get(name, "") for name in ("etag", "last-modified")}
        usable = {name: text for name, text in kept.items() if text and text.isascii()}
        return usable | {"sha256": hashlib.sha256(self.content).hexdigest()}

    def repeats(self, memo: Json) -> bool:
        return self.status == 304 or (self.has_data and self.memo["sha256"] == memo.get("sha256"))

    def refusal(self, hint: str = "check the address") -> ConjunctureError:
        if self.status in (200, 202, 204):
            return UnavailableError(f"{self.address} answered {self.status} with no data")
        hint = "check the key and its rights" if self.status in (401, 403) else hint
        if self.status == 407:
            hint = "the proxy wants a login, so put user:password@ in HTTP_PROXY or HTTPS_PROXY"
        said = " ".join(self.content[:2000].decode(errors="replace").split())
        said = f" ({said[:240]!r})" if said and "<html" not in said.lower() else ""
        return InputError(f"{self.address} answered {self.status}{said}: {hint}")


class Client:
    def __init__(self, http: httpx.Client, feed: Connection, key: str, now: datetime) -> None:
        self._http, self._feed, self._now = http, feed, now
        self.key = key

    def get(
        self,
        url: str,
        parameters: Mapping[str, str] | None = None,
        *,
        accept: str = "*/*",
        memo: Json | None = None,
    ) -> Reply:
        """The reply, of any status that trying again would not change."""
        try:
            target = httpx.URL(url.replace("{key}", quote(self.key, safe="")))
            target = target.copy_merge_params(parameters) if parameters else target
        except httpx.InvalidURL as error:
            raise InputError(f"the feed's address is not valid: {error}") from None
        address = url.partition("?")[0]
        headers = {"Accept": accept}
        for name, kept in (("If-None-Match", "etag"), ("If-Modified-Since", "last-modified")):
            if memo and kept in memo:
                headers[name] = memo[kept]
        attempt = 0
        while True:
            asked = None
            try:
                with pacing.turn(target.netloc.decode(), self._feed.requests_per_minute):
                    reply = self._follow(target, headers, address)
                if reply.status < 500 and reply.status not in (408, 429):
                    return reply
                fault, asked = f"answered {reply.status}", self._retry_after(reply)
                if asked is None and reply.status == 429 and attempt == self._feed.retries:
                    asked = _LIMIT_WINDOW
            except httpx.TimeoutException:
                fault = "timed out"
            except (httpx.HTTPError, httpx.InvalidURL, zlib.error) as error:
                fault = f"could not be fetched ({error or type(error).__name__})"
            if asked is not None and (asked > _LONGEST_PAUSE or attempt == self._feed.retries):
                raise ThrottledError(f"{address} {fault} and asks to wait {asked:.0f} s", asked)
            if attempt == self._feed.retries:
                raise UnavailableError(f"{address} {fault} (attempts: {attempt + 1})")
            backoff = min(self._feed.backoff_seconds * 2**attempt, _LONGEST_PAUSE)
            time.sleep(max(backoff, asked or 0))
            attempt += 1

    def _follow(self, first: httpx.URL, headers: dict[str, str], address: str) -> Reply:
        """Follows redirects by hand, since httpx would pass a key's header on to another host."""
        url = first
        key_header = getattr(self._feed, "key_header", None)
        for _ in range(_MOST_REDIRECTS + 1):
            at_home = (url.scheme, url.netloc) == (first.scheme, first.netloc)
            sent = headers | ({key_header: self.key} if key_header and at_home else {})
            with self._http.stream("GET", url, headers=sent) as response:
                if not response.has_redirect_location:
                    content = self._body(response, address)
                    return Reply(response.status_code, content, response.headers, address)
                url = url.join(response.headers["location"])
            if url.scheme not in (first.scheme, "https"):
                raise InputError(f"{address} redirects to an address that is less secure")
        raise InputError(f"{address} redirects more than {_MOST_REDIRECTS} times")

    def _body(self, response: httpx.Response, address: str) -> bytes:
        """Unpacks by hand, since httpx would not notice a cut stream or bound what it inflates."""
        most = int(self._feed.max_megabytes * 1e6)
        deadline = time.monotonic() + _TIMEOUTS_A_DOWNLOAD * self._feed.timeout_seconds
        packed = response.headers.get("content-encoding", "").lower() in ("gzip", "deflate")
        inflater = zlib.decompressobj(zlib.MAX_WBITS | 32)
        body = bytearray()
        for chunk in response.iter_raw():
            body += inflater.decompress(chunk, most + 1 - len(body)) if packed else chunk
            if max(len(body), response.num_bytes_downloaded) > most:
                raise LimitError(
                    f"{address} sends more than {self._feed.max_megabytes:g} MB: ask for less, "
                    "or raise max_megabytes"
                )
            if time.monotonic() > deadline:
                raise httpx.ReadTimeout("the download is too slow")
        if packed and response.num_bytes_downloaded and not inflater.eof:
            raise httpx.ReadError("the reply is cut short")
        # Some providers echo the request, and replies are stored. A short key may be any text.
        for spelling in _spellings(self.key) if len(self.key) >= 8 else ():
            body = body.replace(spelling.encode(), _HIDDEN.encode())
        return bytes(body)

    def _retry_after(self, reply: Reply) -> float | None:
        text = reply.headers.get("retry-after", "").strip()
        try:
            if text.isdigit():
                return min(float(text), _LONGEST_RETRY_AFTER)
            moment = parsedate_to_datetime(text)
        except (ValueError, OverflowError):
            return None
        wait = moment.replace(tzinfo=moment.tzinfo or UTC) - self._now
        return min(max(wait.total_seconds(), 0.0), _LONGEST_RETRY_AFTER)


@contextmanager
def connected(feed: Connection, now: datetime) -> Iterator[Client]:
    """A client for one poll. No error and no log record made meanwhile holds the feed's key."""
    key = _key(getattr(feed, "key_env", None))

    def hide(record: logging.LogRecord) -> bool:
        record.msg, record.args = _without(key, record.getMessage()), None
        return True

    for name in _LOGGERS:
        # A new list, so that another thread's pass over the old one is not disturbed.
        logging.getLogger(name).filters = [*logging.getLogger(name).filters, hide]
    try:
        headers = {"User-Agent": "conjuncture", "Accept-Encoding": "gzip"}
        with network.client(feed.timeout_seconds, headers) as http:
            yield Client(http, feed, key, now)
    except ConjunctureError as error:
        error.args = (_without(key, str(error)),)
        error.__context__ = None
        raise
    finally:
        for logger in map(logging.getLogger, _LOGGERS):
            logger.filters = [other for other in logger.filters if other is not hide]


def _key(variable: str | None) -> str:
    key = os.environ.get(variable, "").strip() if variable else ""
    if variable and not (key and key.isascii() and key.isprintable()):
        raise InputError(f"set the environment variable {variable} to the feed's key")
    return key


def _spellings(key: str) -> list[str]:
    """The key as it is and in an address. The last word of "Bearer abc" is a secret by itself."""
    secrets = [key, *key.split()[1:][-1:]] if key else []
    return [form for text in secrets for form in (text, quote(text, safe=""), quote_plus(text))]


def _without(key: str, text: str) -> str:
    for spelling in _spellings(key):
        text = text.replace(spelling, _HIDDEN)
    return text
