"""Logs on standard error: sentences for a person, JSON lines for a collector."""

import logging
import os
import re
import sys
from datetime import UTC, datetime

import orjson

from conjuncture.core import times

# Nothing here logs a secret on purpose. This is for what libraries put in their messages.
_SECRETS = re.compile(
    r"cj_[\w-]{20,}|(?<=api_key=)[^&\s'\"]+|(?<=password=)('(\\.|[^'])*'|\S+)"
    r"|(?<=client_secret=)[^&\s'\"]+|\beyJ[\w-]{8,}\.[\w-]+\.[\w-]*|(?<=://)[^/\s]+(?=@)",
    re.IGNORECASE,
)
_VERBOSE_LIBRARIES = ("alembic", "apscheduler", "httpx", "httpcore", "psycopg", "uvicorn")


class _Formatter(logging.Formatter):
    def __init__(self, structured: bool) -> None:
        super().__init__()
        self._structured = structured

    def format(self, record: logging.LogRecord) -> str:
        message = _hidden(super().format(record))
        if not self._structured:
            return message
        entry = {
            "time": times.label(datetime.fromtimestamp(record.created, UTC)),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": message.encode(errors="replace").decode(),
        }
        facts = {
            name: _hidden(fact) if isinstance(fact, str) else fact
            for name, fact in getattr(record, "facts", {}).items()
        }
        return orjson.dumps(entry | facts).decode()


def _hidden(text: str) -> str:
    return _SECRETS.sub("[hidden]", text)


def configure(*, long_running: bool) -> None:
    """A service logs JSON unless a terminal is watching. CONJUNCTURE_LOG_FORMAT overrides that."""
    default = "json" if long_running and not sys.stderr.isatty() else "text"
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter(os.environ.get("CONJUNCTURE_LOG_FORMAT", default) == "json"))
    level = logging.INFO if long_running else logging.WARNING
    logging.basicConfig(level=level, handlers=[handler], force=True)
    logging.captureWarnings(True)
    for name in _VERBOSE_LIBRARIES:
        logging.getLogger(name).setLevel(logging.ERROR)
    # It has a dozen tracebacks for each outage. The worker says what matters in a line.
    logging.getLogger("procrastinate").setLevel(logging.CRITICAL)
