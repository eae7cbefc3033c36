"""What the commands share. Results go to standard output, and all else to standard error."""

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from typing import TYPE_CHECKING, Annotated, Any, TextIO, TypeVar

import orjson
import typer

from conjuncture.core import accounts, times
from conjuncture.core.people import COMMAND_LINE, Identity

if TYPE_CHECKING:
    import sqlalchemy as sa

    from conjuncture.jobs.service import Service

T = TypeVar("T")

IndexArgument = Annotated[str, typer.Argument(metavar="INDEX", help="The index's id.")]
NumberArgument = Annotated[int, typer.Argument(metavar="N", min=1, max=2**31 - 1)]
VintageOption = Annotated[
    int | None, typer.Option(min=1, max=2**31 - 1, help="By default the latest.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]
FromOption = Annotated[str | None, typer.Option("--from", metavar="DATE", help="The first date.")]
ToOption = Annotated[str | None, typer.Option("--to", metavar="DATE", help="The last date.")]
StartOption = Annotated[str | None, typer.Option(metavar="PERIOD", help="The first month.")]
EndOption = Annotated[str | None, typer.Option(metavar="PERIOD", help="The last month.")]
SeenOption = Annotated[
    int | None,
    typer.Option(metavar="STAMP", min=0, help="The stamp that you saw. Refuse if it has changed."),
]
SetOption = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="An option; may be repeated.")
]


def group(parent: typer.Typer, name: str, summary: str) -> typer.Typer:
    commands = typer.Typer(help=summary, no_args_is_help=True)
    parent.add_typer(commands, name=name)
    return commands


def open_service(*, upgrade: bool = True) -> "Service":
    from conjuncture.jobs.service import Service

    return Service.open(upgrade=upgrade)


@contextmanager
def transaction() -> "Iterator[sa.Connection]":
    with open_service() as service, service.transaction() as db:
        yield db


def identity() -> Identity:
    return Identity(accounts.name(os.getuid()), COMMAND_LINE)


def actor() -> str:
    return identity().actor


def moment(text: str | None) -> datetime | None:
    return None if text is None else times.parse(text)


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def progress(steps: Sequence[T], label: str, /) -> Iterable[T]:
    """A bar that appears once the work has taken a second. In a log, it is redrawn seldom."""
    from tqdm import tqdm

    return tqdm(steps, label, delay=1, mininterval=0.1 if sys.stderr.isatty() else 10)


def report(result: Any, as_json: bool) -> None:
    """Any result, as JSON or as an outline with tables."""
    options = orjson.OPT_INDENT_2 | orjson.OPT_UTC_Z | orjson.OPT_SERIALIZE_NUMPY
    text = orjson.dumps(result, lambda model: model.model_dump(mode="json"), options).decode()
    print(text if as_json else "\n".join(_outline(orjson.loads(text))) or "none")


def lines(texts: Iterable[str], file: TextIO | None = None) -> None:
    """Sentences that may hold users' names for things."""
    print("\n".join(map(_cell, texts)), file=file)


def grid(*rows: Sequence[str]) -> Iterator[str]:
    """A table whose first column is set to the left, and the others to the right."""
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    for name, *cells in rows:
        yield "  ".join([name.ljust(first), *map(str.rjust, cells, widths)])


def _outline(value: Any) -> Iterator[str]:
    if isinstance(value, dict):
        for name, item in value.items():
            if _flat(item):
                yield f"{name}: {_cell(item)}"
            else:
                yield f"{name}:"
                yield from (f"  {line}" for line in _outline(item))
    elif _flat(value):
        yield _cell(value)
    elif all(isinstance(row, dict) and all(map(_flat, row.values())) for row in value):
        names = list(dict.fromkeys(name for row in value for name in row))
        grid = [names, *([_cell(row.get(name)) for name in names] for row in value)]
        widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
        yield from ("  ".join(map(str.ljust, row, widths)).rstrip() for row in grid)
    else:
        for item in value:
            yield from (("  " if n else "- ") + line for n, line in enumerate(_outline(item)))


def _flat(value: Any) -> bool:
    if isinstance(value, list):
        return not any(isinstance(item, dict | list) for item in value)
    return not isinstance(value, dict) or not value


def _rounded(value: float) -> str:
    """To two decimals, or three below 1. What would then read as 0 keeps two digits."""
    if 1e-9 < abs(value) < 0.001 or abs(value) >= 1e15:
        return f"{value:.2g}"
    return f"{value:z.{2 if abs(value) >= 1 else 3}f}"


def _cell(value: Any) -> str:
    if value is None or value in ([], {}):
        return "-"
    if isinstance(value, list):
        return ", ".join(map(_cell, value))
    text = _rounded(value) if isinstance(value, float) else str(value)
    return "".join(letter if letter.isprintable() else " " for letter in text)
