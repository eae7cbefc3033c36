"""The commands gathered into one program, and its failures put into words."""

import io
import os
import signal
import sys
from typing import Annotated, NoReturn

import typer

from conjuncture import __version__
from conjuncture.app import logs
from conjuncture.app.cli import (
    administration,
    analysis,
    data,
    definitions,
    errata,
    events,
    indexes,
    preparation,
    reports,
    review,
    serving,
    sign_in,
    studies,
)
from conjuncture.core.errors import ConjunctureError

program = typer.Typer(
    help="Business-cycle indexes whose published values stay frozen.\n\n"
    "CONJUNCTURE_HOME is the data folder. CONJUNCTURE_DATABASE_URL selects an external database.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for module in (
    serving,
    data,
    preparation,
    definitions,
    indexes,
    analysis,
    studies,
    reports,
    review,
    errata,
    events,
    administration,
    sign_in,
):
    program.add_typer(module.commands)


@program.callback(invoke_without_command=True)
def _options(version: Annotated[bool, typer.Option("--version", help="Print it.")] = False) -> None:
    if version:
        print(__version__)
        raise typer.Exit


def run() -> None:
    logs.configure(long_running=False)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")
    # As an exception, so that an embedded database is stopped on the way out.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        program(prog_name="conjuncture")
    except ConjunctureError as error:
        _fail("\n".join([str(error), *getattr(error, "__notes__", ())]))
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except Exception as error:
        from conjuncture.store import database, space

        if space.caused(error):
            _fail(space.FULL)
        if isinstance(error, database.OUTAGES):
            cause = database.cause(error)
            _fail(f"the database failed ({cause}). Nothing is half-written: run the command again")
        if os.environ.get("CONJUNCTURE_DEBUG"):
            raise
        cause = f"{type(error).__name__}: {str(error).partition(chr(10))[0]}"
        _fail(f"an internal error ({cause}). Set CONJUNCTURE_DEBUG=1 to see where, and report it")


def _fail(message: str) -> NoReturn:
    print(f"conjuncture: {message}", file=sys.stderr)
    sys.exit(1)
