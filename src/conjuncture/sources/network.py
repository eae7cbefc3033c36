"""The way out of a bank's network: its proxies, and the certificates that it trusts.

httpx reads the same variables itself, but fails on several ordinary values before it has seen an
address, and it knows neither address ranges nor the system's certificates.
"""

import os
import re
import socket
import ssl
import threading
from contextlib import suppress
from ipaddress import ip_address, ip_network
from typing import Any
from urllib.request import getproxies

import certifi
import httpx
import socksio
import truststore

from conjuncture.core.errors import UnavailableError

_EXCEPTION = re.compile(
    r"(?:(?P<scheme>\w+)://)?(?:\[(?P<ipv6>.+)\]|(?P<host>[^:]+))(?::(?P<port>[0-9]+))?"
)
_PORTS = {"http": 80, "https": 443}


def client(timeout: float, headers: dict[str, str] | None = None) -> httpx.Client:
    """A faulty setting raises UnavailableError, and only in a request that needs it."""
    return httpx.Client(transport=_Routes(), trust_env=False, timeout=timeout, headers=headers)


class _Routes(httpx.BaseTransport):
    """Chooses the proxy for each request, as a redirect may lead to another host."""

    def __init__(self) -> None:
        self._open: dict[tuple[str, str | None], httpx.HTTPTransport] = {}

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        route = request.url.scheme, proxy_setting(request.url)
        if route not in self._open:
            self._open[route] = _transport(*route)
        request.extensions["trace"] = _SocksDeadline(request.extensions["timeout"]["connect"])
        try:
            return self._open[route].handle_request(request)
        except socksio.SOCKSError:
            raise httpx.ProxyError("the proxy does not answer in SOCKS5") from None
        except httpx.ConnectError as error:
            if "CERTIFICATE_VERIFY_FAILED" not in str(error):
                raise
            reason = re.sub(r".*verify failed: | \(_ssl.*", "", str(error))
            raise UnavailableError(
                f"the server's certificate is not trusted ({reason}). If the bank's own authority "
                "issued it, add that to the system's store or name its file in SSL_CERT_FILE"
            ) from None

    def close(self) -> None:
        for transport in self._open.values():
            transport.close()


class _SocksDeadline:
    """httpcore waits for a SOCKS proxy's greeting without a time-out, so this hangs up."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._timer: threading.Timer | None = None
        self._stream: Any = None

    def __call__(self, event: str, details: dict[str, Any]) -> None:
        if self._timer:
            self._timer.cancel()
        if event == "socks.setup_socks5_connection.started":
            self._stream = details["stream"]
            line = self._stream.get_extra_info("socket")
            self._timer = threading.Timer(self._seconds, _hang_up, [line])
            self._timer.start()
        elif event == "socks.setup_socks5_connection.failed":
            self._stream.close()


def _hang_up(line: socket.socket) -> None:
    with suppress(OSError):
        line.shutdown(socket.SHUT_RDWR)


def proxy_setting(url: httpx.URL) -> str | None:
    """Which proxy serves the address: `http`, `https`, `all`, or None for a direct connection."""
    proxies = getproxies()
    if any(_covers(entry, url) for entry in re.findall(r"[^,;\s]+", proxies.get("no", ""))):
        return None
    return next((setting for setting in (url.scheme, "all") if proxies.get(setting)), None)


def _covers(entry: str, url: httpx.URL) -> bool:
    """Whether an entry of NO_PROXY names the address. One that makes no sense names none."""
    if entry == "*" or _in_range(url.host, re.sub(r"[\[\]]", "", entry) if "/" in entry else entry):
        return True
    match = _EXCEPTION.fullmatch(entry.lower())
    if match is None or match["scheme"] not in (None, "all", url.scheme):
        return False
    if match["port"] and int(match["port"]) != (url.port or _PORTS.get(url.scheme)):
        return False
    host = (match["ipv6"] or match["host"]).removeprefix("*")
    suffix = host if host.startswith(".") else f".{host}"
    return url.host == host or url.host.endswith(suffix) or _in_range(url.host, host)


def _in_range(host: str, addresses: str) -> bool:
    try:
        return ip_address(host) in ip_network(addresses, strict=False)
    except ValueError:
        return False


def _transport(scheme: str, setting: str | None) -> httpx.HTTPTransport:
    # Plain HTTP never uses the context, so it must not fail on the certificate settings.
    verify = _trusted() if scheme == "https" else ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    return httpx.HTTPTransport(verify=verify, proxy=_proxy(setting) if setting else None)


def _proxy(setting: str) -> httpx.Proxy:
    address = re.sub("^socks://", "socks5://", getproxies()[setting].strip())
    try:
        url = httpx.URL(address if "://" in address else f"http://{address}")
        if url.host and (url.port or 0) < 1 << 16:
            return httpx.Proxy(url, ssl_context=_trusted() if url.scheme == "https" else None)
    except (ValueError, httpx.InvalidURL):
        pass
    # The address is left out, because it may hold a password.
    raise UnavailableError(
        f"{setting.upper()}_PROXY is not the address of a proxy: write http://HOST:PORT, "
        "https://HOST:PORT or socks5://HOST:PORT"
    )


def _trusted() -> ssl.SSLContext:
    """The system's store, with the operator's file or else the public authorities."""
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    file, folder = os.environ.get("SSL_CERT_FILE"), os.environ.get("SSL_CERT_DIR")
    try:
        context.load_verify_locations(file or (None if folder else certifi.where()), folder or None)
    except OSError as error:
        raise UnavailableError(
            f"SSL_CERT_FILE names {file}, which gives no certificates ({error.strerror}): correct "
            "it, or unset it to trust the system's store"
        ) from None
    return context
