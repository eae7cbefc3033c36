"""The original bytes of every release, stored once under their hash."""

import hashlib
import zlib

import sqlalchemy as sa

from conjuncture.store.tables import files


def keep(db: sa.Connection, content: bytes) -> str:
    sha256 = hashlib.sha256(content).hexdigest()
    if not db.scalar(sa.select(sa.exists().where(files.c.sha256 == sha256))):
        deflated = zlib.compress(content, 1)
        db.execute(files.insert(), {"sha256": sha256, "size": len(content), "deflated": deflated})
    return sha256


def content(db: sa.Connection, sha256: str) -> bytes:
    query = sa.select(files.c.deflated).where(files.c.sha256 == sha256)
    return zlib.decompress(db.execute(query).scalar_one())


def damaged(db: sa.Connection) -> list[str]:
    """The hashes whose bytes no longer match."""

    def intact(sha256: str) -> bool:
        try:
            return hashlib.sha256(content(db, sha256)).hexdigest() == sha256
        except zlib.error:
            return False

    return [sha256 for sha256 in db.scalars(sa.select(files.c.sha256)).all() if not intact(sha256)]
