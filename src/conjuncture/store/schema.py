"""Bringing a database to the schema that this release expects."""

from pathlib import Path

import sqlalchemy as sa

from conjuncture.core.errors import UnavailableError

REVISION = "0001"
"""The newest migration. It is written here so that an up-to-date start need not load Alembic."""

_MIGRATIONS = Path(__file__).parents[1] / "migrations"
_UPGRADE_LOCK = 0x636F6E6A


def revision(db: sa.Connection) -> str | None:
    if db.scalar(sa.text("SELECT to_regclass('alembic_version')")) is None:
        return None
    found: str | None = db.scalar(sa.text("SELECT version_num FROM alembic_version"))
    return found


def upgrade(db: sa.Connection) -> None:
    if revision(db) == REVISION:
        return
    from alembic import command, config

    db.execute(sa.select(sa.func.pg_advisory_xact_lock(_UPGRADE_LOCK)))
    if (found := revision(db)) is not None and found > REVISION:
        raise UnavailableError(
            f"the database has schema {found}, from a newer Conjuncture than this one "
            f"(schema {REVISION}): upgrade Conjuncture"
        )
    settings = config.Config(attributes={"connection": db})
    settings.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
    command.upgrade(settings, "head")
