"""Commands that write an index's definition."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from conjuncture.app.cli import console
from conjuncture.app.cli.console import IndexArgument, SeenOption
from conjuncture.core import toml_text
from conjuncture.core.errors import InputError
from conjuncture.jobs import presets

commands = typer.Typer()


@commands.command()
def define(
    file: Annotated[Path | None, typer.Argument(help="A definition in TOML.")] = None,
    preset: Annotated[str | None, typer.Option(help=", ".join(presets.names()))] = None,
    trial: Annotated[bool, typer.Option("--trial", help="As if it said `trial = true`.")] = False,
    seen: SeenOption = None,
) -> None:
    """Define an index, or give it a new version. Frozen values stay as they are."""
    from conjuncture.jobs import defining, definition_text, settings_checks, trials
    from conjuncture.models.methods import NEWEST
    from conjuncture.store import definitions

    if file is not None and preset is None:
        text = toml_text.decode(file.read_bytes(), str(file))
        document = toml_text.parse(text, str(file))
    elif preset is not None and file is None:
        text, document = None, presets.load(preset)
    else:
        raise InputError("give a definition file or --preset NAME, and not both")
    document |= {"trial": True} if trial else {}
    with console.transaction() as db, definition_text.errors_placed(text):
        stored, changed = defining.define(db, document, console.actor(), stamp=seen, text=text)
        faults = defining.faults(db, stored) + settings_checks.warnings(db, stored)
        before = definitions.find(db, stored.index_id, stored.version - 1)
    print(f"{'Defined' if changed else 'Unchanged:'} {stored.index_id}, version {stored.version}.")
    for fault in faults + (trials.unasked(before, stored) if changed and before else []):
        console.say(f"Warning: {fault}")
    if stored.method < NEWEST:
        console.say(f"It keeps method {stored.method}. To move on, add `method = {NEWEST}`.")
    if stored.retired:
        console.say("It is retired. To run it again, add `retired = false`.")
    if stored.trial:
        console.say("It is a trial: only analysts see it, and it never runs by itself.")
    elif changed and before and before.trial:
        console.say("It is no longer a trial, and runs by its schedule.")


@commands.command("definition")
def show_definition(
    index: IndexArgument,
    copy_as: Annotated[str | None, typer.Option(metavar="ID", help="As a new trial.")] = None,
) -> None:
    """Print an index's definition, to edit and define again."""
    from conjuncture.jobs import definition_text
    from conjuncture.store import definitions

    with console.transaction() as db:
        sys.stdout.write(definition_text.of(definitions.get(db, index), copy_as))


@commands.command()
def retire(
    index: IndexArgument,
    successor: Annotated[str | None, typer.Option(help="The index that takes its place.")] = None,
    seen: SeenOption = None,
) -> None:
    """Stop an index's runs. Its record stays readable."""
    from conjuncture.jobs import defining

    with console.transaction() as db:
        defining.retire(db, index, successor, console.actor(), stamp=seen)
    print(f"Retired {index}.")


@commands.command()
def discard(index: IndexArgument, seen: SeenOption = None) -> None:
    """Delete a trial, and all that it has computed."""
    from conjuncture.jobs import trials

    with console.transaction() as db:
        trials.discard(db, index, console.actor(), seen)
    print(f"Discarded {index}.")
