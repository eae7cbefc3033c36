"""`serve`: the API and the scheduler in this process, and a worker in a child.

The worker is apart so that a refit takes no time from requests.
"""

import logging
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import uvicorn

from conjuncture.app import logs
from conjuncture.app.api import application
from conjuncture.core.errors import InputError
from conjuncture.jobs.processes import scheduler
from conjuncture.jobs.service import Service

logger = logging.getLogger(__name__)

_GRACE_SECONDS = 20


@contextmanager
def listening(host: str, port: int) -> Iterator[socket.socket]:
    """Take the port first, so that a taken one is reported before any long work."""
    bound = socket.socket(
        socket.AF_INET6 if ":" in host else socket.AF_INET, proto=socket.IPPROTO_TCP
    )
    with bound:
        bound.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            bound.bind((host, port))
        except OSError as error:
            raise InputError(
                f"cannot listen on {host}:{port} ({error.strerror}): choose another --port"
            ) from None
        yield bound


def serve(service: Service, bound: socket.socket, api_only: bool = False) -> None:
    logs.configure(long_running=True)
    if service.config.sign_in:
        # Said now, and not fatal: readers, keys and the calendar do not need it.
        try:
            service.config.sign_in.client_secret()
        except InputError as error:
            logger.error("%s", error)
    server = uvicorn.Server(
        uvicorn.Config(
            application.create(service),
            log_config=None,
            access_log=False,
            server_header=False,
            timeout_graceful_shutdown=_GRACE_SECONDS,
        )
    )
    # uvicorn raises the signal again once it has stopped. This lets the rest stop in order.
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, server.handle_exit)
    with ExitStack() as parts:
        if not api_only:
            parts.enter_context(_worker())
            parts.enter_context(scheduler.running(service))
        bound.listen()
        host, port = bound.getsockname()[:2]
        address = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
        print(f"Serving at {address} (API reference at /docs). Inbox: {service.inbox}", flush=True)
        server.run([bound])


@contextmanager
def _worker() -> Iterator[None]:
    stop = threading.Event()
    supervisor = threading.Thread(target=_supervise, args=(stop,))
    supervisor.start()
    try:
        yield
    finally:
        stop.set()
        supervisor.join()


def _supervise(stop: threading.Event) -> None:
    """Start the worker again whenever it dies. A job cut short at the end is retried next time."""
    command = [sys.executable, "-P", "-m", "conjuncture", "worker", "--attached"]
    while not stop.is_set():
        with subprocess.Popen(command, stdin=subprocess.PIPE) as child:
            while child.poll() is None and not stop.wait(0.2):
                pass
            try:
                child.communicate(timeout=_GRACE_SECONDS)
            except subprocess.TimeoutExpired:
                child.kill()
        if not stop.wait(1):
            logger.warning("the worker ended with status %s; starting another", child.returncode)
