"""Keeping to a provider's limit on requests."""

import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

# A limit counts all feeds that ask one provider, so the record is the whole process's.
_turns: defaultdict[str, threading.Lock] = defaultdict(threading.Lock)
_last_ended: dict[str, float] = {}


@contextmanager
def turn(host: str, requests_per_minute: float | None) -> Iterator[None]:
    """Waits until a request is due.

    The pause counts from the end of the last one, so that no delay on the way can bunch two.
    """
    if requests_per_minute is None:
        yield
        return
    with _turns[host]:
        if host in _last_ended:
            time.sleep(max(_last_ended[host] + 60 / requests_per_minute - time.monotonic(), 0))
        try:
            yield
        finally:
            _last_ended[host] = time.monotonic()
