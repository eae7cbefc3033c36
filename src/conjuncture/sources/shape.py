"""What stays the same from one file of a source to the next."""

import re
from functools import lru_cache

from conjuncture.core.series import Release, Shape
from conjuncture.sources.context import Piece
from conjuncture.sources.tables import candidates, naming, numbers, roles, words

_DATED = re.compile(r"(?<![0-9])(?:19|20)[0-9]{2}(?![0-9])|[0-9]{1,2}[./-][0-9]{1,2}[./-][0-9]{2}")
_STAMP = re.compile(
    r"(?:updat|releas|publish|publica[td]|creat|generat|download|extracted|retriev|actualiz|atualiz"
    r"|aktualis|abgerufen|mise? a jour|stand\b)"
)
_OF_DATES = {*words.MONTHS, *words.PROVISIONAL, *words.ROMAN, *words.ORDINALS}
_NEWS = 3
"""The most periods of a series in a list that gives only the latest values."""
_IDENTIFIER = re.compile(r"[0-9]{7}|[0-9]{9,}")


def of(pieces: list[Piece], last: Release) -> Shape:
    """The text over each series, without the dates, counts and flags that each release changes."""
    # Among FRED-MD's vintages, a series that the last one lacks has been dropped.
    current = (p for p in pieces if not last.dated_by_name or p.released_at == last.released_at)
    is_news = all(p.placement.is_list and len(p.series.values) <= _NEWS for p in pieces)
    return {
        p.series.key: None if p.is_literal or is_news else _header(p.header, p.first_row)
        for p in current
    }


@lru_cache(maxsize=4096)
def _header(cells: tuple[str, ...], first_row: str) -> str:
    lasting = [_lasting(cell[:300]) for cell in cells]
    return naming.joined([*lasting, first_row and f"first value beside {first_row}"])


def _lasting(cell: str) -> str:
    if candidates.is_datum(cell) or numbers.is_missing(cell):
        return cell if _IDENTIFIER.fullmatch(cell) else ""
    if len(cell) <= 3 and roles.is_flags([cell]):
        return ""
    parts = naming.BASE.split(cell)  # Every other part is a base period, which must last.
    return " ".join(part if n % 2 else _undated(part) for n, part in enumerate(parts)).strip()


def _undated(text: str) -> str:
    """What follows a word such as "Updated" is all date, with its weekday and its time zone."""
    if not any(map(str.isdigit, text)):
        return text
    given = text.split()
    stamp = next(
        (n for n in range(len(given)) if _STAMP.match(words.folded(" ".join(given[n:])))), None
    )
    if stamp is None and not _DATED.search(text):
        return text

    def passes(word: str) -> bool:
        timed = all(part in _OF_DATES for part in words.folded(word).split())
        return timed or any(map(str.isdigit, word))

    return " ".join(word for word in given[:stamp] if not passes(word))
