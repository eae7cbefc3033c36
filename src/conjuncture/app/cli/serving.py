"""Commands that keep running."""

import os
import signal
import sys
import threading
from typing import Annotated

import typer

from conjuncture.app import logs
from conjuncture.app.cli import console

commands = typer.Typer()

Host = Annotated[str, typer.Option(help="The address to listen on.")]
Port = Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free one.")]


@commands.command()
def demo(port: Port = 8000) -> None:
    """Load the bundled US data, publish, and serve."""
    from conjuncture.app import server
    from conjuncture.jobs.processes import demo as bundled
    from conjuncture.jobs.queries import views
    from conjuncture.store import keys

    with server.listening("127.0.0.1", port) as socket, console.open_service() as service:
        console.say(f"Loading the demo into {service.home}. The first run compiles the models.")
        bundled.load(service, console.progress)
        with service.transaction() as db:
            latest = views.table(db, "us").records()[-1]
            _, secret = keys.create(db, "analyst", "demo", console.actor())
        print(bundled.CAVEAT)
        print(
            f"United States, {latest['period']} ({latest['status']}): recession probability "
            f"{latest['recession_probability']:.1%}, growth {latest['growth']:+.2f}%."
        )
        print(f"Analyst key: {secret}")
        server.serve(service, socket)


@commands.command()
def serve(
    host: Host = "127.0.0.1",
    port: Port = 8000,
    api_only: Annotated[bool, typer.Option("--api-only", help="No scheduler or worker.")] = False,
) -> None:
    """Run the API, the dashboard, the scheduler and one worker."""
    from conjuncture.app import server

    with server.listening(host, port) as socket, console.open_service() as service:
        server.serve(service, socket, api_only)


@commands.command()
def worker(attached: Annotated[bool, typer.Option(hidden=True)] = False) -> None:
    """Run jobs from the queue. Any number of workers may share a database."""
    from conjuncture.jobs.processes.worker import work

    stop = _stop_on_signal()

    def stop_with_parent() -> None:
        # `serve` holds the other end of standard input, so it closes however `serve` ends.
        os.read(sys.stdin.fileno(), 1)
        stop.set()

    if attached:
        threading.Thread(target=stop_with_parent, daemon=True).start()
    with console.open_service() as service:
        work(service, stop)


@commands.command()
def scheduler() -> None:
    """Watch the inbox, and enqueue what is due."""
    from conjuncture.jobs.processes.scheduler import running

    stop = _stop_on_signal()
    with console.open_service() as service, running(service):
        stop.wait()


def _stop_on_signal() -> threading.Event:
    logs.configure(long_running=True)
    stop = threading.Event()

    def ask_to_stop(*_: object) -> None:
        stop.set()
        # A further Ctrl-C does not wait for the job in hand. Another worker will take it up.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, ask_to_stop)
    return stop
