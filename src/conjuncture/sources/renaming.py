"""The names that the user gives, and warnings of names that the next release may not keep."""

import re
from collections.abc import Iterable

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.core.validation import suggestion
from conjuncture.sources.context import Piece, ReadContext
from conjuncture.sources.options import ReadOptions, matches
from conjuncture.sources.tables import date_cells, naming

_YEAR = r"(?:19|20)[0-9]{2}"
_SPAN = re.compile(
    rf"(?<![0-9]){_YEAR}[^|=]{{0,14}}?(?:[-–—~]| (?:to|a|al|à|au|bis|até|through) )"
    rf"(?:[^|=]{{0,24}}?(?P<end>{_YEAR})|(?P<short>[0-9]{{2}}))(?![0-9])(?P<rest>[^\s|),;]*)"
)
_BASE = re.compile(r"\S* ?= ?100")


def renamed(pieces: list[Piece], context: ReadContext) -> list[Piece]:
    wanted = _new_names(list(dict.fromkeys(piece.name for piece in pieces)), context.options)
    if "" in wanted.values():
        raise InputError("a series cannot be given an empty name")
    _warn_of_order(pieces, context)
    _warn_of_spans([piece for piece in pieces if piece.name not in wanted], context)
    return [piece.named(wanted.get(piece.name, piece.name)) for piece in pieces]


def unmatched(option: str, pattern: str, names: list[str]) -> InputError:
    hint = suggestion(pattern, names[:2000])
    return InputError(f"{option}{pattern} matches no series{hint}. The file has {_listed(names)}")


def _new_names(names: list[str], options: ReadOptions) -> dict[str, str]:
    wanted = {_the_one(old, names): naming.cleaned(new) for old, new in options.rename.items()}
    if options.name is None:
        return wanted
    if len(names) > 1:
        raise InputError(
            f"name={options.name} needs a single series, but there are {_listed(names)}. "
            "Choose one with select=NAME, or set rename.OLD=NEW"
        )
    return dict.fromkeys(names, naming.cleaned(options.name))


def _the_one(old: str, names: list[str]) -> str:
    pattern = naming.cleaned(old)
    found = [pattern] if pattern in names else [name for name in names if matches(pattern, name)]
    if not found:
        raise unmatched("rename.", old, names)
    if len(found) > 1:
        raise InputError(f"rename.{old} matches several series, {_listed(found)}: narrow it")
    return found[0]


def _listed(names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))
    more = f" and {len(distinct) - 5:,} more" if len(distinct) > 5 else ""
    return ", ".join(map(repr, distinct[:5])) + more


def _warn_of_order(pieces: list[Piece], context: ReadContext) -> None:
    if numbered := [piece.name for piece in pieces if piece.is_numbered]:
        context.warn(
            f"only their order in the file tells {_listed(numbered)} apart. If the publisher adds "
            "or moves one, a number will stand for another series"
        )


def _warn_of_spans(pieces: list[Piece], context: ReadContext) -> None:
    newest = {piece.name: piece for piece in pieces}
    patterns = {name: found for name, piece in newest.items() if (found := _without_span(piece))}
    if patterns:
        name, pattern = next(iter(patterns.items()))
        others = f" (as do {len(patterns) - 1:,} more)" if len(patterns) > 1 else ""
        context.warn(
            f"the name {name!r} holds the table's span{others}, so a later release will feed "
            f"another series. For a lasting name, set 'rename.{pattern}=NAME', or "
            f"'select={pattern}' with name=NAME"
        )


def _without_span(piece: Piece) -> str | None:
    """The name with `*` for a span that ends with the data. A base period stays as it is."""
    last_year = (piece.series.stop - 1) // periods.PER_YEAR[piece.series.key.frequency]
    for span in _SPAN.finditer(piece.name):
        end = int(span["end"]) if span["end"] else date_cells.full_year(int(span["short"]))
        if abs(end - last_year) <= 1 and not _BASE.match(piece.name, span.start("rest")):
            before, after = piece.name[: span.start()].split(" "), piece.name[span.end() :]
            words = after.split(" ")
            while len(words) > 1 and _is_of_a_date(words[1]):  # 2005 - 2026 (March)
                words.pop(1)
            while len(before) > 1 and _is_of_a_date(before[-2]):  # January 2005 - March 2026
                before.pop(-2)
            return f"{' '.join(before)}*{' '.join(words)}"
    return None


def _is_of_a_date(word: str) -> bool:
    return date_cells.parse(f"2000 {word}") is not None and any(map(str.isalnum, word))
