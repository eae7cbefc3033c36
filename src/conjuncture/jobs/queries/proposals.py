"""A definition proposed from the series that are stored now."""

from dataclasses import dataclass

import sqlalchemy as sa
from pydantic import Field

from conjuncture.core.series import SeriesKey
from conjuncture.core.validation import Strict
from conjuncture.jobs.config import Name, parse_toml
from conjuncture.jobs.indexes import parse
from conjuncture.models.selection.proposal.omissions import Omission
from conjuncture.store import catalogue, database, definitions
from conjuncture.store.ledger import Ledger


class Request(Strict):
    id: Name
    """Of the index to be."""
    anchor: str | None = Field(default=None, min_length=1, max_length=200, pattern=r"^[^\x00]*$")
    """A quarterly series in levels, usually real GDP."""

    def check(self, db: sa.Connection) -> None:
        if self.anchor is not None:
            Ledger(db).require([SeriesKey(self.anchor, "quarterly")])


@dataclass(frozen=True)
class Proposal:
    definition: str
    """TOML, with the reasons in comments."""
    left_out: list[Omission]
    warnings: list[str]


def propose(db: sa.Connection, request: Request) -> Proposal:
    # Imported here, because they load the numerical libraries.
    from conjuncture.models.selection.proposal import selection, writing

    request.check(db)
    ledger = Ledger(db)
    keys = [SeriesKey(one.id, one.frequency) for one in catalogue.listing(db)]
    data = ledger.known(keys, database.clock(db)).data if keys else {}
    chosen = selection.select(data, request.anchor)
    text = writing.definition(request.id, chosen)
    parse(parse_toml(text.encode(), "the proposal"))
    warnings = []
    if definitions.find(db, request.id):
        warnings.append(f"There is already an index {request.id!r}: defining this would change it.")
    if request.anchor is None and any(key.frequency == "quarterly" for key in keys):
        warnings.append("With real GDP as the anchor, both the choice and the index are better.")
    return Proposal(text, list(chosen.left_out), warnings)
