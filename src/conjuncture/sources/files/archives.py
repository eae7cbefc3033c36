"""Zip and gzip archives, unpacked in memory within limits."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from conjuncture.core.errors import InputError
from conjuncture.sources import memory
from conjuncture.sources.context import ReadContext

_GZIP = b"\x1f\x8b"
_COMPANION = re.compile(
    r"(?:^|/)(?:\.[^./]|__MACOSX/|~\$|thumbs\.db)|\.(?:pdf|docx?|md|rtf|html?|png|jpe?g|xsd|ini)$"
    r"|(?:read_?me|lisez_?moi|l[eé]ame|licen[cs]e|meta_?dat|caract.{1,2}ristiques)[^/]*$"
    r"|(?:^|/)(?:notes?|legend)\.[a-z]+$",
    re.IGNORECASE,
)
"""Members that come with data without being data."""


def is_archive(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06", _GZIP))


def members(content: bytes, context: ReadContext) -> Iterator[tuple[str, bytes]]:
    """The name and content of each data file, by name."""
    if content.startswith(_GZIP):
        with _undamaged(), gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
            unpacked = _within_limit(stream, context)
        yield context.origin.removesuffix(".gz"), unpacked
        return
    with opened(content, context) as archive:
        files = [info for info in archive.infolist() if not info.filename.endswith("/")]
        wanted = [info for info in files if not _COMPANION.search(info.filename)]
        if not wanted:
            raise InputError("the archive holds no data file")
        sizes = [info.file_size for info in wanted]
        context.check_member(max(sizes))
        # One is read at a time, but the values of all are kept, and copied when they are stored.
        memory.require(max(memory.PER_BYTE * max(sizes), 2 * sum(sizes)))
        for info in sorted(wanted, key=lambda info: info.filename):
            if info.flag_bits & 1:
                raise InputError("the archive has a password: unpack it first")
            if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                # zipfile cannot bound the memory that the other methods take.
                raise InputError("the archive uses an unusual compression: unpack it first")
            with _undamaged(), archive.open(info) as member:
                unpacked = member.read(info.file_size + 1)
            yield info.filename, unpacked


def names(content: bytes) -> set[str]:
    """The names in a zip; none if it is not one."""
    try:
        with _undamaged(), zipfile.ZipFile(io.BytesIO(content)) as archive:
            return {name.replace("\\", "/") for name in archive.namelist()}
    except InputError:
        return set()


def opened(content: bytes, context: ReadContext) -> zipfile.ZipFile:
    """A zip whose declared contents are within the limits."""
    with _undamaged():
        archive = zipfile.ZipFile(io.BytesIO(content))
    listed = archive.infolist()
    context.unpack(sum(info.file_size for info in listed), len(listed))
    return archive


def _within_limit(stream: gzip.GzipFile, context: ReadContext) -> bytes:
    """A gzip file does not declare its size, so it is checked as it grows."""
    unpacked = io.BytesIO()
    while chunk := stream.read(1 << 22):
        context.unpack(len(chunk))
        unpacked.write(chunk)
        context.check_member(unpacked.tell())
        memory.require((memory.PER_BYTE - 1) * unpacked.tell())
    return unpacked.getvalue()


@contextmanager
def _undamaged() -> Iterator[None]:
    try:
        yield
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        OSError,
        ValueError,
        OverflowError,
        NotImplementedError,
    ) as error:
        raise InputError(f"the file is damaged or cut short ({error}): fetch it again") from None
