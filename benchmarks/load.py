"""An HTTP load generator that costs far less than the server which it measures."""

import re
import selectors
import socket
import time
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from urllib.parse import urlsplit

_LENGTH = re.compile(rb"content-length: (\d+)", re.IGNORECASE)


@dataclass
class _Exchange:
    sent_at: float
    missing: int | None = None


def latencies(url: str, paths: Iterator[str], seconds: float, connections: int) -> list[float]:
    """The time that each answer took. Each connection asks again as soon as it is answered."""
    server, taken = urlsplit(url), []
    with selectors.DefaultSelector() as selector, ExitStack() as sockets:

        def ask(link: socket.socket) -> _Exchange:
            began = time.perf_counter()
            link.sendall(f"GET {next(paths)} HTTP/1.1\r\nHost: {server.netloc}\r\n\r\n".encode())
            return _Exchange(began)

        for _ in range(connections):
            link = sockets.enter_context(socket.create_connection((server.hostname, server.port)))
            selector.register(link, selectors.EVENT_READ, ask(link))
        end = time.perf_counter() + seconds
        while time.perf_counter() < end:
            for key, _ in selector.select():
                if _complete(key.data, key.fileobj.recv(1 << 20)):
                    taken.append(time.perf_counter() - key.data.sent_at)
                    selector.modify(key.fileobj, selectors.EVENT_READ, ask(key.fileobj))
    return taken


def _complete(exchange: _Exchange, chunk: bytes) -> bool:
    if not chunk:
        raise ConnectionError("the server closed the connection")
    if exchange.missing is None:
        head, _, chunk = chunk.partition(b"\r\n\r\n")
        if not head.startswith(b"HTTP/1.1 200"):
            raise ConnectionError(f"the server answered {head[:40]!r}")
        exchange.missing = int(_LENGTH.search(head)[1])
    exchange.missing -= len(chunk)
    return exchange.missing == 0
