"""The parameters that many routes share."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, TypeVar

import sqlalchemy as sa
from fastapi import Depends, Path, Query, Request, Response
from pydantic import Field

from conjuncture.app.api.access import CurrentService, CurrentViewer
from conjuncture.core import times
from conjuncture.core.choices import TableFrequency, View
from conjuncture.core.series import Json
from conjuncture.core.validation import Strict
from conjuncture.jobs.queries.views import Selection
from conjuncture.jobs.queries.visibility import Viewer
from conjuncture.jobs.service import Service
from conjuncture.store.paging import Page

T = TypeVar("T")
LARGEST = 2**31 - 1

Number = Annotated[int, Path(alias="n", ge=0, le=LARGEST, examples=[1])]
IndexId = Annotated[str, Path(alias="id", examples=["us"])]
Id = Annotated[int, Path(alias="id", ge=0, le=LARGEST, examples=[1])]
VintageNumber = Annotated[int | None, Query(ge=0, le=LARGEST, description="By default the latest")]
Start = Annotated[str | None, Query(description="The first year, quarter or month: 2020-04")]
Official = Annotated[bool, Query(description="Only vintages published for a date of the calendar")]
End = Annotated[str | None, Query(description="The last year, quarter or month")]
Seen = Annotated[
    int | None,
    Query(ge=0, le=LARGEST, description="The `stamp` that you saw. If it has changed: 409"),
]
Excluded = Annotated[
    list[str] | None, Query(description="A span to leave out: 2020, or 2020-Q1/2021-Q2")
]


@contextmanager
def _opened(service: Service, viewer: Viewer, index_id: str) -> Iterator[tuple[sa.Connection, str]]:
    with service.transaction() as db:
        yield db, viewer.index(db, index_id).index_id


async def _index(
    service: CurrentService, viewer: CurrentViewer, index_id: IndexId
) -> AbstractContextManager[tuple[sa.Connection, str]]:
    return _opened(service, viewer, index_id)


IndexTransaction = Annotated[AbstractContextManager[tuple[sa.Connection, str]], Depends(_index)]
"""Entering it gives a transaction and the index's id, or 404 if the caller may not see the index.
Every route takes its index from here, except the one that defines it."""


def moment(text: str | None) -> datetime | None:
    # An unescaped plus sign in an offset arrives as a space.
    return None if text is None else times.parse(text.replace(" ", "+") if "T" in text else text)


async def _as_of(
    as_of: Annotated[str | None, Query(description="A time, or a date for its end, UTC")] = None,
) -> datetime | None:
    return moment(as_of)


AsOf = Annotated[datetime | None, Depends(_as_of)]


async def _recessions(
    recession: Annotated[
        list[str] | None, Query(description="Peak and trough of a reference: 2007-12/2009-06")
    ] = None,
) -> list[Json]:
    spans = (one.split("/", 1) for one in recession or ())
    return [dict(zip(("peak", "trough"), ends, strict=False)) for ends in spans]


Recessions = Annotated[list[Json], Depends(_recessions)]


async def _selection(
    view: View = "published",
    start: Start = None,
    end: End = None,
    detail: Annotated[bool, Query(description="Add the contributions to growth")] = False,
    base_year: Annotated[
        int | None, Query(ge=1000, le=9000, description="Levels average 100 in it")
    ] = None,
    lacked: Annotated[
        bool, Query(description="Mark the series that a month froze without")
    ] = False,
    official: Official = False,
    frequency: Annotated[
        TableFrequency | None, Query(description="A row for each such period, with the usual rates")
    ] = None,
    events: Annotated[
        bool, Query(description="Give a file the column `event`, even if none is declared")
    ] = False,
) -> Selection:
    return Selection(view, start, end, detail, base_year, lacked, official, frequency, events)


Selected = Annotated[Selection, Depends(_selection)]


@dataclass(frozen=True)
class _Pager:
    request: Request
    response: Response
    limit: Annotated[int, Query(ge=1, le=10_000)] = 1000
    offset: Annotated[int, Query(ge=0, le=LARGEST)] = 0

    def __call__(self, fetch: Callable[[Page], list[T]]) -> list[T]:
        """One page of a list. If more follows, the `Link` header says where."""
        found = fetch(Page(self.limit + 1, self.offset))
        if len(found) > self.limit:
            onward = self.request.url.include_query_params(offset=self.offset + self.limit)
            self.response.headers["Link"] = f'<?{onward.query}>; rel="next"'
        return found[: self.limit]

    def of(self, items: list[T]) -> list[T]:
        return self(lambda page: items[page.offset :][: page.limit])


Pager = Annotated[_Pager, Depends(_Pager)]


class Reason(Strict):
    reason: str = Field(default="", max_length=2000, pattern=r"^[^\x00]*$")
    """Kept in the audit log."""


async def _reason(body: Reason | None = None) -> str:
    return body.reason if body else ""


GivenReason = Annotated[str, Depends(_reason)]
