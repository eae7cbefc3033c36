"""One process's hold on a home: its settings and its database."""

import os
import shlex
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import sqlalchemy as sa

from conjuncture.core import accounts
from conjuncture.core.errors import InputError
from conjuncture.jobs import config as configuration
from conjuncture.jobs.config import Config
from conjuncture.store import disk
from conjuncture.store.database import Database


@dataclass(frozen=True)
class Service:
    home: Path
    config: Config
    database: Database

    @classmethod
    def open(cls, *, upgrade: bool = True) -> Self:
        """The service that the environment names. An empty home is set up.

        Without `upgrade`, the schema is left as it is found.
        """
        home = configuration.home()
        try:
            disk.make_folder(home / "inbox")
        except OSError as error:
            raise InputError(
                f"cannot use {home} as the data folder ({error.strerror}): "
                "set CONJUNCTURE_HOME to a folder that you can write to"
            ) from None
        config = configuration.load(home)
        url = os.environ.get("CONJUNCTURE_DATABASE_URL")
        try:
            return cls(home, config, Database(home, url, upgrade=upgrade))
        except PermissionError as error:
            raise _not_ours(home, error) from None

    @property
    def inbox(self) -> Path:
        return self.home / "inbox"

    def transaction(self) -> AbstractContextManager[sa.Connection]:
        return self.database.engine.begin()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.database.close()


def _not_ours(home: Path, error: PermissionError) -> InputError:
    made = home / "postgres" if (home / "postgres").exists() else home
    us, owner = accounts.name(os.geteuid()), accounts.name(made.stat().st_uid)
    return InputError(
        f"{us} may not use {error.filename}, because {made} belongs to {owner}. Run the "
        f"command as {owner}; or stop the service, and as root run "
        f"`chown -R {os.geteuid()} {shlex.quote(str(home))}`"
    )
