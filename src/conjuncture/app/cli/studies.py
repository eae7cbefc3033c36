"""Commands for long work that publishes nothing."""

import csv
import re
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import orjson
import typer

from conjuncture.app.cli import console, summaries
from conjuncture.app.cli.console import FromOption, IndexArgument, JsonOption, SetOption, ToOption
from conjuncture.core import periods
from conjuncture.core.errors import InputError

if TYPE_CHECKING:
    from conjuncture.core.series import Json

commands = typer.Typer()

_AT_A_LEAD = re.compile(r"correlation_-?\d+")

ChronologyOption = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="CSV of peak,trough; or a monthly series, 1 in recession."),
]
LagOption = Annotated[
    list[str] | None,
    typer.Option(metavar="SERIES=MONTHS", help="A publication lag, for pseudo real time."),
]


@commands.command()
def backtest(
    index: IndexArgument,
    start: FromOption = None,
    end: ToOption = None,
    chronology: ChronologyOption = None,
    lag: LagOption = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Measure out-of-sample accuracy in a real-time replay. Publishes nothing."""
    options = {
        "start": start,
        "end": end,
        "lags": parse_options(lag),
        "chronology": read_chronology(chronology),
    }
    given = {name: value for name, value in options.items() if value}
    report = _run(index, "backtest", given | parse_options(settings))
    if as_json:
        console.report(report, as_json)
    else:
        console.lines(summaries.backtest(index, report))


@commands.command()
def screen(
    index: IndexArgument,
    candidates: Annotated[list[str] | None, typer.Argument(help="By default every series.")] = None,
    write: Annotated[Path | None, typer.Option(help="Save the proposed definition here.")] = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Rank series as leading, coincident or lagging against an index."""
    import tomli_w

    options = ({"candidates": candidates} if candidates else {}) | parse_options(settings)
    report = _run(index, "screen", options)
    _show(report, as_json)
    if write is not None:
        if not report.get("definition"):
            raise InputError("no candidate leads the index, so there is no definition to write")
        write.write_text(tomli_w.dumps(report["definition"]), "utf-8")


@commands.command()
def study(
    index: IndexArgument,
    name: Annotated[str, typer.Argument(help="Such as compare-sets.")],
    settings: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run any study that the index's model offers."""
    _show(_run(index, name, parse_options(settings)), as_json)


def read_chronology(path: Path | None) -> "list[Json]":
    from conjuncture.sources import reading

    if path is None:
        return []
    content = path.read_bytes()
    header, *rows = csv.reader(content.decode("utf-8-sig", "replace").lower().splitlines() or [""])
    if {"peak", "trough"} <= set(names := [name.strip() for name in header]):
        dated = (dict(zip(names, map(str.strip, row), strict=False)) for row in rows if any(row))
        return [
            {end: row.get(end, "").upper() or None for end in ("peak", "trough")} for row in dated
        ]
    flags = reading.read(path.name, content)[-1].series[0]
    if flags.key.frequency != "monthly" or not {v for _, v in flags.observations()} <= {0, 1}:
        raise InputError(f"{path} must have the columns peak and trough, or be a monthly 0 and 1")
    runs = [
        [m for m, _ in run] for flag, run in groupby(flags.observations(), lambda o: o[1]) if flag
    ]
    return [{"peak": periods.label(run[0] - 1), "trough": periods.label(run[-1])} for run in runs]


def _show(report: "Json", as_json: bool) -> None:
    """A terminal is too narrow for a column for each lead, so those are only in the JSON."""

    def narrowed(value: Any) -> Any:
        if isinstance(value, dict):
            return {k: narrowed(v) for k, v in value.items() if not _AT_A_LEAD.fullmatch(k)}
        return [narrowed(item) for item in value] if isinstance(value, list) else value

    console.report(report if as_json else narrowed(report), as_json)


def _run(index: str, name: str, options: "Json") -> "Json":
    from conjuncture.jobs.queries.studies import StudyRun

    with console.transaction() as db:
        run = StudyRun.new(db, index, name, options)
        console.say(f"Running the {name} of {index}")
        return run.report(console.progress)


def parse_options(texts: list[str] | None) -> "Json":
    """A value is JSON where it can be, and otherwise text."""
    options: dict[str, Any] = {}
    for text in texts or ():
        key, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"{text!r} is not an option: write key=value")
        try:
            options[key] = orjson.loads(value)
        except orjson.JSONDecodeError:
            options[key] = value
    return options
