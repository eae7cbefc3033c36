"""The check on a saved source's file: that it has the names, frequencies and header of the last."""

from collections.abc import Collection, Iterator
from datetime import datetime

import sqlalchemy as sa

from conjuncture.core.findings import Finding
from conjuncture.core.series import Release, SeriesKey, Shape
from conjuncture.store import shapes
from conjuncture.store.ledger import Ledger


def findings(
    db: sa.Connection, ledger: Ledger, source: str, release: Release, moment: datetime
) -> list[Finding]:
    """One on each series that the change affects, so that only their indexes are held.

    It must come before the release is added. Its number is still 0.
    """
    earlier = list(shapes.trusted(db, source, moment, ledger.last_release))
    names = {key.name for key in release.shape}
    related = [one for one in earlier if any(key.name in names for key in one[1])]
    if related and release.shape.keys() - related[0][1].keys():
        # It may be another file of the source, which shares a series with the last.
        related.sort(key=lambda one: one[1].keys() != release.shape.keys())
    # A source may have several files, each with series of its own.
    known = all(key in ledger.catalogue for key in release.shape) and not any(
        key in shape for _, shape in earlier[:1] for key in release.shape
    )
    if (last := next(iter(related), None if known else next(iter(earlier), None))) is None:
        return []
    delivered = {series.key: series for series in release.series}
    found = []
    for key, what in _changes(last[1], release, ledger.catalogue):
        if series := delivered.get(key) or ledger.timeline(key).known(moment, ledger.withdrawn):
            reason = f"the source {source} has changed its shape since release {last[0]}: {what}"
            period = series.label(series.stop - 1)
            found.append(
                Finding(kind="shape", series=key.name, period=period, release=0, reason=reason)
            )
    return found


def _changes(
    before: Shape, release: Release, stored: Collection[SeriesKey]
) -> Iterator[tuple[SeriesKey, str]]:
    """A series that is only added changes nothing for those that an index uses."""
    now = release.shape
    # A list of observations, as in SDMX, may give only the series that have news.
    is_whole = any(header is not None for header in now.values())
    added = [key for key in now if key not in before]
    for key, header in before.items():
        if key in now:
            if now[key] != header and None not in (header, now[key]):
                yield key, f"{key} is headed {now[key]!r}, and was headed {header!r}"
        elif other := next((new for new in added if new.name == key.name), None):
            yield key, f"{key.name} is {other.frequency}, and was {key.frequency}"
        elif any(new not in stored for new in added) or (
            is_whole and header is not None and key.name.rpartition(" | ")[2] not in release.blank
        ):
            others = f", and {', '.join(map(str, added[:3]))} came" if added else ""
            yield key, f"{key} is missing{others}"
