"""Releases: taking them in, and ruling on suspect ones."""

import re
from dataclasses import dataclass, field
from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, Response
from starlette.datastructures import UploadFile

from conjuncture.app.api import media
from conjuncture.app.api.access import ANALYST, READER, Analyst, CurrentService, CurrentViewer
from conjuncture.app.api.parameters import GivenReason, Id, Pager, Seen, moment
from conjuncture.core.choices import ReleaseStatus
from conjuncture.core.errors import InputError
from conjuncture.jobs.findings import holds, release_rulings
from conjuncture.jobs.intake import ingest, input_files
from conjuncture.jobs.intake.input_files import InputFile
from conjuncture.sources.reading import Explanation
from conjuncture.store import files, releases
from conjuncture.store.releases import ReleaseRecord

router = APIRouter(prefix="/v1", tags=["Releases"])

_FILE = {"type": "string", "format": "binary"}
_ROW = {"series": {"type": "string"}, "period": {"type": "string"}, "value": {"type": "number"}}
_NATIVE = {
    "type": "object",
    "required": ["observations"],
    "properties": {
        "released_at": {"type": "string"},
        "observations": {"type": "array", "items": {"type": "object", "properties": _ROW}},
    },
    "examples": [{"observations": [{"series": "orders", "period": "2024-03", "value": 101.5}]}],
}
_FORM = {
    "file": _FILE,
    "set.1": {"type": "string", "description": "key=value, for the first file alone"},
    "released_at.1": {"type": "string", "description": "For the first file alone"},
}
_OF_ONE_FILE = re.compile(r"(set|released_at)\.([1-9][0-9]{0,5})")
_BODY = {
    "multipart/form-data": {"schema": {"type": "object", "properties": _FORM}},
    "application/json": {"schema": _NATIVE},
    "application/octet-stream": {"schema": _FILE},
}


@dataclass(frozen=True)
class Releases:
    releases: list[ReleaseRecord]


@dataclass(frozen=True)
class Holds:
    holds: list[holds.Hold]


@dataclass
class _SentFile:
    name: str
    content: bytes
    settings: list[str] = field(default_factory=list)
    released_at: str | None = None


@dataclass(frozen=True)
class _Upload:
    files: list[_SentFile]
    released_at: str | None
    dry_run: bool


async def _upload(
    request: Request,
    _: Analyst,
    name: Annotated[
        str, Query(description="The file's name, when it is the whole body")
    ] = "upload",
    released_at: Annotated[str | None, Query(description="When it became known")] = None,
    dry_run: Annotated[bool, Query(description="Show what would change; store nothing")] = False,
) -> _Upload:
    if not request.headers.get("content-type", "").startswith("multipart/form-data"):
        return _Upload([_SentFile(name, await request.body())], released_at, dry_run)
    async with request.form() as form:
        parts = form.multi_items()
        sent = [
            _SentFile(part.filename or name, await part.read())
            for _name, part in parts
            if isinstance(part, UploadFile)
        ]
    if not sent:
        raise InputError("the form holds no file")
    for label, text in parts:
        if isinstance(text, UploadFile):
            continue
        if label == "released_at":
            released_at = text or None
        else:
            _apply_to_its_file(sent, label, text)
    return _Upload(sent, released_at, dry_run)


def _apply_to_its_file(sent: list[_SentFile], label: str, text: str) -> None:
    if (own := _OF_ONE_FILE.fullmatch(label)) is None:
        # Ignoring it could turn a dry run into a real one.
        raise InputError(f"the form field {label!r:.60} is not a file: put options in the query")
    if (number := int(own[2])) > len(sent):
        raise InputError(f"the form field {label!r} is for file {number}, which was not sent")
    if own[1] == "set":
        sent[number - 1].settings.append(text)
    else:
        sent[number - 1].released_at = text or None


@router.post(
    "/releases",
    responses={201: {"model": ingest.Ingested, "description": "Something new was stored"}},
    openapi_extra={"requestBody": {"required": True, "content": _BODY}},
)
def add_release(
    service: CurrentService,
    key: Analyst,
    upload: Annotated[_Upload, Depends(_upload)],
    response: Response,
    source: Annotated[str | None, Query(description="Use this source's saved options")] = None,
    settings: Annotated[list[str] | None, Query(alias="set", description="key=value")] = None,
) -> ingest.Ingested:
    """Store files in any form that `conjuncture read` takes, all or none.

    In a form, the fields `set.N` and `released_at.N` apply to the Nth file alone.
    """
    config = service.config
    inputs = [
        InputFile.read(
            config,
            file.name,
            file.content,
            source,
            [*(settings or ()), *file.settings],
            moment(file.released_at or upload.released_at),
            explain=upload.dry_run,
        )
        for file in upload.files
    ]
    with service.transaction() as db:
        outcome = (ingest.preview if upload.dry_run else ingest.store)(
            db, config, inputs, key.actor
        )
    if not upload.dry_run and any(r.status != "duplicate" for r in outcome.releases):
        response.status_code = 201
    return outcome


@router.post(
    "/releases/explanation", openapi_extra={"requestBody": {"required": True, "content": _BODY}}
)
def explain_file(
    service: CurrentService,
    _: Analyst,
    upload: Annotated[_Upload, Depends(_upload)],
    source: Annotated[str | None, Query(description="Use this source's saved options")] = None,
    settings: Annotated[list[str] | None, Query(alias="set", description="key=value")] = None,
) -> Explanation:
    """How one file is read, with the top of each sheet. It stores nothing.

    A file that would be refused is answered too, with the reason and options that read it.
    """
    file, *others = upload.files
    if others:
        raise InputError("send one file to be explained")
    given = [*(settings or ()), *file.settings]
    return input_files.explained(service.config, file.name, file.content, source, given)


@router.get("/releases", dependencies=[READER])
def list_releases(
    service: CurrentService,
    viewer: CurrentViewer,
    pager: Pager,
    status: ReleaseStatus | None = None,
) -> Releases:
    """Newest first. A reader sees none that is dated in the future."""
    with service.transaction() as db:
        until = viewer.sees_until(db)
        return Releases(pager(lambda page: releases.listing(db, page, status, until)))


@router.get("/releases/{id}", dependencies=[READER])
def get_release(service: CurrentService, viewer: CurrentViewer, release_id: Id) -> ReleaseRecord:
    with service.transaction() as db:
        return releases.get(db, release_id, viewer.sees_until(db))


@router.get(
    "/releases/{id}/file",
    dependencies=[ANALYST],
    response_class=Response,
    responses=media.files("application/octet-stream"),
)
def get_release_file(service: CurrentService, release_id: Id) -> Response:
    """The bytes as they were received. For a member of a zip, the whole zip."""
    with service.transaction() as db:
        content = files.content(db, releases.get(db, release_id).sha256)
    return Response(content, 200, {"Content-Disposition": "attachment"}, "application/octet-stream")


@router.post("/releases/{id}/accept")
def accept_release(
    service: CurrentService, key: Analyst, release_id: Id, reason: GivenReason, seen: Seen = None
) -> release_rulings.RuledRelease:
    """End the hold of a suspect release, or bring back a withdrawn one."""
    with service.transaction() as db:
        return release_rulings.decide(
            db, service.config, release_id, "accepted", reason, key.actor, seen
        )


@router.post("/releases/{id}/withdraw")
def withdraw_release(
    service: CurrentService, key: Analyst, release_id: Id, reason: GivenReason, seen: Seen = None
) -> release_rulings.RuledRelease:
    """Leave a release out of every later run. It stays on record, and frozen values stay."""
    with service.transaction() as db:
        return release_rulings.decide(
            db, service.config, release_id, "withdrawn", reason, key.actor, seen
        )


@router.get("/holds", dependencies=[READER])
def list_holds(service: CurrentService, viewer: CurrentViewer, pager: Pager) -> Holds:
    """Which indexes wait for a ruling on which release, and why."""
    with service.transaction() as db:
        return Holds(pager.of(viewer.holds(db)))
