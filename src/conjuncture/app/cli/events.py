"""Commands that declare strikes, breaks and wrong values."""

import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from conjuncture.app.cli import console
from conjuncture.app.cli.console import IndexArgument, JsonOption, NumberArgument, SeenOption
from conjuncture.core import reports
from conjuncture.core.errors import InputError

if TYPE_CHECKING:
    from conjuncture.jobs.publishing.event_edits import Edit, EditedEvents, EventEffect

commands = typer.Typer()
event_commands = console.group(commands, "events", "List, add and remove an index's events.")

DryRunOption = Annotated[bool, typer.Option("--dry-run", help="Only show its effect.")]
YesOption = Annotated[bool, typer.Option("--yes", help="At a terminal, do not ask.")]


@event_commands.command("list")
def list_events(index: IndexArgument, as_json: JsonOption = False) -> None:
    """Those of the present definition."""
    from conjuncture.jobs.queries import declared_events

    with console.transaction() as db:
        console.report(declared_events.listing(db, index), as_json)


@event_commands.command()
def add(
    index: IndexArgument,
    kind: Annotated[Literal["distortion", "break", "ignore"], typer.Option()],
    reason: Annotated[str, typer.Option(help="Readers see it.")],
    period: Annotated[
        str | None,
        typer.Option(help="2018-05, 2018-Q2 or 2018-05/2018-06. By default the one in doubt."),
    ] = None,
    series: Annotated[
        list[str] | None,
        typer.Option(help="May be repeated. By default all, or with no --period those in doubt."),
    ] = None,
    dry_run: DryRunOption = False,
    yes: YesOption = False,
    seen: SeenOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show an event's effect on the next run, and add it to the definition."""
    from conjuncture.core.validation import validated
    from conjuncture.jobs.publishing import event_edits
    from conjuncture.models.events import Event

    if period is None:
        period, series = _in_doubt(index, series)
    given = {"kind": kind, "period": period, "series": series or None, "reason": reason}
    event = validated(Event, given, "the event")
    _edit(index, event_edits.adding(event), f"Add {event}", seen, dry_run, yes, as_json)


@event_commands.command()
def remove(
    index: IndexArgument,
    number: NumberArgument,
    dry_run: DryRunOption = False,
    yes: YesOption = False,
    seen: SeenOption = None,
    as_json: JsonOption = False,
) -> None:
    """By its number in the list. Frozen values stay as they are."""
    from conjuncture.jobs.publishing import event_edits

    edit = event_edits.removing(number)
    _edit(index, edit, f"Remove event {number}", seen, dry_run, yes, as_json)


def _in_doubt(index: str, series: list[str] | None) -> tuple[str, list[str]]:
    from conjuncture.jobs.publishing import event_edits
    from conjuncture.store import definitions

    with console.transaction() as db:
        holds = event_edits.holds_on(db, definitions.get(db, index).index_id)
    holds = [hold for hold in holds if not series or hold.series in series]
    if len(doubted := sorted({hold.period for hold in holds})) != 1:
        why = f"{' and '.join(doubted)} are in doubt" if doubted else "no such value is in doubt"
        raise InputError(f"give --period, since {why}")
    return doubted[0], series or list(dict.fromkeys(hold.series for hold in holds))


def _edit(
    index: str, edit: "Edit", deed: str, stamp: int | None, dry_run: bool, yes: bool, as_json: bool
) -> None:
    from conjuncture.jobs.publishing import event_edits

    with console.open_service() as service:
        with service.transaction() as db:
            effect = event_edits.effect(db, index, edit, stamp)
        if dry_run and as_json:
            console.report(effect, as_json)
            return
        console.lines([f"{deed}:", *_effect(effect)], sys.stderr if as_json else None)
        if dry_run:
            print(f"Nothing is stored. To go on, put --seen {effect.stamp} in place of --dry-run.")
            return
        if sys.stdin.isatty() and not (yes or typer.confirm("Go on?", err=True)):
            raise InputError("nothing was changed")
        with service.transaction() as db:
            done = event_edits.apply(db, index, edit, console.actor(), effect.stamp)
    if as_json:
        console.report(done, as_json)
    else:
        print(_outcome(done))


def _effect(effect: "EventEffect") -> Iterator[str]:
    def figure(value: float | None) -> str:
        return "-" if value is None else f"{value:z.2f}"

    rows = [
        [month.period, "freezes" if month.freezes else "provisional"]
        + [f"{figure(month.before.get(n))} -> {figure(month.after[n])}" for n in effect.columns]
        for month in effect.months
    ]
    if rows:
        yield from reports.aligned(reports.TextTable("", ["month", "", *effect.columns], rows))
    else:
        yield "No month is open."
    yield from (f"It settles: {reason}." for reason in effect.settles)
    yield from (f"It still waits: {reason.rstrip('.')}." for reason in effect.remaining)
    yield from effect.notes


def _outcome(done: "EditedEvents") -> str:
    if not done.changed:
        return f"Unchanged: {done.index}, version {done.version}."
    if done.holds:
        after = f"Release {done.holds[0].release} holds it."
    else:
        after = f"Its run is job {done.job}." if done.job else "Its next run will use that."
    return f"Defined {done.index}, version {done.version}. {after}"
