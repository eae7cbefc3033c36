"""What the operator sets, in the environment and `conjuncture.toml`. The API cannot change it."""

import os
from pathlib import Path
from typing import Annotated, Literal, get_args

from pydantic import AnyHttpUrl, Field, StringConstraints

from conjuncture.core import toml_text
from conjuncture.core.errors import NotFoundError
from conjuncture.core.validation import NAME, Strict, suggestion, validated
from conjuncture.jobs.cron import Cron, Timezone
from conjuncture.jobs.sign_in.settings import SignIn
from conjuncture.sources.feeds import Feed
from conjuncture.sources.options import DEFAULT_LIMITS, NO_OPTIONS, ReadLimits, ReadOptions

Event = Literal[
    "vintage.published",
    "draft.created",
    "release.held",
    "source.overdue",
    "job.failed",
    "series.stale",
    "erratum.due",
    "erratum.published",
    "calendar.unready",
    "calendar.missed",
    "calendar.ended",
    "clock.wrong",
]
Name = Annotated[str, StringConstraints(pattern=NAME)]


class Limits(Strict):
    upload_bytes: int = Field(default=200 << 20, gt=0)
    unzipped_bytes: int = Field(default=DEFAULT_LIMITS.unzipped_bytes, gt=0)
    member_bytes: int = Field(default=DEFAULT_LIMITS.member_bytes, gt=0)
    rows: int = Field(default=DEFAULT_LIMITS.rows, gt=0)
    queued_jobs: int = Field(default=200, gt=0)
    requests_per_minute: int = Field(default=6000, gt=0)

    def for_reading(self) -> ReadLimits:
        return ReadLimits(
            unzipped_bytes=self.unzipped_bytes, member_bytes=self.member_bytes, rows=self.rows
        )


class Webhook(Strict):
    url: AnyHttpUrl
    secret_env: str
    """The environment variable that holds the signing secret."""
    events: tuple[Event, ...] = get_args(Event)


class Source(Strict):
    feed: Feed | None = None
    schedule: Cron = "0 * * * *"
    """When to poll the feed."""
    timezone: Timezone = "UTC"
    files: str | None = None
    """Files with names like this belong to the source. `*` stands for any text."""
    read: ReadOptions = NO_OPTIONS
    overdue_after_days: float | None = Field(default=None, gt=0, le=3660)


class Config(Strict):
    private: bool = False
    """Whether published indexes need a key too."""
    front_page: Name | None = None
    """The index that the dashboard opens when a link names none."""
    sign_in: SignIn | None = None
    open_copies_need_admin: bool = False
    """Whether only an admin may let an index share series with a gated one, and not wait for it."""
    cors_origins: tuple[str, ...] = ()
    sdmx_agency: str = Field(default="CONJUNCTURE", pattern=r"^[A-Za-z][A-Za-z0-9_-]{0,62}$")
    """The institution's id in SDMX messages."""
    inbox_settle_seconds: float = Field(default=3, gt=0)
    """How long a file must stay unchanged before it is read."""
    worker_timeout_seconds: float = Field(default=15, ge=1)
    """How long a worker may be silent before its jobs go to another."""
    limits: Limits = Limits()
    webhook: dict[Name, Webhook] = Field(default_factory=dict)
    source: dict[Name, Source] = Field(default_factory=dict)

    def named_source(self, name: str) -> Source:
        if name not in self.source:
            hint = suggestion(name, self.source)
            raise NotFoundError(f"conjuncture.toml has no source {name!r}{hint}")
        return self.source[name]


def home() -> Path:
    if given := os.environ.get("CONJUNCTURE_HOME"):
        return Path(given).expanduser().absolute()
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share") / "conjuncture"


def load(folder: Path) -> Config:
    named = os.environ.get("CONJUNCTURE_CONFIG")
    path = Path(named) if named else folder / "conjuncture.toml"
    if not named and not path.exists():
        return Config()
    return validated(Config, parse_toml(path.read_bytes(), str(path)), str(path))


def parse_toml(content: bytes, name: str) -> dict[str, object]:
    return toml_text.parse(toml_text.decode(content, name), name)
