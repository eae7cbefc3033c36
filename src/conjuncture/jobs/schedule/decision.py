"""Whether a run or a pending draft is published now, and why."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal, NamedTuple

from conjuncture.core import times
from conjuncture.jobs.schedule.base import Schedule, Slot

Rule = Literal[
    "taken",
    "held",
    "clock",
    "same as draft",
    "same as vintage",
    "outdated",
    "approval",
    "embargo",
    "calendar",
    "leader",
    "clear",
]


class Decision(NamedTuple):
    action: Literal["publish", "draft", "wait", "nothing"]
    """For a pending draft, "draft" means that it must be made again."""
    rule: Rule
    reason: str


@dataclass(frozen=True)
class State:
    """What is known so far of a run or a pending draft. No default stands in its way."""

    slot: Slot
    drafted: bool = False
    """It is a pending draft."""
    held: str | None = None
    """The finding that stops the run."""
    wrong_clock: str | None = None
    """Why the time cannot be trusted, for an index with a gate."""
    same_as_draft: Literal["pending", "rejected"] | None = None
    """The status of a draft that already has the run's result."""
    redraft: bool = False
    """Someone asked for the run, so a rejected result is drafted again."""
    same_as_vintage: bool = False
    outdated: str | None = None
    """What has changed under the draft."""
    needs_approval: bool = False
    """By the index's settings."""
    doubted: bool = False
    """A finding makes it wait for an analyst."""
    approved: bool = False
    leader: str | None = None
    """The index that it is released with, if that has yet to go first."""


def decide(schedule: Schedule, state: State, now: datetime) -> Decision:
    """The first rule that applies."""
    slot, draft = state.slot, state.same_as_draft
    if slot.taken:
        return Decision("nothing", "taken", "an approved draft stands for the date")
    if state.held:
        return Decision("wait", "held", state.held)
    if state.wrong_clock:
        return Decision("wait", "clock", state.wrong_clock)
    if draft == "pending" or (draft == "rejected" and not state.redraft):
        return Decision("nothing", "same as draft", f"a {draft} draft has this result")
    if state.same_as_vintage and not slot.required:
        return Decision("nothing", "same as vintage", "no new data and no new estimation")
    if state.outdated:
        return Decision("draft", "outdated", state.outdated)
    if state.drafted and not state.approved and slot.date and slot.date != schedule.owed(now):
        given_up = f"its date, {times.label(slot.date)}, has been given up for a later one"
        return Decision("draft", "outdated", given_up)
    return waiting(schedule, state, now) or Decision("publish", "clear", "it waits for nothing")


def waiting(schedule: Schedule, state: State, now: datetime) -> Decision | None:
    """The first thing that a result waits for. The reason completes "it waits for"."""
    action: Literal["wait", "draft"] = "wait" if state.drafted else "draft"
    until = state.slot.until
    if (state.needs_approval or state.doubted) and not state.approved:
        return Decision(action, "approval", "approval")
    if state.wrong_clock:
        return Decision(action, "clock", f"the clocks to agree: {state.wrong_clock}")
    if until and until > now:
        return Decision(action, "embargo", f"the end of its embargo at {times.label(until)}")
    if schedule.official_only and state.slot.date is None:
        return Decision(action, "calendar", "a date in the calendar")
    if state.leader:
        return Decision(action, "leader", f"{state.leader}, with which it is released")
    return None
