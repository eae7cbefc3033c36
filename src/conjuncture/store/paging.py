"""A window on a long list."""

from dataclasses import dataclass
from typing import Any, TypeVar

import sqlalchemy as sa


@dataclass(frozen=True)
class Page:
    limit: int | None = None
    offset: int = 0


EVERYTHING = Page()

Query = TypeVar("Query", bound=sa.Select[*tuple[Any, ...]])


def paged(query: Query, page: Page) -> Query:
    return query.limit(page.limit).offset(page.offset)
