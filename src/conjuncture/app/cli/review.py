"""Commands by which an analyst rules on releases, estimations and drafts."""

from typing import TYPE_CHECKING, Annotated

import typer

from conjuncture.app.cli import console
from conjuncture.app.cli.console import IndexArgument, JsonOption, SeenOption
from conjuncture.app.cli.indexes import ForceOption, show_estimation
from conjuncture.core.choices import ReleaseStatus

if TYPE_CHECKING:
    from conjuncture.store import rulings

commands = typer.Typer()
release_commands = console.group(commands, "releases", "List, accept and withdraw releases.")
estimation_commands = console.group(commands, "estimations", "List, adopt and reject estimations.")
draft_commands = console.group(commands, "drafts", "List, approve, release and reject drafts.")

Number = console.NumberArgument
ReasonOption = Annotated[str, typer.Option(help="Kept in the audit log.")]


@release_commands.command("list")
def list_releases(status: ReleaseStatus | None = None, as_json: JsonOption = False) -> None:
    """Newest first."""
    from conjuncture.store import releases

    with console.transaction() as db:
        found = releases.listing(db, status=status)
    brief = ("id", "name", "released_at", "status", "stamp", "suspicions")
    console.report(
        found if as_json else [{n: getattr(r, n) for n in brief} for r in found], as_json
    )


@release_commands.command("holds")
def list_holds(as_json: JsonOption = False) -> None:
    """Which indexes wait for a ruling on which release, and why."""
    from conjuncture.jobs.findings import holds

    with console.transaction() as db:
        console.report(holds.everywhere(db), as_json)


@release_commands.command()
def accept(number: Number, reason: ReasonOption = "", seen: SeenOption = None) -> None:
    """End the hold of a suspect release, or bring back a withdrawn one."""
    _rule(number, "accepted", reason, seen)


@release_commands.command()
def withdraw(number: Number, reason: ReasonOption = "", seen: SeenOption = None) -> None:
    """Leave a release out of every later run. It stays on record."""
    _rule(number, "withdrawn", reason, seen)


def _rule(number: int, verdict: "rulings.Verdict", reason: str, stamp: int | None) -> None:
    from conjuncture.jobs import seen
    from conjuncture.jobs.findings import release_rulings

    with console.open_service() as service, service.transaction() as db:
        ruling = release_rulings.decide(
            db, service.config, number, verdict, reason, console.actor(), stamp
        )
        earlier = seen.of_release(db, number).entries[1:-1]
    print(f"Release {number} is {verdict}.")
    if earlier:
        console.say(f"Warning: this overrules an earlier ruling{seen.told(earlier[-1:])}.")
    for due in ruling.errata_due:
        console.say(f"{due}.")


@estimation_commands.command("list")
def list_estimations(index: IndexArgument, as_json: JsonOption = False) -> None:
    """Oldest first."""
    from conjuncture.store import definitions, estimations

    with console.transaction() as db:
        console.report(estimations.listing(db, definitions.get(db, index).index_id), as_json)


@estimation_commands.command("show")
def show_diagnostics(index: IndexArgument, number: Number, as_json: JsonOption = False) -> None:
    """With its diagnostics."""
    from conjuncture.jobs import seen
    from conjuncture.store import estimations

    with console.transaction() as db:
        stamp = seen.of_estimations(db, index).stamp
        found = estimations.get(db, index, number)
    show_estimation(found, as_json, stamp=stamp)
    if not as_json:
        console.report(found.diagnostics, as_json)


@estimation_commands.command()
def adopt(
    index: IndexArgument, number: Number, force: ForceOption = False, seen: SeenOption = None
) -> None:
    """Put it in force for the months that are not frozen yet."""
    from conjuncture.jobs.publishing import estimation
    from conjuncture.store import estimations

    with console.transaction() as db:
        was = estimations.get(db, index, number).status
        estimation.adopt(db, index, number, console.identity(), force, seen)
    if was == "rejected" and seen is None:
        console.say(f"Estimation {number} had been rejected. This overrules that verdict.")
    print(f"Estimation {number} of {index} is adopted.")


@estimation_commands.command("reject")
def reject_estimation(index: IndexArgument, number: Number, seen: SeenOption = None) -> None:
    """Rejecting the one in force brings back the one adopted before it."""
    from conjuncture.jobs.publishing import estimation

    with console.transaction() as db:
        estimation.reject(db, index, number, console.actor(), seen)
    print(f"Estimation {number} of {index} is rejected.")


@draft_commands.command("list")
def list_drafts(index: IndexArgument, as_json: JsonOption = False) -> None:
    """Newest first."""
    from conjuncture.store import definitions, drafts

    with console.transaction() as db:
        console.report(drafts.listing(db, definitions.get(db, index).index_id), as_json)


@draft_commands.command("show")
def show_draft(index: IndexArgument, number: Number, as_json: JsonOption = False) -> None:
    """With the months that it would freeze."""
    from conjuncture.jobs.publishing import approval

    with console.transaction() as db:
        console.report(approval.describe(db, index, number, console.identity()), as_json)


@draft_commands.command()
def approve(index: IndexArgument, number: Number, seen: SeenOption = None) -> None:
    """It is published at once, or when its embargo ends."""
    from conjuncture.jobs.publishing import approval

    with console.open_service() as service, service.transaction() as db:
        draft = approval.approve(db, service.config, index, number, console.identity(), seen)
        detail = approval.describe(db, index, number, console.identity())
    waits = "still under embargo" if draft.embargoed_until and not detail.overdue else "waits"
    fate = f"published as vintage {draft.vintage}" if draft.vintage else waits
    print(f"Draft {number} of {index} is approved, and {fate}.")
    if detail.waits_for:
        console.say(f"It waits for {detail.waits_for}.")
    for correction in detail.corrections:
        console.say(f"Warning: it rests on {correction}.")


@draft_commands.command("release")
def release_draft(
    index: IndexArgument, number: Number, reason: ReasonOption = "", seen: SeenOption = None
) -> None:
    """Publish it now, ahead of its embargo or its date."""
    from conjuncture.jobs.publishing import approval

    with console.open_service() as service, service.transaction() as db:
        draft = approval.release(
            db, service.config, index, number, reason, console.identity(), seen
        )
    print(f"Draft {number} of {index} is published as vintage {draft.vintage}.")


@draft_commands.command("reject")
def reject_draft(
    index: IndexArgument, number: Number, reason: ReasonOption = "", seen: SeenOption = None
) -> None:
    """Nothing of it is published."""
    from conjuncture.jobs.publishing import approval

    with console.transaction() as db:
        approval.reject(db, index, number, reason, console.actor(), seen)
    print(f"Draft {number} of {index} is rejected.")
