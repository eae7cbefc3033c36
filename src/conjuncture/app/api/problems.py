"""Errors as RFC 9457 problem details."""

from collections.abc import Callable, Coroutine, Mapping
from http import HTTPStatus
from typing import Any

import sqlalchemy as sa
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.routing import APIRoute
from pydantic import BaseModel
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from conjuncture.core import errors
from conjuncture.store import space
from conjuncture.store.database import OUTAGES

MEDIA_TYPE = "application/problem+json"
STATUS: dict[type[errors.ConjunctureError], int] = {
    errors.LimitError: 413,
    errors.InputError: 422,
    errors.ForbiddenError: 403,
    errors.NotFoundError: 404,
    errors.ConflictError: 409,
    errors.BusyError: 429,
    errors.ConjunctureError: 503,
}


class Problem(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str
    line: int | None = None
    """Of the text that was sent, if the fault is in one line."""


DOCUMENTED: dict[int | str, dict[str, Any]] = {
    status: {"description": words, "content": {MEDIA_TYPE: {"schema": Problem.model_json_schema()}}}
    for status, words in (("4XX", "The request is refused"), ("5XX", "The service is not ready"))
}


def problem(
    status: int, detail: str, headers: Mapping[str, str] | None = None, line: int | None = None
) -> Response:
    text = detail.encode(errors="replace").decode()
    body = Problem(title=HTTPStatus(status).phrase, status=status, detail=text, line=line)
    waiting = {"Retry-After": "5"} if status in (429, 503) else {}
    return Response(
        body.model_dump_json(exclude_none=True), status, waiting | dict(headers or {}), MEDIA_TYPE
    )


def explain(error: Exception) -> tuple[int, str]:
    """The status and the words for any failure."""
    match error:
        case HTTPException():
            return error.status_code, str(error.detail)
        case RequestValidationError():
            return 422, "; ".join(map(_fault, error.errors()[:10]))
        case _ if isinstance(error, (*OUTAGES, sa.exc.TimeoutError)):
            return 503, "the database is out of reach or too busy: try again shortly"
        case errors.ConjunctureError():
            return next(s for kind, s in STATUS.items() if isinstance(error, kind)), str(error)
        case ClientDisconnect():
            return 400, "the request was cut off"
    return 500, "an internal error: the operator's log has the details"


class OwnErrorsRoute(APIRoute):
    """For clients of another protocol, which parse its errors and not problem details."""

    def refusal(self, request: Request, error: Exception, status: int, detail: str) -> Response:
        raise NotImplementedError

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def handler(request: Request) -> Response:
            try:
                return await handle(request)
            except Exception as error:
                status, detail = explain(error)
                if status == 500:
                    raise
                return self.refusal(request, error, status, detail)

        return handler


def _fault(fault: Mapping[str, Any]) -> str:
    place = " ".join(map(str, fault["loc"])).removeprefix("body ")
    return f"{place}: {fault['msg'].removeprefix('Value error, ')}"


def install(app: FastAPI) -> None:
    async def handle(request: Request, error: Exception) -> Response:
        if request.app.state.service.database.space.explains(error):
            return problem(503 if request.method == "GET" else 507, space.FULL)
        line = error.line if isinstance(error, errors.LineError) else None
        return problem(*explain(error), getattr(error, "headers", None), line)

    expected = (HTTPException, RequestValidationError, ClientDisconnect, sa.exc.TimeoutError)
    for kind in (Exception, errors.ConjunctureError, *OUTAGES, *expected):
        app.add_exception_handler(kind, handle)
