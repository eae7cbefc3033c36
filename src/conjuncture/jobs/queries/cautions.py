"""What must go with an index's figures when they leave the pages that explain them."""

from collections.abc import Iterable

import sqlalchemy as sa

from conjuncture.core.choices import View
from conjuncture.jobs.queries import track_record
from conjuncture.jobs.queries.views import Table

FROZEN_RATES = (
    "These are the index's rates. Its frozen months do not follow later revisions of GDP or of its "
    "seasonal adjustment, so they can differ from those of the GDP table, which does."
)


def of_table(
    db: sa.Connection, table: Table, view: View, columns: Iterable[str] | None = None
) -> list[str]:
    """For those of its columns, or for all."""
    shown = table.columns if columns is None else columns
    found = [track_record.caution_for(db, table.vintage, shown)]
    if table.frequency and table.vintage.details.get("anchor") and view != "revised":
        found.append(FROZEN_RATES)
    return [caution for caution in found if caution]
