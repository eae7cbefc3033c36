"""Commands for the operator: keys, the audit log, checking the record, and backups."""

from pathlib import Path
from typing import Annotated

import typer

from conjuncture.app.cli import console
from conjuncture.app.cli.console import JsonOption
from conjuncture.core import times
from conjuncture.core.choices import Role
from conjuncture.core.errors import ConjunctureError
from conjuncture.core.people import UNNAMED

commands = typer.Typer()
key_commands = console.group(commands, "keys", "Create, list and revoke API keys.")


@key_commands.command()
def create(
    role: Annotated[Role, typer.Option()],
    name: Annotated[str, typer.Option(help="Who holds it. The audit log shows this.")] = UNNAMED,
    expires: Annotated[str | None, typer.Option(metavar="DATE", help="By default never.")] = None,
) -> None:
    """Print a new key, this once."""
    from conjuncture.store import keys

    with console.transaction() as db:
        _, secret = keys.create(db, role, name, console.actor(), console.moment(expires))
    print(secret)


@key_commands.command("list")
def list_keys(as_json: JsonOption = False) -> None:
    """Without their secrets, which are not stored."""
    from conjuncture.store import keys

    with console.transaction() as db:
        console.report(keys.listing(db), as_json)


@key_commands.command()
def revoke(number: console.NumberArgument) -> None:
    """It stops working at once."""
    from conjuncture.store import keys

    with console.transaction() as db:
        keys.revoke(db, number, console.actor())
    print(f"Key {number} is revoked.")


@commands.command()
def audit(
    subject: Annotated[
        str | None, typer.Option(help="An index, 'release 12', 'key 3' or 'person 2'.")
    ] = None,
    limit: Annotated[int, typer.Option(min=1, max=10**9)] = 50,
    as_json: JsonOption = False,
) -> None:
    """Show who did what, newest first."""
    from conjuncture.store import audit as log
    from conjuncture.store import people
    from conjuncture.store.paging import Page

    with console.transaction() as db:
        entries = people.attributed(db, log.entries(db, Page(limit), subject))
    lines = [
        {name: value for name, value in vars(entry).items() if value is not None}
        | {"details": [f"{name}={value}" for name, value in entry.details.items()]}
        for entry in entries
    ]
    console.report(entries if as_json else lines, as_json)


@commands.command()
def verify(index: Annotated[str | None, typer.Argument(help="By default all.")] = None) -> None:
    """Check the hash chain, and recompute every vintage from the stored releases."""
    from conjuncture.jobs.publishing import verification

    with console.transaction() as db:
        verdict = verification.verify(db, index, console.progress)
    for fault in verdict.faults:
        print(fault)
    if verdict.faults:
        raise ConjunctureError(
            f"the record does not verify ({verdict.faults[0]}): compare it with a backup"
        )
    looser = f" ({verification.X13_TOLERANCE:g} with X-13: {', '.join(verdict.with_x13)})"
    print(
        f"Verified {verdict.releases} releases and {verdict.vintages} vintages, "
        f"to {verification.TOLERANCE:g}{looser if verdict.with_x13 else ''}."
    )


@commands.command()
def backup(file: Path) -> None:
    """Write the whole database to a file. The service may keep running."""
    from conjuncture.store import backup as backups

    with console.transaction() as db:
        manifest = backups.write(db, file)
    print(f"Backed up {manifest} to {file}.")


@commands.command()
def restore(file: Path) -> None:
    """Load a backup into an empty home or database: all of it, or nothing."""
    from conjuncture.store import backup as backups

    with console.open_service(upgrade=False) as service, service.transaction() as db:
        manifest = backups.restore(db, file, console.actor())
    print(f"Restored {manifest}, as they stood at {times.label(manifest.created_at)}.")
