"""The shape of each file of a saved source, and the findings where it changed."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from conjuncture.core.findings import Finding
from conjuncture.core.series import SeriesKey, Shape
from conjuncture.store.rulings import verdict
from conjuncture.store.tables import releases

_REMEMBERED = 36


def columns(shape: Shape, findings: Sequence[Finding]) -> dict[str, Any]:
    """For `releases.add`. The findings are kept here because a lost series has no delivery."""
    return {
        "shape": [[*key, header] for key, header in shape.items()] or None,
        "shape_findings": [one.model_dump(exclude={"release"}) for one in findings] or None,
    }


def trusted(
    db: sa.Connection, source: str, until: datetime, last_release: int
) -> Iterator[tuple[int, Shape]]:
    """The source's last shapes, newest first, other than those withdrawn or still in doubt."""
    unremarked = sa.and_(verdict().is_(None), releases.c.shape_findings.is_(None))
    query = (
        sa.select(releases.c.id, releases.c.shape)
        .where(releases.c.source == source, releases.c.shape.is_not(None))
        .where(releases.c.released_at <= until, releases.c.id <= last_release)
        .where(sa.or_(verdict() == "accepted", unremarked))
        .order_by(releases.c.released_at.desc(), releases.c.id.desc())
    )
    for number, rows in db.execute(query.limit(_REMEMBERED)):
        yield number, {SeriesKey(name, frequency): header for name, frequency, header in rows}


def findings(db: sa.Connection) -> Mapping[Finding, datetime]:
    """All that were ever made, each with the time of its release."""
    query = sa.select(*releases.c["id", "released_at", "shape_findings"])
    rows = db.execute(query.where(releases.c.shape_findings.is_not(None)).order_by("id"))
    return {
        Finding(kind="shape", release=number, **fields): moment
        for number, moment, listed in rows
        for fields in listed
    }
