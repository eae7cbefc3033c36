"""An index that is released with another must not show data that this leader has not."""

import sqlalchemy as sa

from conjuncture.store import definitions
from conjuncture.store.definitions import StoredDefinition
from conjuncture.store.ledger import Ledger, digest
from conjuncture.store.vintages import UnpublishedVintage, Vintage

Result = UnpublishedVintage | Vintage


def is_ahead(db: sa.Connection, follower: StoredDefinition, result: Result, lead: Result) -> bool:
    """Whether `result` knows something of the series that they share which `lead` does not."""
    if lead.as_of > result.as_of:
        return False
    theirs, ledger = definitions.get(db, lead.index_id, lead.definition).keys(), Ledger(db)
    optional = follower.optional_keys()
    lines = [ledger.timeline(k) for k in follower.keys() if k in theirs and k not in optional]

    def seen(one: Result) -> str:
        later = (d for line in lines for d in line.deliveries if d.release_id > one.last_release)
        left_out = {*one.withdrawn, *(d.release_id for d in later)}
        # The leader may have run before the first release of a leading series.
        return digest(series for line in lines if (series := line.known(one.as_of, left_out)))

    return seen(lead) != seen(result)
