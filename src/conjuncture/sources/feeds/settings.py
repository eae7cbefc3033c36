"""The `[source.NAME.feed]` table of conjuncture.toml."""

from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, field_validator, model_validator

from conjuncture.core.validation import Month, Strict

FRED_MD = (
    "https://www.stlouisfed.org/-/media/project/frbstl/stlouisfed/research/fred-md"
    "/monthly/{vintage}-md.csv"
)


def _address(text: str) -> str:
    parts = urlsplit(text)
    if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
        raise ValueError("write an address that starts with https:// or http://")
    if parts.username or parts.password:
        raise ValueError("keep passwords out of the address: use key_env and key_header")
    return text


Address = Annotated[str, AfterValidator(_address)]
Variable = Annotated[str, Field(pattern=r"^[A-Z_][A-Z0-9_]*$")]


class Connection(Strict):
    """What every feed can set."""

    timeout_seconds: float = Field(60, gt=0, le=3600)
    """The longest wait for a connection or for more bytes. A download may take ten times this."""
    retries: int = Field(3, ge=0, le=10)
    """Further tries after a time-out, a broken connection, or status 408, 429 or 5xx."""
    backoff_seconds: float = Field(1, ge=0, le=60)
    """The pause before the first retry. It doubles each time."""
    max_megabytes: float = Field(256, gt=0)
    """The largest reply, after decompression."""
    requests_per_minute: float | None = Field(None, ge=1)
    """The most requests to send, evenly spaced. By default there is no limit."""


class Keyed(Connection):
    """A feed whose provider may want a key."""

    url: Address
    """Where the file is, or the root of the service."""
    key_env: Variable | None = None
    """The environment variable that holds the key. It replaces `{key}` in the address."""
    key_header: str | None = Field(None, pattern=r"^[A-Za-z0-9-]+$")
    """The request header that carries the key."""

    @model_validator(mode="after")
    def _key_has_a_source_and_a_place(self) -> Self:
        used = self.key_header is not None or "{key}" in self.url
        if used and self.key_env is None:
            raise ValueError("name the environment variable that holds the key in key_env")
        if self.key_env and not used:
            raise ValueError("say where the key goes: put {key} in url, or set key_header")
        return self


class UrlFeed(Keyed):
    """A file at a fixed address, in any format that the reader takes."""

    kind: Literal["url"]


class FredMdFeed(Connection):
    """The monthly files of FRED-MD or FRED-QD."""

    kind: Literal["fred-md"]
    url: Address = FRED_MD
    """The address of a file, with `{vintage}` in place of its month."""
    since: Month | None = None
    """The first vintage to fetch. By default the feed starts with the newest."""

    @field_validator("url")
    @classmethod
    def _has_a_place_for_the_month(cls, url: str) -> str:
        if "{vintage}" not in url:
            raise ValueError("put {vintage} where the month goes, as in .../{vintage}-md.csv")
        return url


class FredFeed(Connection):
    """Series from the FRED API, with their ALFRED vintages."""

    kind: Literal["fred"]
    series: tuple[Annotated[str, Field(pattern=r"^[A-Za-z0-9_]{1,60}$")], ...] = Field(min_length=1)
    """FRED series ids."""
    key_env: Variable = "FRED_API_KEY"
    """The environment variable that holds the API key."""
    url: Address = "https://api.stlouisfed.org/fred"
    """The root of the API."""
    since: Month | None = None
    """Fetch the vintages from this month on. By default all of them."""
    requests_per_minute: float | None = Field(110, ge=1)
    """FRED allows 120 a minute, and two a second."""


class SdmxFeed(Keyed):
    """One data query to an SDMX REST service."""

    kind: Literal["sdmx"]
    version: Literal["2.1", "3.0"] = "2.1"
    """The service's version of SDMX, which decides the form of the address."""
    flow: str = Field(min_length=1)
    """The dataflow, as `ID` or `AGENCY,ID,VERSION`."""
    key: str = Field("all", min_length=1)
    """The series key: codes joined by dots, with `+` between alternatives."""
    start: str | None = None
    """The first period to ask for."""
    format: Literal["csv", "xml"] = "csv"
    """The format to ask for first. Either is read."""
    parameters: dict[str, str] = {}  # noqa: RUF012 (pydantic copies defaults)
    """Further query parameters that the provider wants."""

    @field_validator("version", mode="before")
    @classmethod
    def _number_as_text(cls, given: object) -> object:
        return f"{given:.1f}" if isinstance(given, int | float) else given


Feed = Annotated[UrlFeed | FredMdFeed | FredFeed | SdmxFeed, Field(discriminator="kind")]
