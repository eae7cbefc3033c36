"""A parameter that a route does not take is ignored, and a `Warning` header says so."""

from collections.abc import Iterator
from urllib.parse import parse_qsl, quote

from fastapi.dependencies.models import Dependant
from fastapi.routing import APIRoute
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from conjuncture.app.api import warning_header
from conjuncture.core.validation import suggestion

_MOST_WARNINGS, _LONGEST_NAME = 5, 60
_INTERFACES = ("/v1/", "/fred/", "/sdmx/")


class UnknownParameters:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def warning(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *_warnings(scope)]
            await send(message)

        await self._app(scope, receive, warning if scope.get("query_string") else send)


def _warnings(scope: Scope) -> Iterator[tuple[bytes, bytes]]:
    route = scope.get("route")
    # The dashboard's parameters are for its scripts.
    if not isinstance(route, APIRoute) or not scope["path"].startswith(_INTERFACES):
        return
    taken = set(_names(route.dependant))
    given = dict(parse_qsl(scope["query_string"].decode("latin-1"), keep_blank_values=True))
    for name in [name[:_LONGEST_NAME] for name in given if name not in taken][:_MOST_WARNINGS]:
        text = f"the unknown parameter '{quote(name, safe='')}' was ignored"
        yield warning_header.field(text + suggestion(name, taken))


def _names(dependant: Dependant) -> Iterator[str]:
    yield from (parameter.alias for parameter in dependant.query_params)
    for inner in dependant.dependencies:
        yield from _names(inner)
