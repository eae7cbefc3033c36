"""Bringing a database to the schema that this release expects."""

from pathlib import Path

import sqlalchemy as sa

from conjuncture.core.errors import UnavailableError

REVISION = "0004"
"""The newest migration. It is written here so that an up-to-date start need not load Alembic."""

_MIGRATIONS = Path(__file__).parents[1] / "migrations"
_UPGRADE_LOCK = 0x636F6E6A
_MAY_CREATE = sa.text("SELECT has_schema_privilege(current_schema(), 'CREATE')")


def revision(db: sa.Connection) -> str | None:
    if db.scalar(sa.text("SELECT to_regclass('alembic_version')")) is None:
        return None
    found: str | None = db.scalar(sa.text("SELECT version_num FROM alembic_version"))
    return found


def upgrade(db: sa.Connection, target: str = REVISION) -> None:
    """All or nothing. A database that is at `target` or beyond is left as it is."""
    if revision(db) == target:
        return
    from alembic import command, config

    db.execute(sa.select(sa.func.pg_advisory_xact_lock(_UPGRADE_LOCK)))
    if (found := revision(db)) is not None and found > REVISION:
        raise UnavailableError(
            f"the database has schema {found}, from a newer Conjuncture than this one "
            f"(schema {REVISION}): upgrade Conjuncture"
        )
    if not db.scalar(_MAY_CREATE):
        raise UnavailableError(
            "this database user may not create tables: make it the owner of the database"
        )
    settings = config.Config(attributes={"connection": db})
    settings.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
    command.upgrade(settings, target)
