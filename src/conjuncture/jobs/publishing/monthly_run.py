"""The steps of one run of an index, which a publication and a dry run share."""

import math
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property, partial

import sqlalchemy as sa

from conjuncture.core import times
from conjuncture.core.errors import ConflictError, InputError
from conjuncture.core.series import Json
from conjuncture.jobs.findings import holds, wrong_inputs
from conjuncture.jobs.findings.run_checks import CheckedRun
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.publishing import clock_watch, computation, estimation, leaders, schedules
from conjuncture.jobs.publishing.corrected_history import CorrectedHistory, CorrectedRun, RunInputs
from conjuncture.jobs.publishing.corrected_inputs import correcting_deliveries
from conjuncture.jobs.schedule.decision import Decision, State, decide
from conjuncture.models.lifecycle.cycle import Result, Run
from conjuncture.store import database, drafts, errata, estimations, releases, vintages
from conjuncture.store.errata import Claim, WrongInput
from conjuncture.store.estimations import Estimation
from conjuncture.store.ledger import Known, Ledger, digest
from conjuncture.store.remarks import Remarks
from conjuncture.store.vintages import UnpublishedVintage, Vintage


@dataclass(frozen=True)
class RunRequest:
    index_id: str
    actor: str
    as_of: datetime | None = None
    """It uses the releases known at this time, by default now."""
    due_at: datetime | None = None
    """It keeps the embargo of this time, by default now."""
    replayed: bool = False
    redraft: bool = False
    """Whether a result that was rejected is drafted again."""
    claim: Claim | None = None
    """The vintage is to carry this erratum."""
    seen: str | None = None
    """The stamp of a preview. The run is refused unless that preview still holds."""
    redefined: bool = False
    """It is a dry run under a definition that is not stored."""


class MonthlyRun:
    def __init__(self, db: sa.Connection, ledger: Ledger, index: Index, request: RunRequest):
        self.db, self.ledger, self.index, self.request = db, ledger, index, request
        self.now = database.clock(db)
        self.previous = vintages.find(db, index.id)
        self.latest = self.previous.number if self.previous else 0
        self.draft = draft = drafts.newest(db, index.id)
        self.drafted = drafts.content(db, draft) if draft and draft.status != "published" else None
        self.schedule = schedules.load(db, index)
        start = schedules.run_start(db, index, request.due_at or self.now, self.now, draft)
        if request.claim or request.redefined:
            # An erratum or a new version replaces even a draft that is approved.
            start = replace(start, approved_for=None)
        self.slot = self.schedule.slot(start)

    def decide(self, state: State) -> Decision:
        """The clock is read afresh, since an embargo may end during the run."""
        return decide(self.schedule, state, database.clock(self.db))

    def state_at_start(self) -> State:
        if not self.slot.taken:
            try:
                self.require_no_hold()
            except holds.HeldError as error:
                return State(self.slot, held=str(error))
        return State(self.slot, wrong_clock=clock_watch.fault(self.db, self.index))

    def require_no_hold(self) -> None:
        holds.require_none(self.db, self.ledger, self.index.definition, *self._data_limit)

    def choose_estimation(self) -> estimation.Choice:
        return estimation.choose(self.db, self.index, self.known, self.as_of, self._may_refit)

    def state_with_estimation(self, fitted: Estimation) -> State:
        def repeats(other: UnpublishedVintage | Vintage) -> bool:
            same = (other.data_digest, other.estimation) == (self._digest, fitted.number)
            return same and self._has_events_of(other.definition)

        previous, draft, drafted = self.previous, self.draft, self.drafted
        state = State(self.slot, redraft=self.request.redraft)
        if previous and repeats(previous) and not self.claim:
            # Each date of a replay gets a vintage.
            moved_on = self.request.replayed and self.as_of > previous.as_of
            state = replace(state, same_as_vintage=not moved_on)
        if draft and drafted and draft.status in ("pending", "rejected") and repeats(drafted):
            same_slot = drafted.official_for == self.slot.date and not self.displaces_draft
            if same_slot and not self.request.claim:
                state = replace(state, same_as_draft=draft.status)
        return state

    def compute(self, fitted: Estimation) -> UnpublishedVintage:
        number, erratum = fitted.number, None
        if self.claim is None:
            run = self._run
            result = run.result(computation.updated(run, fitted, self.previous))
        else:
            corrected = self._corrected_run(fitted, self.claim)
            run, result, number = corrected.run, corrected.result, corrected.estimation
            erratum = corrected.erratum.model_dump(mode="json")
        backdated = self.request.replayed or self._requested_time.date() < self.now.date()
        composed = computation.compose(
            self.index, self.known, number, result, self.previous, self.as_of, backdated
        )
        remarks = self._remarks(run, result).stored()
        return replace(composed, remarks=remarks, erratum=erratum, official_for=self.slot.date)

    def state_with_result(self, result: UnpublishedVintage) -> State:
        return State(
            self.slot,
            needs_approval=self.index.publishing.approval,
            doubted=bool(Remarks.of(result.remarks).blocking) and not self.request.replayed,
            leader=leaders.awaited(self.db, self.index, result, self.slot.until),
        )

    @property
    def as_of(self) -> datetime:
        return self._data_limit[0]

    @property
    def displaces_draft(self) -> bool:
        """Whether the pending draft waits for a later embargo than this run's."""
        slot, draft = self.slot, self.draft
        if slot.date or not (slot.until and draft and draft.embargoed_until):
            return False
        return draft.status == "pending" and slot.until < draft.embargoed_until

    @cached_property
    def claim(self) -> Claim | None:
        """The one requested, joined with any that waits in the draft and must not be lost."""
        new, waiting = self.request.claim, drafts.waiting_erratum(self.db, self.index.id)
        if waiting is None:
            return new
        earlier = Claim.model_validate(waiting[1].model_dump())
        return new.after(earlier) if new else earlier

    @property
    def _requested_time(self) -> datetime:
        as_of, now, previous = self.request.as_of, self.now, self.previous
        if as_of is not None and as_of.date() > now.date():
            raise InputError(
                f"{times.label(as_of)} is in the future: publish as of today or earlier"
            )
        if as_of is None or as_of >= now:
            return max(now, previous.as_of) if previous else now
        if previous is not None and as_of < previous.as_of:
            raise ConflictError(
                f"vintage {previous.number} is as of {times.label(previous.as_of)}, so the next "
                f"cannot be as of {times.label(as_of)}: to restate history, define a new index"
            )
        return as_of

    @cached_property
    def _data_limit(self) -> tuple[datetime, int | None]:
        """The run's time and last release. What was back-dated after a cut-off is left out too.

        A cut-off gives way to the vintage before, and to the corrections of an erratum or of a
        draft that was rejected.
        """
        as_of, cutoff = self._requested_time, self.slot.cutoff
        wrong = list(self.claim.inputs) if self.claim else []
        if cutoff and self.index.publishing.release_with and not self.previous:
            # A new follower's own series may have been stored since its leader's cut-off.
            cutoff = max(cutoff, self.index.definition.created_at)
        if limit := leaders.data_limit(self.db, self.index, self.slot.until, cutoff or self.now):
            limits = [limit]
        elif cutoff:
            limits = [(cutoff, releases.last_received(self.db, cutoff))]
            wrong += self._corrected_in_rejected_drafts()
        else:
            return as_of, None
        if self.previous:
            limits.append((self.previous.as_of, self.previous.last_release))
        limits += ((d.released_at, d.release_id) for d in correcting_deliveries(self.ledger, wrong))
        return min(as_of, max(time for time, _ in limits)), max(number for _, number in limits)

    def _corrected_in_rejected_drafts(self) -> list[WrongInput]:
        """Once a draft has been made again, later corrections are those of the new draft."""
        found: list[WrongInput] = []
        newest_first = drafts.listing(self.db, self.index.id)
        for draft, following in zip(newest_first, [None, *newest_first], strict=False):
            if draft.status == "rejected" and draft.embargoed_until == self.slot.until:
                result, definition = drafts.content(self.db, draft), self.index.definition
                last = drafts.content(self.db, following).last_release if following else math.inf
                corrected = wrong_inputs.corrected_since(self.ledger, definition, result, self.now)
                found += (one for one in corrected if one.corrected_by and one.corrected_by <= last)
        return found

    @cached_property
    def known(self) -> Known:
        return self.ledger.known_to(self.index.definition, *self._data_limit)

    @cached_property
    def _digest(self) -> str:
        return digest(self.known.data.values())

    @cached_property
    def _run(self) -> Run:
        frozen = errata.last_frozen(self.db, self.index.id, self.latest)
        return computation.start(self.index, self.known, frozen)

    def _has_events_of(self, version: int) -> bool:
        if version == self.index.definition.version:
            return True
        return (
            Index.load(self.db, self.index.id, version).settings.event == self.index.settings.event
        )

    def _remarks(self, run: Run, result: Result) -> Remarks:
        db, ledger, index_id = self.db, self.ledger, self.index.id
        return CheckedRun(db, ledger, index_id, self.latest, self.known, run, result).remarks()

    def _may_refit(self, parameters: Json) -> bool:
        waiting = self.drafted if self.draft and self.draft.status != "superseded" else None
        seen = [other.data_digest for other in (self.previous, waiting) if other]
        if self.request.claim or self._digest in seen:
            return False
        run, estimated = self._run, self.index.model.checkpoint(parameters)
        if not run.may_update(estimated.parameters):
            return False
        # A value that must wait for an analyst stays out of the estimation too.
        trial = computation.started(run, estimated, self.previous)
        return self.request.replayed or not self._remarks(run, run.result(trial)).blocking

    def _corrected_run(self, fitted: Estimation, claim: Claim) -> CorrectedRun:
        db, index, known, actor = self.db, self.index, self.known, self.request.actor
        inputs = RunInputs(
            index.definition.version,
            fitted.number,
            self.as_of,
            known.last_release,
            known.withdrawn,
            known.set_aside,
        )
        remake = partial(estimation.remake, db, actor)
        history = CorrectedHistory(db, self.ledger, vintages.every(db, index.id), claim, remake)
        corrected = history.finish(inputs)
        if corrected.estimation != fitted.number:
            remade = estimations.get(db, index.id, corrected.estimation)
            estimation.record_verdict(db, remade, "adopted", actor)
        return corrected


def warnings_about(result: UnpublishedVintage | Vintage) -> list[str]:
    remarks = Remarks.of(result.remarks)
    lacked = remarks.lacked if result.number > 1 else {}
    return [
        *(f"{doubt.reason} (release {doubt.release})." for doubt in remarks.doubts),
        *(f"{stale}. It is stale." for stale in remarks.stale),
        *(f"{one}." for one in remarks.set_aside),
        *(f"{month} freezes without {', '.join(names)}." for month, names in lacked.items()),
        *result.details.get("notes", ()),
    ]
