"""What may be asked of a screening."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from conjuncture.core.validation import Month, Strict
from conjuncture.models.kinds.leading.settings import MAX_LEADING, LeadingSeries


def _tables(given: object) -> object:
    """A bare name stands for a table with only `series`, and commas may separate names."""
    entries = [name.strip() for name in given.split(",")] if isinstance(given, str) else given
    if not isinstance(entries, list | tuple):
        return entries
    return [{"series": entry} if isinstance(entry, str) else entry for entry in entries]


Indicators = Annotated[tuple[LeadingSeries, ...], BeforeValidator(_tables)]


class ScreenOptions(Strict):
    candidates: Indicators = Field(default=(), max_length=2000)
    """By default every monthly series."""
    reference: str | None = None
    """A monthly series to screen against, in place of the index."""
    start: Month | None = None
    end: Month | None = None
    """The months to use."""
    significance: float = Field(default=0.05, gt=0, le=0.5)
    extremes: Literal["bounded", "kept"] = "bounded"
    """Whether the tests see extreme months shrunk, or as they are."""
    size: int = Field(default=6, ge=1, le=MAX_LEADING)
    """The most leading series that the proposed definition takes."""
    id: str = Field(default="screened-leading", pattern=r"^[a-z0-9][a-z0-9-]{0,39}$")
    """Of the proposed definition."""
