"""Serving the pages and their files."""

from functools import cache
from pathlib import Path

from fastapi import APIRouter, Response

from conjuncture.app.api.caching import CACHED
from conjuncture.core.errors import NotFoundError

router = APIRouter(include_in_schema=False)

_FOLDER = Path(__file__).with_name("static")
# Not the system's table: on some machines it gives scripts a type that browsers refuse to run.
_MEDIA_TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".woff2": "font/woff2",
}
_POLICY = (
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "font-src 'self'",
    "connect-src 'self'",
    # A chart passes through a blob on its way to PNG, and Swagger UI's icons are data.
    "img-src 'self' blob: data:",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
)
_HEADERS = {"Content-Security-Policy": "; ".join(_POLICY), "Referrer-Policy": "no-referrer"}


@router.get("/")
def get_dashboard() -> Response:
    """Open on a private service too: it holds no data, and it is where one gives the key."""
    return _serve(_FOLDER / "dashboard.html")


@router.get("/docs")
def get_reference() -> Response:
    return _serve(_FOLDER / "reference.html")


@router.get("/static/{name:path}", dependencies=[CACHED])
def get_file(name: str) -> Response:
    if name not in _files():
        raise NotFoundError("the dashboard has no such file")
    return _serve(_files()[name])


@cache
def _files() -> dict[str, Path]:
    found = (path for path in _FOLDER.glob("*/**/*") if path.suffix in _MEDIA_TYPES)
    return {path.relative_to(_FOLDER).as_posix(): path for path in found}


def _serve(path: Path) -> Response:
    return Response(path.read_bytes(), headers=_HEADERS, media_type=_MEDIA_TYPES[path.suffix])
