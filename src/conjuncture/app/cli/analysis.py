"""Commands that explain an index."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from conjuncture.app.cli import console, explanations
from conjuncture.app.cli.console import (
    EndOption,
    IndexArgument,
    JsonOption,
    StartOption,
    VintageOption,
)
from conjuncture.app.cli.studies import ChronologyOption, read_chronology
from conjuncture.core.choices import Rule, View
from conjuncture.core.errors import InputError

if TYPE_CHECKING:
    import sqlalchemy as sa

commands = typer.Typer()

_HYPOTHETICAL = re.compile(
    r"(?P<series>.+?)(?:@(?P<period>[0-9]{4}-\w\w))?=(?P<size>[^=%]+)(?P<percent>%?)"
)


@commands.command()
def chronology(
    index: IndexArgument,
    rule: Rule | None = None,
    vintage: VintageOption = None,
    view: View = "published",
    as_json: JsonOption = False,
) -> None:
    """The index's recessions, and when each peak and trough was first called."""
    from conjuncture.jobs.queries import turning_points

    with console.transaction() as db:
        console.report(turning_points.of_index(db, index, vintage, rule, view), as_json)


@commands.command()
def contributions(
    index: IndexArgument,
    vintage: VintageOption = None,
    start: StartOption = None,
    end: EndOption = None,
    as_json: JsonOption = False,
) -> None:
    """Each component's or group's part in growth, and with --json the weights by lag."""
    from conjuncture.jobs.queries import analysis

    with console.transaction() as db:
        found, words = analysis.contributions(db, index, vintage, start, end), _words(db, index)
    _show(found, as_json, explanations.contributions(found, words))


@commands.command()
def changes(
    index: IndexArgument,
    first: Annotated[
        int | None, typer.Option("--from", min=1, max=2**31 - 1, help="A vintage.")
    ] = None,
    second: Annotated[
        int | None, typer.Option("--to", min=1, max=2**31 - 1, help="A vintage.")
    ] = None,
    period: Annotated[
        str | None, typer.Option(help="A month, quarter or year. By default the newest month.")
    ] = None,
    column: Annotated[
        list[str] | None, typer.Option(help="A column for the table; may be repeated.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Split the move between two vintages into new data, revisions and parameters."""
    from conjuncture.jobs.queries import changes as query

    with console.transaction() as db:
        found, words = query.changes(db, index, first, second, period), _words(db, index)
    _show(found, as_json, explanations.changes(found, words, column or ()))


@commands.command()
def gdp(
    index: IndexArgument,
    vintage: VintageOption = None,
    since: Annotated[
        int | None,
        typer.Option("--from", min=1, max=2**31 - 1, help="The vintage to stand beside."),
    ] = None,
    period: Annotated[
        str | None, typer.Option(help="Show this quarter or year in each vintage.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """An anchored index's last, running and next quarter, and this year and next."""
    from conjuncture.jobs.queries import gdp as query

    if period is not None and since is not None:
        raise InputError("give --from or --period, not both")
    with console.transaction() as db:
        words = _words(db, index)
        if period is None:
            table = query.table(db, index, vintage, since)
            _show(table, as_json, explanations.gdp_table(table, words))
        else:
            history = query.history(db, index, vintage, period)
            _show(history, as_json, explanations.quarter_history(history, words))


@commands.command()
def outlook(
    index: IndexArgument, vintage: VintageOption = None, as_json: JsonOption = False
) -> None:
    """The recession probability of the next twelve months, or the forecasts."""
    from conjuncture.jobs.queries import analysis

    with console.transaction() as db:
        console.report(analysis.outlook(db, index, vintage), as_json)


@commands.command()
def outcomes(
    index: IndexArgument,
    vintage: VintageOption = None,
    start: StartOption = None,
    end: EndOption = None,
    as_json: JsonOption = False,
) -> None:
    """Each forecast as it was first issued, beside what then happened."""
    from conjuncture.jobs.queries.outcomes import of_index

    with console.transaction() as db:
        console.report(of_index(db, index, vintage, start, end), as_json)


@commands.command()
def revisions(
    index: IndexArgument,
    window: Annotated[int, typer.Option(min=2, help="Estimates counted for a month.")] = 12,
    as_json: JsonOption = False,
) -> None:
    """How much the estimates of one month differ, for the index and its components."""
    from conjuncture.jobs.queries import analysis

    with console.transaction() as db:
        found = analysis.revision_statistics(db, index, window)
    rows = [
        {"of": name}
        | {key: value for key, value in vars(one).items() if not isinstance(value, dict)}
        for name, one in (*found.columns.items(), *found.components.items())
        if one is not None
    ]
    console.report(found if as_json else rows, as_json)


@commands.command()
def correlation(
    index: IndexArgument,
    series: Annotated[str, typer.Argument(help="A quarterly series, such as GDP.")],
    vintage: VintageOption = None,
    view: View = "published",
    start: StartOption = None,
    end: EndOption = None,
    exclude: Annotated[
        list[str] | None, typer.Option(metavar="SPAN", help="Leave out 2020, or 2020-Q1/2021-Q2.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Correlate the index with a quarterly series, with and without the extreme quarters."""
    from conjuncture.jobs.queries import analysis, views

    selection = views.Selection(view, start, end)
    with console.transaction() as db:
        found = analysis.correlate(db, index, series, vintage, selection, exclude or ())
    console.report(found, as_json)


@commands.command()
def compare(
    first: Annotated[str, typer.Argument(help="An index, or INDEX.COLUMN.")],
    second: Annotated[str, typer.Argument(help="Another.")],
    chronology: ChronologyOption = None,
    view: View = "published",
    start: StartOption = None,
    end: EndOption = None,
    as_json: JsonOption = False,
) -> None:
    """Compare two indexes: cross-correlations, coherency, and recessions."""
    from conjuncture.jobs.queries import analysis, views

    reference, selection = read_chronology(chronology), views.Selection(view, start, end)
    with console.transaction() as db:
        console.report(analysis.compare(db, first, second, reference, selection), as_json)


@commands.command("what-if")
def what_if(
    index: IndexArgument,
    values: Annotated[
        list[str], typer.Argument(help="INDPRO=101.5, INDPRO=-1% or INDPRO@2024-03=99.")
    ],
    as_json: JsonOption = False,
) -> None:
    """The reading that hypothetical next values would give. Stores nothing."""
    from conjuncture.core.validation import validated
    from conjuncture.jobs.queries import explanation

    given = [validated(explanation.HypotheticalValue, _hypothetical(text), text) for text in values]
    with console.transaction() as db:
        console.report(explanation.what_if(db, index, given), as_json)


def _words(db: "sa.Connection", index: str) -> explanations.Words:
    from conjuncture.store import definitions

    return explanations.Words(definitions.get(db, index))


def _show(found: object, as_json: bool, lines: Iterator[str]) -> None:
    if as_json:
        console.report(found, as_json)
    else:
        console.lines(lines)


def _hypothetical(text: str) -> dict[str, str | None]:
    if (match := _HYPOTHETICAL.fullmatch(text)) is None:
        raise InputError(f"{text!r} is not a hypothetical value: write SERIES=101.5 or SERIES=-1%")
    size = "percent" if match["percent"] else "value"
    return {"series": match["series"], "period": match["period"], size: match["size"]}
