"""A loopback server that behaves as the providers of feeds do."""

import json
import threading
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from pydantic import TypeAdapter

from conjuncture.sources.feeds import Feed, Reader, poll
from conjuncture.sources.options import DEFAULT_LIMITS, NO_OPTIONS

NOW = datetime(2024, 5, 20, 12, tzinfo=UTC)
KEY = "0123456789abcdef0123456789abcdef"
CSV = "date,ip\n2024-01,1.5\n"
PAGE = "<!DOCTYPE html><html><title>Maintenance</title></html>"


@dataclass
class Answer:
    body: str | bytes = ""
    status: int = 200
    headers: dict = field(default_factory=dict)
    delay: float = 0


class Provider(BaseHTTPRequestHandler):
    def do_GET(self):
        self.route, self.query = (
            urlsplit(self.path).path,
            dict(parse_qsl(urlsplit(self.path).query)),
        )
        self.body = self.rfile.read(int(self.headers.get("content-length", 0)))
        self.arrived = time.monotonic()
        self.server.requests.append(self)
        answer = self.server.answer(self)
        body = answer.body.encode() if isinstance(answer.body, str) else answer.body
        time.sleep(answer.delay)
        with suppress(OSError):
            self.send_response(answer.status)
            for name, value in ({"Content-Length": len(body)} | answer.headers).items():
                self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(body)

    do_POST = do_GET

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Provider)
        self.url, self.requests, self.state = f"http://127.0.0.1:{self.server_port}", [], {}

    def answers(self, *answers):
        """Gives these in turn, and the last one from then on."""
        queue = list(answers)
        self.answer = lambda _: queue.pop(0) if len(queue) > 1 else queue[0]

    def poll(self, kind="url", path="/ip.csv", options=(), now=NOW, **settings):
        """Polls as the service does, keeping the state of each step."""
        given = {"kind": kind, "url": self.url + path, "backoff_seconds": 0} | settings
        feed, self.steps = TypeAdapter(Feed).validate_python(given), []
        reader = Reader(NO_OPTIONS.updated(options), DEFAULT_LIMITS, lambda _: None, lambda _: None)
        for step in poll(feed, self.state, now, reader):
            self.state = json.loads(json.dumps(step.state))
            self.steps.append(step)
        return [release for step in self.steps for release in step.releases]


@contextmanager
def running(server):
    with server:
        threading.Thread(target=server.serve_forever, args=(0.005,)).start()
        try:
            yield server
        finally:
            server.shutdown()
