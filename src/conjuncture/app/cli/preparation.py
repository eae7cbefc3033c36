"""Commands for the way from stored series to a first publication. None of them stores anything."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from conjuncture.app.cli import console, summaries
from conjuncture.app.cli.console import (
    EndOption,
    IndexArgument,
    JsonOption,
    StartOption,
    VintageOption,
)
from conjuncture.app.cli.indexes import AsOfOption
from conjuncture.core import toml_text
from conjuncture.core.choices import View
from conjuncture.core.periods import Frequency

commands = typer.Typer()


@commands.command()
def inputs(
    series: Annotated[str | None, typer.Argument(help="By default a list of all.")] = None,
    frequency: Annotated[Frequency | None, typer.Option(help="If the name has both.")] = None,
    as_json: JsonOption = False,
) -> None:
    """When each series last came and is next expected; or one series' latest revisions."""
    from conjuncture.jobs.queries import inputs

    with console.transaction() as db:
        if series is None:
            console.report(inputs.listing(db), as_json)
            return
        found = vars(inputs.detail(db, series, frequency))
    console.report({k: v for k, v in found.items() if as_json or k != "observations"}, as_json)


@commands.command()
def adjusted(
    index: IndexArgument, vintage: VintageOption = None, as_json: JsonOption = False
) -> None:
    """Print each series of an index, raw and adjusted, with its seasonal factors, as CSV."""
    from conjuncture.jobs.queries import adjusted

    with console.transaction() as db:
        found = adjusted.of_index(db, index, vintage)
    if as_json:
        console.report(found, as_json)
    else:
        sys.stdout.writelines(adjusted.csv_lines(found))


@commands.command()
def propose(
    index_id: Annotated[str, typer.Option("--id", help="Of the index to be.")],
    anchor: Annotated[
        str | None, typer.Option(metavar="SERIES", help="A quarterly level, usually real GDP.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Print a definition from the stored series, with the reason for every choice."""
    from conjuncture.core.validation import validated
    from conjuncture.jobs.queries import proposals

    request = validated(proposals.Request, {"id": index_id, "anchor": anchor}, "the proposal")
    with console.transaction() as db:
        proposal = proposals.propose(db, request)
    if as_json:
        console.report(proposal, as_json)
        return
    sys.stdout.write(proposal.definition)
    for warning in proposal.warnings:
        console.say(warning)


@commands.command()
def preview(
    index: IndexArgument,
    as_of: AsOfOption = None,
    against: Annotated[
        str | None, typer.Option(metavar="SERIES", help="A quarterly series; by default GDP.")
    ] = None,
    method: Annotated[
        int | None, typer.Option(metavar="N", help="As if it had moved to this method.")
    ] = None,
    definition: Annotated[
        Path | None, typer.Option(metavar="FILE", help="As if it had this definition.")
    ] = None,
    view: View = "published",
    start: StartOption = None,
    end: EndOption = None,
    detail: Annotated[bool, typer.Option("--detail", help="Add the contributions.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Print what `export` would after the next publication, and a report. Publishes nothing."""
    from conjuncture.jobs.queries import preview, views

    text = toml_text.decode(definition.read_bytes(), str(definition)) if definition else None
    selection = views.Selection(view, start, end, detail)
    with console.transaction() as db:
        report, table = preview.preview(
            db, index, console.moment(as_of), against, selection, method, text
        )
    if as_json:
        console.report(report, as_json)
        return
    sys.stdout.writelines(views.csv_lines(iter([table])))
    sys.stdout.flush()
    console.lines(summaries.preview(report), sys.stderr)
    if any(preview.UNCLEAR_GDP in warning for warning in report.warnings):
        console.lines(["Name it with --against."], sys.stderr)
