"""Commands about input files and feeds."""

import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from conjuncture.app.cli import console
from conjuncture.app.cli.console import JsonOption, SetOption
from conjuncture.core.errors import ConjunctureError, InputError

if TYPE_CHECKING:
    from conjuncture.jobs.intake import ingest as intake

commands = typer.Typer()

SourceOption = Annotated[str | None, typer.Option(help="Use the options saved for this source.")]


@commands.command()
def read(
    file: Path,
    settings: SetOption = None,
    source: SourceOption = None,
    explain: Annotated[
        bool, typer.Option("--explain", help="Print how it is read, in place of its values.")
    ] = False,
) -> None:
    """Print what a file holds as series,period,value. Stores nothing."""
    from conjuncture.jobs.config import home, load
    from conjuncture.jobs.intake.input_files import InputFile, contents
    from conjuncture.sources import explanation, writing

    config = load(home())
    content = contents(config, file)
    parsed = InputFile.read(config, file.name, content, source, settings or (), explain=explain)
    if explain:
        console.lines(explanation.lines(parsed.sheets))
    else:
        sys.stdout.writelines(f"{line}\n" for line in writing.native(parsed.releases))


@commands.command()
def ingest(
    files: Annotated[list[Path], typer.Argument(help="Files, folders or zips.")],
    released_at: Annotated[
        str | None, typer.Option(metavar="DATE", help="When it became known; by default now.")
    ] = None,
    settings: SetOption = None,
    source: SourceOption = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show what would change.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Store releases: all of them, or none."""
    from conjuncture.jobs.intake import ingest as intake
    from conjuncture.jobs.intake.input_files import InputFile, contents
    from conjuncture.sources import explanation

    with console.open_service() as service:
        config, moment = service.config, console.moment(released_at)
        inputs = [
            InputFile.read(
                config,
                path.name,
                contents(config, path),
                source,
                settings or (),
                moment,
                explain=dry_run,
            )
            for path in console.progress(list(_files_in(files)), "Reading")
        ]
        with service.transaction() as db:
            if dry_run:
                outcome = intake.preview(db, config, inputs, console.actor())
            else:
                outcome = intake.store(db, config, inputs, console.actor(), console.progress)
    if as_json:
        console.report(outcome, as_json)
    elif dry_run:
        console.report({k: v for k, v in vars(outcome).items() if k != "sheets"}, as_json)
        console.lines(explanation.lines(outcome.sheets))
    else:
        _summarise(outcome.releases)
    for hold in outcome.holds:
        console.say(f"Release {hold.release} holds the index {hold.index}: {hold.reason}.")
    for effect in () if dry_run else outcome.indexes:
        console.say(f"The index {effect}.")
    for due in outcome.errata_due:
        console.say(f"{due}.")


@commands.command()
def series(as_json: JsonOption = False) -> None:
    """List the stored series."""
    from conjuncture.store import catalogue

    with console.transaction() as db:
        console.report(catalogue.listing(db), as_json)


@commands.command()
def sources(as_json: JsonOption = False) -> None:
    """Show how each source in conjuncture.toml stands."""
    from conjuncture.jobs.intake import polling
    from conjuncture.store import database

    with console.open_service() as service, service.transaction() as db:
        console.report(polling.states(db, service.config, database.clock(db)), as_json)


@commands.command()
def poll(names: Annotated[list[str] | None, typer.Argument(metavar="[SOURCE]...")] = None) -> None:
    """Fetch what is new from the named feeds, by default all."""
    from conjuncture.jobs.intake import polling

    failures = []
    with console.open_service() as service:
        names = names or [name for name, source in service.config.source.items() if source.feed]
        if not names:
            raise InputError(f"no feed is set up: add one to {service.home / 'conjuncture.toml'}")
        for name in names:
            console.say(f"Polling {name}")
            try:
                _summarise(polling.poll(service, name, console.actor()))
            except ConjunctureError as error:
                failures.append(f"{name}: {error}")
    if failures:
        raise ConjunctureError("; ".join(failures))


def _files_in(paths: list[Path]) -> Iterator[Path]:
    for path in paths:
        if not path.is_dir():
            yield path
            continue
        inside = [
            p for p in sorted(path.rglob("*")) if p.is_file() and not _hidden(p.relative_to(path))
        ]
        if not inside:
            raise InputError(f"the folder {path} holds no file")
        yield from inside


def _hidden(path: Path) -> bool:
    return any(part.startswith((".", "~$")) for part in path.parts)


def _summarise(receipts: "list[intake.Receipt]") -> None:
    count = Counter(receipt.status for receipt in receipts)
    stored = len(receipts) - count["duplicate"]
    new, revised = sum(r.new for r in receipts), sum(r.revised for r in receipts)
    already = f" Already stored: {count['duplicate']}." if count["duplicate"] else ""
    print(f"Releases stored: {stored} ({new:,} new values, {revised:,} revised).{already}")
    for receipt in receipts:
        if receipt.note:
            console.say(f"Release {receipt.id} ({receipt.name}): {receipt.note}.")
        for reason in receipt.suspicions:
            console.say(f"Release {receipt.id} ({receipt.name}) is suspect: {reason}.")
