"""Commands for sign-in: trying the provider, and the people and sessions that it has let in."""

from typing import Annotated

import typer

from conjuncture.app.cli import console
from conjuncture.app.cli.console import JsonOption
from conjuncture.core.errors import InputError

commands = typer.Typer()
session_commands = console.group(commands, "sessions", "List and end the sessions of sign-in.")


@commands.command()
def check_sign_in() -> None:
    """Try the settings of sign-in against the provider, as far as is possible without a person."""
    from conjuncture.jobs import config
    from conjuncture.jobs.sign_in import provider

    if (settings := config.load(config.home()).sign_in) is None:
        raise InputError("sign-in is not set up: conjuncture.toml has no [sign_in]")
    print(f"{settings.issuer} answers. Signing keys: {provider.check(settings)}.")
    print(f"Its client {settings.client_id} must have the redirect URI {settings.redirect_uri}")


@commands.command("people")
def list_people(as_json: JsonOption = False) -> None:
    """Show everyone who has signed in, with their issuer and subject."""
    from conjuncture.store import people

    with console.transaction() as db:
        console.report(people.listing(db), as_json)


@session_commands.command("list")
def list_sessions(as_json: JsonOption = False) -> None:
    """Those that are open."""
    from conjuncture.store import sessions

    with console.transaction() as db:
        console.report(sessions.listing(db), as_json)


@session_commands.command()
def end(
    number: Annotated[int | None, typer.Argument(metavar="[N]", min=1, max=2**31 - 1)] = None,
    person: Annotated[
        int | None, typer.Option(metavar="N", min=1, max=2**31 - 1, help="All of this person's.")
    ] = None,
) -> None:
    """It stops working at once."""
    from conjuncture.store import people, sessions

    with console.transaction() as db:
        if number is not None and person is None:
            ended = [sessions.get(db, number)]
            sessions.end(db, ended[0], console.actor())
        elif person is not None and number is None:
            ended = sessions.end_all(db, people.get(db, person), console.actor())
        else:
            raise InputError("give a session's number or --person N, and not both")
    told = [f"Session {session.id} of {session.actor} is ended." for session in ended]
    console.lines(told or [f"Person {person} has no open session."])
