"""The formats of an answer, and the choice among them by `Accept`."""

from collections.abc import Sequence
from contextlib import suppress
from email.message import Message

from fastapi import HTTPException

from conjuncture.app.downloads import SDMX_CSV

_SDMX = "application/vnd.sdmx."
GENERIC = f"{_SDMX}genericdata+xml; version=2.1"
SPECIFIC = f"{_SDMX}structurespecificdata+xml; version=2.1"
CSV_2 = SDMX_CSV
CSV_1 = f"{_SDMX}data+csv; version=1.0.0"
STRUCTURE = f"{_SDMX}structure+xml; version=2.1"
DATA = (GENERIC, SPECIFIC, CSV_2, CSV_1)
"""In the order in which they are preferred. sdmx1 cannot read SDMX-CSV 1.0."""

_PLAIN_TYPES = {"xml": ("application/xml", "text/xml"), "csv": ("text/csv", "application/csv")}


def chosen(accept: str, offered: Sequence[str]) -> str:
    """The offer that the client likes best. Of equals, the one that it named most exactly."""
    ranges = [_parsed(part) for part in (accept.strip() or "*/*").split(",")]
    likings = {offer: _liking(_parsed(offer), ranges) for offer in offered}
    best = max(offered, key=likings.__getitem__)
    if likings[best][0] > 0:
        return best
    raise HTTPException(406, f"no format in Accept is served: ask for {', or '.join(offered)}")


def _parsed(media_type: str) -> Message:
    header = Message()
    header["Content-Type"] = media_type
    return header


def _liking(offer: Message, ranges: list[Message]) -> tuple[float, int]:
    """The quality of the most exact range that takes the offer in, and how exact that is."""
    name = offer.get_content_type()
    names = ["*/*", "application/*", *_PLAIN_TYPES[name.rpartition("+")[2]], name]
    matches = [
        (names.index(one.get_content_type()) + bool(one.get_param("version")), _quality(one))
        for one in ranges
        if one.get_content_type() in names
        if _release(one) in ("", _release(offer))
    ]
    exactness, quality = max(matches, default=(0, 0.0))
    return quality, exactness


def _release(media_type: Message) -> str:
    """Clients write both 2.0 and 2.0.0."""
    return str(media_type.get_param("version", "")).rstrip(".0")


def _quality(media_type: Message) -> float:
    with suppress(ValueError):
        return float(str(media_type.get_param("q", "1")))
    return 1.0
