"""A selection as a definition file, with its reasons in comments."""

import textwrap
from collections.abc import Iterator
from typing import get_args

import tomli_w

from conjuncture.core.series import Json
from conjuncture.models.selection.proposal.omissions import Cause
from conjuncture.models.selection.proposal.selection import Choice, Selection

_WIDTH = 100


def definition(index_id: str, selection: Selection) -> str:
    return "".join(f"{line}\n" for line in _lines(index_id, selection))


def _lines(index_id: str, selection: Selection) -> Iterator[str]:
    yield from _comment(
        "Proposed from the stored series' statistics, with no recession dates. Check each choice "
        "against what you know of the series. A correlation is of growth over one quarter and over "
        "three, with extremes cut."
    )
    yield from _table({"id": index_id, "model": "markov-switching"})
    if selection.anchor:
        yield from _table({"anchor": selection.anchor})
    if selection.seasonal:
        yield from _comment(
            f"The index will seasonally adjust {', '.join(selection.seasonal)}. For the country's "
            'working days and moving feasts, add its code here, as in holidays = "IL".'
        )
    for name, choices in (("component", selection.components), ("leading", selection.leading)):
        for choice in choices:
            yield from ("", *_comment(choice.reason), f"[[{name}]]", *_settings(choice))
    if selection.left_out:
        yield from ("", "# Left out")
    for one in sorted(selection.left_out, key=lambda one: -get_args(Cause).index(one.cause)):
        yield from _comment(f"{one.series}: {one.reason}", "#   ")


def _settings(choice: Choice) -> list[str]:
    component = choice.component
    stated = {"series": component.series, "transform": component.transform}
    return _table(stated | component.model_dump(mode="json", exclude_defaults=True))


def _table(values: Json) -> list[str]:
    return tomli_w.dumps(values).rstrip("\n").split("\n")


def _comment(text: str, hanging: str = "# ") -> list[str]:
    """A series' name may hold a line break, which must not end the comment."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return textwrap.wrap(
        printable, _WIDTH, initial_indent="# ", subsequent_indent=hanging, break_on_hyphens=False
    )
