"""The monthly run. Live publication and replay are this one code, with time as an argument."""

from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property, partial
from typing import Any, Literal, Self

import sqlalchemy as sa

from conjuncture.core import times
from conjuncture.core.errors import ConflictError, InputError
from conjuncture.core.series import Json
from conjuncture.jobs import gate_rules
from conjuncture.jobs.config import Config
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.intake import holds
from conjuncture.jobs.publishing import computation, estimation, gate
from conjuncture.jobs.publishing.restatement import Occasion, Restated, restate
from conjuncture.jobs.publishing.scrutiny import Scrutiny
from conjuncture.jobs.release_calendar import Calendar, Slot
from conjuncture.models.cycle import Run
from conjuncture.store import database, definitions, drafts, errata, queue, releases, vintages
from conjuncture.store.drafts import Draft
from conjuncture.store.errata import Claim
from conjuncture.store.estimations import Estimation
from conjuncture.store.ledger import Known, Ledger, digest
from conjuncture.store.remarks import Remarks
from conjuncture.store.vintages import UnpublishedVintage, Vintage


@dataclass(frozen=True)
class Outcome:
    result: Literal["published", "drafted", "unchanged"]
    vintage: int | None
    """The latest vintage afterwards."""
    draft: int | None = None
    """The draft that holds this result, if it is not published."""


def publish(
    db: sa.Connection,
    config: Config,
    index_id: str,
    actor: str,
    as_of: datetime | None = None,
    *,
    ledger: Ledger | None = None,
    replayed: bool = False,
    redraft: bool = False,
    claim: Claim | None = None,
    due_at: datetime | None = None,
) -> Outcome:
    """Run an index on the releases known at `as_of`, by default now.

    A result that was rejected as a draft is drafted again only with `redraft`. With a `claim`, the
    vintage carries an erratum. The run keeps the embargo of `due_at`, by default now.
    """
    due_at = due_at or database.clock(db)
    index, now = Index.locked(db, index_id), database.clock(db)
    index.require_running()
    ledger = ledger or Ledger(db)
    ledger.refresh(db)
    before = _Before.settled(db, config, index, ledger)
    slot = Calendar.of(db, index.definition).slot(db, due_at, now)
    if before.draft and slot.keeps(before.draft) and claim is None:
        return Outcome("unchanged", before.latest, before.draft.id)

    as_of = _checked(as_of, now, before.vintage)
    backdated = replayed or as_of.date() < now.date()
    as_of, last_release = (as_of, None) if claim else _cut_off(db, slot, as_of, before)
    holds.require_none(db, ledger, index.definition, as_of, last_release)
    known = ledger.known_to(index.definition, as_of, last_release)
    work = _Work(db, ledger, index, before, known, as_of, replayed)
    fitted = estimation.for_run(
        db, config, index, known, as_of, _never if claim else work.may_refit
    )
    if slot.cutoff and not slot.date and index.publishing.on_arrival:
        # What came after the embargo's end belongs to the next.
        queue.enqueue_once(db, "publish", index_id, "schedule")

    if before.draft and before.waiting and claim is None:
        same = work.repeats(before.waiting, fitted) and before.waiting.official_for == slot.date
        if same and (before.draft.status == "pending" or not redraft):
            return Outcome("unchanged", before.latest, before.draft.id)
    if before.draft:
        gate.supersede(db, before.draft)
    claim = _joined(before.erratum, claim)
    # A date of the calendar gets a vintage even without news, and so does one of a replay.
    owed = slot.closing or (replayed and before.vintage and as_of > before.vintage.as_of)
    if before.vintage and not (claim or owed) and work.repeats(before.vintage, fitted):
        return Outcome("unchanged", before.latest)

    composed = replace(work.compose(fitted, claim, actor, backdated), official_for=slot.date)
    doubted = bool(Remarks.of(composed.remarks).doubts) and not replayed
    if held_back := gate.submit(db, config, index, composed, actor, slot.until, doubted):
        return Outcome("drafted", before.latest, held_back.id)
    return Outcome("published", composed.number)


@dataclass(frozen=True)
class Rehearsal:
    vintage: UnpublishedVintage | None
    """None if the latest would stand."""
    refitted: bool
    problems: list[str]
    """What would stop it from being published."""
    warnings: list[str]


def rehearse(db: sa.Connection, index: Index, as_of: datetime | None = None) -> Rehearsal:
    """What `publish` would compute. It stores nothing, and goes past a hold or an unsound fit."""
    index.require_running()
    now, ledger, before = database.clock(db), Ledger(db), _Before.standing(db, index)
    slot = Calendar.of(db, index.definition).slot(db, now, now)
    if before.draft and before.unpublished and slot.keeps(before.draft):
        kept = f"This is draft {before.draft.id}, which is approved. Later data cannot change it."
        return Rehearsal(before.unpublished, False, [], [kept, *_remarked(before.unpublished)])

    as_of = _checked(as_of, now, before.vintage)
    backdated, problems = as_of.date() < now.date(), []
    as_of, last_release = _cut_off(db, slot, as_of, before)
    try:
        holds.require_none(db, ledger, index.definition, as_of, last_release)
    except holds.HeldError as error:
        problems.append(f"{error}.")
    known = ledger.known_to(index.definition, as_of, last_release)
    work = _Work(db, ledger, index, before, known, as_of, False)
    fitted, refused = estimation.for_rehearsal(db, index, known, as_of, work.may_refit)
    refitted = fitted.status == "candidate"
    warnings = [*fitted.warnings, *(f"A re-estimation would be refused. {why}" for why in refused)]
    # One that is in force in spite of its problems stops nothing.
    (problems if refitted else warnings).extend(fitted.problems)
    claim = _joined(before.erratum, None)
    if before.vintage and not (claim or slot.closing) and work.repeats(before.vintage, fitted):
        return Rehearsal(None, False, problems, warnings + _remarked(before.vintage))
    with db.begin_nested() as scratch:
        if claim:
            # An erratum makes estimations again, and reads them back.
            Index.locked(db, index.id)
            fitted = estimation.stored(db, fitted)
            warnings.append(f"It carries the erratum that waits: {claim.reason}")
        composed = work.compose(fitted, claim, "preview", backdated)
        scratch.rollback()
    return Rehearsal(composed, refitted, problems, warnings + _remarked(composed))


@dataclass(frozen=True)
class _Before:
    """How an index stands when a run begins."""

    vintage: Vintage | None
    draft: Draft | None
    unpublished: UnpublishedVintage | None
    """What the draft holds, unless it has been published."""

    @classmethod
    def settled(cls, db: sa.Connection, config: Config, index: Index, ledger: Ledger) -> Self:
        """After the newest draft has gone out, if its time has come."""
        draft = drafts.newest(db, index.id)
        return cls._with(db, index, draft and gate.settle(db, config, index, draft, ledger))

    @classmethod
    def standing(cls, db: sa.Connection, index: Index) -> Self:
        return cls._with(db, index, drafts.newest(db, index.id))

    @classmethod
    def _with(cls, db: sa.Connection, index: Index, draft: Draft | None) -> Self:
        unpublished = drafts.content(db, draft) if draft and draft.status != "published" else None
        return cls(vintages.find(db, index.id), draft, unpublished)

    @property
    def latest(self) -> int | None:
        return self.vintage.number if self.vintage else None

    @property
    def waiting(self) -> UnpublishedVintage | None:
        """A result that is pending or was rejected."""
        return self.unpublished if self.draft and self.draft.status != "superseded" else None

    @property
    def erratum(self) -> Json | None:
        """One that waits in the draft, and must go on in any that supersedes it."""
        if not (self.draft and self.unpublished) or self.draft.status == "rejected":
            return None
        return self.unpublished.erratum if self.unpublished.number > (self.latest or 0) else None


@dataclass(frozen=True)
class _Work:
    """The computation of one run."""

    db: sa.Connection
    ledger: Ledger
    index: Index
    before: _Before
    known: Known
    as_of: datetime
    replayed: bool

    @cached_property
    def _digest(self) -> str:
        return digest(self.known.data.values())

    @cached_property
    def _run(self) -> Run[Any]:
        frozen = errata.last_frozen(self.db, self.index.id, self.before.latest or 0)
        return computation.start(self.index, self.known, frozen)

    @property
    def _scrutiny(self) -> Scrutiny:
        return Scrutiny(self.db, self.ledger, self.index, self.known, self.before.latest or 0)

    def repeats(self, other: UnpublishedVintage | Vintage, fitted: Estimation) -> bool:
        return (other.data_digest, other.estimation) == (self._digest, fitted.number)

    def may_refit(self, parameters: Json) -> bool:
        run, previous = self._run, self.before.vintage
        seen = [other.data_digest for other in (previous, self.before.waiting) if other]
        if self._digest in seen or not run.moves_on(parameters):
            return False
        # A value that must wait for an analyst stays out of the estimation too.
        trial = run.parameters(parameters, previous.parameters if previous else None, True)
        return self.replayed or not self._scrutiny.doubts(run, run.result(trial))

    def compose(
        self, fitted: Estimation, claim: Claim | None, actor: str, backdated: bool
    ) -> UnpublishedVintage:
        previous, number, erratum = self.before.vintage, fitted.number, None
        if claim is None:
            run = self._run
            result = run.result(computation.updated_parameters(run, fitted, previous))
        else:
            restated = self._restate(fitted, claim, actor)
            run, result, number = restated.run, restated.result, restated.estimation
            erratum = restated.erratum.model_dump(mode="json")
        composed = computation.compose(
            self.index, self.known, number, result, previous, self.as_of, backdated
        )
        remarks = self._scrutiny.remarks(run, result).model_dump(mode="json")
        return replace(composed, remarks=remarks, erratum=erratum)

    def _restate(self, fitted: Estimation, claim: Claim, actor: str) -> Restated:
        db, index, known = self.db, self.index, self.known
        occasion = Occasion(
            index.definition.version,
            fitted.number,
            self.as_of,
            known.last_release,
            known.withdrawn,
            known.set_aside,
        )
        remake = partial(estimation.remake, db, actor)
        restated = restate(db, self.ledger, vintages.every(db, index.id), occasion, claim, remake)
        if restated.estimation != fitted.number:
            estimation.succeed(db, index.id, restated.estimation, actor)
        return restated


def _never(_: Json) -> bool:
    return False


def _cut_off(
    db: sa.Connection, slot: Slot, as_of: datetime, before: _Before
) -> tuple[datetime, int | None]:
    """The run's time and last release. What was back-dated after the cut-off is left out too."""
    if slot.cutoff is None:
        return as_of, None
    passed = (before.vintage, before.unpublished if before.erratum else None)
    earlier = [one for one in passed if one]
    cutoff = max([slot.cutoff, *(one.as_of for one in earlier)])
    last = max([releases.last_received(db, cutoff), *(one.last_release for one in earlier)])
    return min(as_of, cutoff), last


def cautions(db: sa.Connection, index_id: str, outcome: Outcome) -> list[str]:
    """What whoever ran the index should know about its result, in sentences."""
    result: UnpublishedVintage | Vintage
    if outcome.draft is None:
        result = vintages.get(db, index_id, outcome.vintage)
    else:
        result = drafts.content(db, drafts.get(db, index_id, outcome.draft))
    return [*_remarked(result), *gate_rules.warnings(db, definitions.get(db, index_id))]


def _remarked(result: UnpublishedVintage | Vintage) -> list[str]:
    remarks = Remarks.of(result.remarks)
    lacked = remarks.lacked if result.number > 1 else {}
    return [
        *(f"{doubt.reason} (release {doubt.release})." for doubt in remarks.doubts),
        *(f"{stale}. It is stale." for stale in remarks.stale),
        *(f"{one}." for one in remarks.set_aside),
        *(f"{month} freezes without {', '.join(names)}." for month, names in lacked.items()),
        *result.details.get("notes", ()),
    ]


def _joined(waiting: Json | None, claim: Claim | None) -> Claim | None:
    if waiting is None:
        return claim
    earlier = Claim.model_validate(waiting)
    if claim is None:
        return earlier
    return Claim(
        period=min(earlier.period, claim.period),
        reason=" ".join(dict.fromkeys([earlier.reason, claim.reason])),
        inputs=list(dict.fromkeys(earlier.inputs + claim.inputs)),
    )


def _checked(as_of: datetime | None, now: datetime, previous: Vintage | None) -> datetime:
    if as_of is not None and as_of.date() > now.date():
        raise InputError(f"{times.label(as_of)} is in the future: publish as of today or earlier")
    if as_of is None or as_of >= now:
        return max(now, previous.as_of) if previous else now
    if previous is not None and as_of < previous.as_of:
        raise ConflictError(
            f"vintage {previous.number} is as of {times.label(previous.as_of)}, so the next cannot "
            f"be as of {times.label(as_of)}: to restate history, define a new index"
        )
    return as_of
