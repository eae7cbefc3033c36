"""One process's hold on a home: its settings and its database."""

import os
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import sqlalchemy as sa

from conjuncture.core.errors import InputError
from conjuncture.jobs import config as configuration
from conjuncture.jobs.config import Config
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
            home.mkdir(parents=True, exist_ok=True)
            (home / "inbox").mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(
                f"cannot use {home} as the data folder ({error.strerror}): "
                "set CONJUNCTURE_HOME to a folder that you can write to"
            ) from None
        config = configuration.load(home)
        url = os.environ.get("CONJUNCTURE_DATABASE_URL")
        return cls(home, config, Database(home, url, upgrade=upgrade))

    @property
    def inbox(self) -> Path:
        return self.home / "inbox"

    def transaction(self) -> AbstractContextManager[sa.Connection]:
        return self.database.transaction()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.database.close()
