"""What a release will do to each index that uses it."""

from collections.abc import Iterable, Set
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

import sqlalchemy as sa

from conjuncture.core import times
from conjuncture.jobs import triggers
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.triggers import Cause
from conjuncture.store import database, definitions, drafts, vintages
from conjuncture.store.ledger import Ledger, digest
from conjuncture.store.timeline import Timeline

Action = Literal["publish", "draft", "held", "wait"]


@dataclass(frozen=True)
class Effect:
    index: str
    action: Action
    description: str
    """It completes a sentence that begins with the index."""

    def __str__(self) -> str:
        return f"{self.index} {self.description}"


def of(db: sa.Connection, ledger: Ledger, stored: Set[int | None], held: Set[str]) -> list[Effect]:
    """For the releases just `stored`. An index for which they change nothing is left out."""
    now, found = database.clock(db), []
    for index in (Index(one) for one in definitions.current(db) if one.running):
        lines = [ledger.timeline(key) for key in index.definition.keys()]
        dates = [d.released_at for line in lines for d in line.deliveries if d.release_id in stored]
        if not dates:
            continue
        at, withdrawn = max(now, *dates), ledger.withdrawn
        before = withdrawn | {number for number in stored if number}
        if vintages.find(db, index.id) and _data(lines, at, before) == _data(lines, at, withdrawn):
            continue
        action, words = _HELD if index.id in held else _next_run(db, index, min(dates), now)
        found.append(Effect(index.id, action, words))
    return found


def _data(lines: Iterable[Timeline], at: datetime, left_out: Set[int]) -> str:
    return digest(filter(None, (line.known(at, left_out) for line in lines)))


_HELD: tuple[Action, str] = "held", "is held until a suspect release is accepted or withdrawn"


def _next_run(
    db: sa.Connection, index: Index, known_at: datetime, now: datetime
) -> tuple[Action, str]:
    settings, start = index.publishing, max(known_at, now)
    if not triggers.starts_run(settings, Cause.RELEASE):
        if triggers.starts_run(settings, Cause.CRON) and (run := settings.first_run_from(start)):
            return "wait", f"will use it in its run at {times.label(run)}"
        return "wait", "will use it when someone runs the index"
    draft = drafts.pending(db, index.id)
    if draft and triggers.draft_stands(db, index.definition, draft, start):
        return "wait", f"will leave it for its next date, because draft {draft.id} stands"
    when = "at once" if known_at <= now else f"at {times.label(known_at)}"
    if settings.holds_back(start):
        replaced = f", in place of draft {draft.id}" if draft else ""
        approved = ", which is approved" if draft and draft.approved_by else ""
        return "draft", f"will make a draft {when}{replaced}{approved}"
    if vintages.find(db, index.id) is None:
        return "publish", f"will publish its first vintage {when}, which freezes its whole history"
    return "publish", f"will publish {when}, unless a value is improbable"
