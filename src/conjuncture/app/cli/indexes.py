"""Commands that list, run and export an index."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from conjuncture.app.cli import console, summaries
from conjuncture.app.cli.console import (
    FromOption,
    IndexArgument,
    JsonOption,
    ToOption,
    VintageOption,
)
from conjuncture.core import times
from conjuncture.core.choices import TableFrequency, View
from conjuncture.core.errors import InputError

if TYPE_CHECKING:
    from conjuncture.store import estimations

commands = typer.Typer()

AsOfOption = Annotated[str | None, typer.Option(metavar="DATE", help="By default now.")]
ForceOption = Annotated[bool, typer.Option("--force", help="Adopt it although it has problems.")]


@commands.command("calendar")
def list_dates(as_json: JsonOption = False) -> None:
    """List the announced dates of publication, and how each stands."""
    from conjuncture.jobs.queries import calendar
    from conjuncture.store import definitions

    with console.transaction() as db:
        console.report(calendar.listing(db, definitions.current(db)), as_json)


@commands.command("indexes")
def list_indexes(as_json: JsonOption = False) -> None:
    """List the indexes."""
    from conjuncture.jobs import indexes, seen
    from conjuncture.store import definitions, vintages

    with console.transaction() as db:
        rows, notices = [], []
        for definition in definitions.current(db):
            own = indexes.notices(definition)
            notices += own
            latest = vintages.find(db, definition.index_id)
            named = {"id": definition.index_id, "model": definition.kind, "title": definition.title}
            rows.append(
                named
                | {"vintages": latest.number if latest else 0, "as_of": latest and latest.as_of}
                | {
                    "trial": definition.trial,
                    "retired": definition.retired,
                    "method": definition.method,
                }
                | {"stamp": seen.stamp_of(db, definition)}
                | ({"notices": own} if as_json else {})
            )
    console.report(rows, as_json)
    for notice in notices:
        console.say(f"Warning: {notice}")


@commands.command()
def publish(
    index: IndexArgument,
    as_of: AsOfOption = None,
    seen: Annotated[
        str | None,
        typer.Option(metavar="STAMP", help="Publish the preview with this stamp, or nothing."),
    ] = None,
) -> None:
    """Run an index on the releases known at a time, and publish the result."""
    from conjuncture.jobs.publishing import publication
    from conjuncture.jobs.publishing.monthly_run import RunRequest

    with console.open_service() as service, service.transaction() as db:
        request = RunRequest(index, console.actor(), console.moment(as_of), redraft=True, seen=seen)
        outcome = publication.publish(db, service.config, request)
        cautions = publication.warnings(db, index, outcome)
    if outcome.draft is not None:
        print(f"Draft {outcome.draft} of {index} waits: see `conjuncture drafts list {index}`.")
        made = outcome.result == "drafted"
        console.say(f"{'It waits for' if made else 'Nothing is new:'} {outcome.reason}.")
    elif outcome.result == "published":
        print(f"Published vintage {outcome.vintage} of {index}.")
    else:
        print(f"No new data and no new estimation: vintage {outcome.vintage} of {index} stands.")
    for caution in cautions:
        console.say(f"Warning: {caution}")


@commands.command()
def replay(index: IndexArgument, start: FromOption = None, end: ToOption = None) -> None:
    """Publish one vintage for each stored release date after the latest vintage."""
    from conjuncture.jobs.publishing import replay as replaying

    first, last = times.parse_start(start) if start else None, console.moment(end)
    with console.open_service() as service:
        made = replaying.replay(service, index, console.actor(), first, last, console.progress)
    print(
        f"Vintages of {index} replayed: {made}."
        if made
        else f"No later release date gives {index} a new vintage."
    )


@commands.command()
def reestimate(
    index: IndexArgument,
    adopt: Annotated[bool, typer.Option("--adopt", help="Put it in force if it is sound.")] = False,
    force: ForceOption = False,
    as_json: JsonOption = False,
) -> None:
    """Fit the parameters again on all that is known. The result is a candidate."""
    from conjuncture.jobs.publishing import estimation

    with console.open_service() as service:
        console.say(f"Estimating {index}")
        with service.transaction() as db:
            made = estimation.reestimate(db, index, console.actor())
        if adopt:
            with service.transaction() as db:
                made = estimation.adopt(db, index, made.number, console.identity(), force)
    show_estimation(made, as_json)


def show_estimation(made: "estimations.Estimation", as_json: bool, **more: int) -> None:
    if as_json:
        console.report(vars(made) | more, as_json)
        return
    print(f"Estimation {made.number} of {made.index_id}: {made.status}.")
    facts = {"converged": made.converged, "problems": made.problems, "warnings": made.warnings}
    if made.comparison:
        facts["against the published history"] = [
            {"column": name} | {key: value for key, value in gaps.items() if key != "candidate"}
            for name, gaps in made.comparison["columns"].items()
        ]
    console.report(facts | more, as_json)
    if suggested := made.diagnostics.get("suggested_events"):
        console.lines(summaries.suggestions(suggested))


@commands.command()
def export(
    index: IndexArgument,
    vintage: VintageOption = None,
    all_vintages: Annotated[
        bool, typer.Option("--all-vintages", help="Each, oldest first.")
    ] = False,
    as_of: AsOfOption = None,
    view: View = "published",
    start: console.StartOption = None,
    end: console.EndOption = None,
    detail: Annotated[bool, typer.Option("--detail", help="Add the contributions.")] = False,
    base_year: Annotated[int | None, typer.Option(help="Levels average 100 in this year.")] = None,
    lacked: Annotated[
        bool, typer.Option("--lacked", help="Mark what a month froze without.")
    ] = False,
    official: Annotated[
        bool, typer.Option("--official", help="Only vintages published for a calendar date.")
    ] = False,
    frequency: Annotated[
        TableFrequency | None,
        typer.Option(help="A row for each such period, with the usual rates."),
    ] = None,
    events: Annotated[
        bool, typer.Option("--events", help="Add the column `event`, even if none is declared.")
    ] = False,
) -> None:
    """Print an index as CSV."""
    from conjuncture.jobs.queries import cautions, views

    if (vintage is not None) + all_vintages + (as_of is not None) > 1:
        raise InputError("give only one of --vintage, --as-of and --all-vintages")
    selection = views.Selection(
        view, start, end, detail, base_year, lacked, official, frequency, events
    )
    with console.transaction() as db:
        if all_vintages:
            table = views.table(db, index, selection=selection)
            tables = views.tables(db, index, selection, table.vintage.number)
        else:
            table = views.table(db, index, vintage, console.moment(as_of), selection)
            tables = iter([table])
        for caution in cautions.of_table(db, table, view):
            console.say(caution)
        sys.stdout.writelines(views.csv_lines(tables))
