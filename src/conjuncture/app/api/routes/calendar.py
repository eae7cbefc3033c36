"""The announced dates of publication."""

from dataclasses import dataclass
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Header, Query, Response

from conjuncture.app.api import media
from conjuncture.app.api.access import PUBLIC, CurrentService, CurrentViewer
from conjuncture.jobs.queries import calendar
from conjuncture.jobs.queries.calendar import AnnouncedDate

router = APIRouter(prefix="/v1", tags=["Calendar"], dependencies=[PUBLIC])

_ICALENDAR = "text/calendar"
_Only = Annotated[str | None, Query(alias="index", description="Only this index's dates")]


@dataclass(frozen=True)
class Dates:
    dates: list[AnnouncedDate]


def _announced(
    service: CurrentService, viewer: CurrentViewer, only: _Only = None
) -> list[AnnouncedDate]:
    with service.transaction() as db:
        return calendar.listing(db, [viewer.index(db, only)] if only else viewer.indexes(db))


_Announced = Annotated[list[AnnouncedDate], Depends(_announced)]


@router.get("/calendar", response_model=Dates, responses=media.files(_ICALENDAR))
def get_calendar(
    found: _Announced,
    response: Response,
    form: Annotated[Literal["json", "ics", "ical"] | None, Query(alias="format")] = None,
    accept: Annotated[str, Header(include_in_schema=False)] = "",
) -> Dates | Response:
    """Past and coming dates, earliest first, each with its official vintage once that is out."""
    if form == "json" or (form is None and _ICALENDAR not in accept):
        response.headers["Vary"] = "Accept"
        return Dates(found)
    return Response(_icalendar(found), 200, {"Vary": "Accept"}, _ICALENDAR)


@router.get("/calendar.ics", response_class=Response, responses=media.files(_ICALENDAR))
def get_icalendar(found: _Announced) -> Response:
    """The same as iCalendar, at an address to which calendar programs can subscribe."""
    return Response(_icalendar(found), media_type=_ICALENDAR)


def _icalendar(found: list[AnnouncedDate]) -> bytes:
    from icalendar import Calendar, Event, Timezone

    feed = Calendar(version="2.0", prodid="-//Conjuncture//Publication dates//EN")
    for one in found:
        event = Event(uid=f"{one.index}-{one.date:%Y%m%dT%H%M%SZ}@conjuncture")
        event.add("summary", " ".join(one.title.split()))
        event.add("dtstart", one.date)
        event.add("dtstamp", one.announced_at)
        feed.add_component(event)
    if not found:
        # RFC 5545, section 3.6, requires a component. This one shows nothing.
        feed.add_component(Timezone.from_tzid("UTC"))
    text: bytes = feed.to_ical()
    return text
