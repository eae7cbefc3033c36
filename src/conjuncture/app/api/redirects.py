"""The router's redirect for a final slash, made relative, so that it keeps a proxy's prefix."""

from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send


class RelativeRedirects:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def relative(message: Message) -> None:
            # No route answers with 307: only the router does.
            if message.get("status") == 307:
                MutableHeaders(scope=message)["location"] = _other_spelling(scope)
            await send(message)

        await self._app(scope, receive, relative)


def _other_spelling(scope: Scope) -> str:
    """The same address without its final slashes, or with one if it had none."""
    path, query = scope["raw_path"].decode("latin-1"), scope["query_string"].decode("latin-1")
    bare = path.rstrip("/")
    name = bare.rpartition("/")[2]
    target = f"./{name}/" if bare == path else "../" * (len(path) - len(bare)) + name
    return f"{target}?{query}" if query else target
