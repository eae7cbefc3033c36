"""The names that the user gives, and warnings of names that the next release may not keep."""

import re
from collections.abc import Iterable

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.core.validation import suggestion
from conjuncture.sources.context import Piece, ReadContext
from conjuncture.sources.options import ReadOptions, matches
from conjuncture.sources.tables import date_cells, naming
from conjuncture.sources.tables.date_cells import Form

_YEAR = r"(?:19|20)[0-9]{2}"
_SPAN = re.compile(
    rf"(?<![0-9])(?P<start>{_YEAR}[^|=]{{0,14}}?(?:[-–—~]| (?:to|a|al|à|au|bis|até|through) ))"
    rf"(?:[^|=]{{0,24}}?(?P<end>{_YEAR})|(?P<short>[0-9]{{2}}))(?![0-9])(?P<rest>[^\s|),;]*)"
)
_PERIOD = re.compile(rf"(?<![^\W_])(?=(\w+ (?:de )?{_YEAR}|{_YEAR}[ -]?[MQ][0-9]{{1,2}})(?![0-9]))")
_BASE = re.compile(r"\S* ?= ?100")


def renamed(pieces: list[Piece], context: ReadContext) -> list[Piece]:
    names = list(dict.fromkeys(piece.name for piece in pieces))
    wanted = _new_names(names, context.options)
    if "" in wanted.values():
        raise InputError("a series cannot be given an empty name")
    _warn_of_order(pieces, context)
    _warn_of_spans([piece for piece in pieces if piece.name not in wanted], names, context)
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


def _warn_of_spans(pieces: list[Piece], names: list[str], context: ReadContext) -> None:
    newest = {piece.name: piece for piece in pieces}
    dated = {name: found for name, piece in newest.items() if (found := _undated(piece))}
    if not dated:
        return
    name, patterns = next(iter(dated.items()))
    others = f" (as do {len(dated) - 1:,} more)" if len(dated) > 1 else ""
    own = (p for p in patterns if sum(matches(p, other) for other in names) == 1)
    advice = (
        f"set 'rename.{pattern}=NAME', or 'select={pattern}' with name=NAME"
        if (pattern := next(own, None))
        else "rename it, with * for the part that changes"
    )
    context.warn(
        f"the name {name!r} holds the table's span{others}, so a later release will feed "
        f"another series. For a lasting name, {advice}"
    )


def _undated(piece: Piece) -> list[str]:
    """The name with `*` for a span that ends with the data, and with `*` for just its end.

    The start may be all that tells levels from growth. A base period stays as it is.
    """
    name, last_year = piece.name, _last_month(piece) // 12
    for span in _SPAN.finditer(name):
        end = int(span["end"]) if span["end"] else date_cells.full_year(int(span["short"]))
        if abs(end - last_year) <= 1 and not _BASE.match(name, span.start("rest")):
            before, after = name[: span.start()].split(" "), name[span.end() :].split(" ")
            while len(after) > 1 and _is_of_a_date(after[1]):  # 2005 - 2026 (March)
                after.pop(1)
            while len(before) > 1 and _is_of_a_date(before[-2]):  # January 2005 - March 2026
                before.pop(-2)
            starts = " ".join(before), name[: span.end("start")]
            return [f"{start}*{' '.join(after)}" for start in starts]
    return _without_last_period(piece)


def _without_last_period(piece: Piece) -> list[str]:
    """A title may give only the newest period, or the month of its release."""
    for found in _PERIOD.finditer(piece.name):
        when = date_cells.parse(found[1])
        if when and when.form in (Form.MONTH, Form.QUARTER):
            month = when.year * 12 + when.number * (3 if when.form is Form.QUARTER else 1) - 1
            if 0 <= month - _last_month(piece) <= 3 and not _BASE.match(piece.name, found.end(1)):
                return [f"{piece.name[: found.start()]}*{piece.name[found.end(1) :]}"]
    return []


def _last_month(piece: Piece) -> int:
    return periods.last_month(piece.series.stop - 1, piece.series.key.frequency)


def _is_of_a_date(word: str) -> bool:
    return date_cells.parse(f"2000 {word}") is not None and any(map(str.isalnum, word))
