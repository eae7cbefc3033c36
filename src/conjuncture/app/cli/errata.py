"""Commands that issue and list errata."""

from typing import Annotated

import typer

from conjuncture.app.cli import console
from conjuncture.app.cli.console import IndexArgument, JsonOption, SeenOption

commands = typer.Typer()
errata_commands = console.group(commands, "errata", "Say in public that a frozen value is wrong.")


@errata_commands.command()
def add(
    index: IndexArgument,
    period: Annotated[str, typer.Argument(help="A frozen month that came from a wrong input.")],
    reason: Annotated[str, typer.Option(help="It is public.")],
    inputs: Annotated[
        list[str] | None,
        typer.Option("--input", metavar="SERIES@PERIOD", help="By default those since corrected."),
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Publish nothing.")] = False,
    as_json: JsonOption = False,
    seen: SeenOption = None,
) -> None:
    """Publish what would have frozen had the input been right. The frozen values stay."""
    from conjuncture.core.validation import validated
    from conjuncture.jobs.publishing import erratum
    from conjuncture.jobs.queries import views

    given = {"period": period, "reason": reason, "inputs": inputs or ()}
    request = validated(erratum.ErratumRequest, given, "the erratum")
    with console.open_service() as service, service.transaction() as db:
        issued = erratum.issue(db, service.config, index, request, console.actor(), dry_run, seen)
        published = views.table(db, index)
    if as_json:
        console.report(issued, as_json)
        return
    notice = issued.erratum
    fate = f"waits in draft {issued.draft}" if issued.draft else f"is in vintage {issued.vintage}"
    print(f"Erratum {notice.number} of {index} {'is not published' if dry_run else fate}.")
    if issued.replaces:
        console.say(f"It takes the place of the one that waited: {issued.replaces}")
    months = [
        {
            "period": month,
            "column": name,
            "frozen": published.rows[month].get(name),
            "corrected": row.get(name),
        }
        for month, row in notice.corrected.items()
        if month == period or len(notice.corrected) <= 3
        for name in published.definition.column_names("published")
    ]
    span = f"{min(notice.corrected)} to {max(notice.corrected)}"
    console.report(
        {"inputs": notice.inputs, "months affected": span, "values": months, "link": notice.link},
        as_json,
    )


@errata_commands.command("list")
def list_errata(index: IndexArgument, as_json: JsonOption = False) -> None:
    """Oldest first."""
    from conjuncture.store import definitions, errata

    with console.transaction() as db:
        found = errata.listing(db, definitions.get(db, index).index_id)
    brief = ("number", "period", "vintage", "published_at", "reason")
    console.report(
        found if as_json else [{n: getattr(e, n) for n in brief} for e in found], as_json
    )


@errata_commands.command()
def due(index: IndexArgument, as_json: JsonOption = False) -> None:
    """The frozen months with an input that has since been withdrawn or quickly corrected."""
    from conjuncture.jobs import seen
    from conjuncture.jobs.findings import errata_due

    with console.transaction() as db:
        stamp = seen.of_errata(db, index).stamp
        console.report(errata_due.outstanding(db, index), as_json)
    console.say(f"Stamp: {stamp}")


@errata_commands.command()
def dismiss(
    index: IndexArgument,
    period: Annotated[str, typer.Argument(help="A month that `errata due` lists.")],
    reason: Annotated[str, typer.Option(help="Kept in the audit log.")] = "",
    seen: SeenOption = None,
) -> None:
    """Record that the month gets no erratum, and stop one that waits in a draft."""
    from conjuncture.jobs.findings import errata_due

    with console.transaction() as db:
        errata_due.dismiss(db, index, period, reason, console.actor(), seen)
    print(f"No erratum is due for {period} of {index}.")
