"""Commands that print a report on an index as a whole."""

from typing import Annotated

import typer

from conjuncture.app.cli import console
from conjuncture.app.cli.console import IndexArgument, JsonOption, VintageOption
from conjuncture.app.cli.studies import ChronologyOption, LagOption, parse_options, read_chronology
from conjuncture.core import reports
from conjuncture.core.errors import InputError

commands = typer.Typer()


@commands.command()
def review(
    index: IndexArgument,
    other: Annotated[
        str | None, typer.Option("--with", metavar="INDEX", help="Compare it with this one.")
    ] = None,
    chronology: ChronologyOption = None,
    start: Annotated[
        str | None, typer.Option("--start", "--from", metavar="PERIOD", help="The first month.")
    ] = None,
    end: Annotated[
        str | None, typer.Option("--end", "--to", metavar="PERIOD", help="The last month.")
    ] = None,
    exclude: Annotated[
        list[str] | None, typer.Option(metavar="SPAN", help="Leave out 2020, or 2020-Q1/2021-Q2.")
    ] = None,
    vintage: VintageOption = None,
    backtest: Annotated[
        bool, typer.Option("--backtest", help="Score a backtest, and not the stored vintages.")
    ] = False,
    lag: LagOption = None,
    as_json: JsonOption = False,
) -> None:
    """The index's track record, beside simple rivals. With under two vintages, of a backtest."""
    from conjuncture.jobs.queries import reviews
    from conjuncture.store import definitions, vintages

    if vintage is not None and (backtest or lag):
        raise InputError(
            "--vintage is for stored vintages, and --backtest and --lag for a backtest"
        )
    given = {
        "start": start,
        "end": end,
        "exclude": exclude,
        "chronology": read_chronology(chronology),
        "lags": parse_options(lag),
    }
    options = {name: value for name, value in given.items() if value}
    with console.transaction() as db:
        names = [definitions.get(db, name).index_id for name in (index, other) if name is not None]
        unpublished = [name for name in names if vintages.find(db, name, 2) is None]
        if unpublished and vintage is None and not backtest:
            console.say(f"{unpublished[0]} has fewer than two vintages, so this reviews a backtest")
            backtest = True
        if backtest:
            found = reviews.of_backtest(db, index, options, other, console.progress)
        elif lag:
            raise InputError("--lag is for a backtest: add --backtest")
        else:
            found = reviews.of_vintages(db, index, vintage, options, other)
    if as_json:
        console.report(found, as_json)
    else:
        console.lines([f"Review of {index}", "", *reports.as_lines(found.sections)])


@commands.command()
def methodology(
    index: IndexArgument, vintage: VintageOption = None, as_json: JsonOption = False
) -> None:
    """A note for the public on the sources, adjustments, weights, events and revision policy."""
    from conjuncture.jobs.queries.methodology import note

    with console.transaction() as db:
        found = note.of_index(db, index, vintage)
    if as_json:
        console.report(found, as_json)
    else:
        console.lines([found.title, found.heading, "", *reports.as_lines(found.sections)])
