"""The steps that a publication and its rehearsal share."""

from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property, partial
from typing import Self

import sqlalchemy as sa

from conjuncture.core import times
from conjuncture.core.errors import ConflictError, InputError
from conjuncture.core.series import Json
from conjuncture.jobs.config import Config
from conjuncture.jobs.findings.run_checks import CheckedRun
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.publishing import computation, estimation, gate
from conjuncture.jobs.publishing.corrected_history import (
    CorrectedRun,
    RunInputs,
    correcting_deliveries,
    run_corrected,
)
from conjuncture.jobs.release_calendar import Slot
from conjuncture.models.lifecycle.cycle import Result, Run
from conjuncture.store import drafts, errata, releases, vintages
from conjuncture.store.drafts import Draft
from conjuncture.store.errata import Claim
from conjuncture.store.estimations import Estimation
from conjuncture.store.ledger import Known, Ledger, digest
from conjuncture.store.remarks import Remarks
from conjuncture.store.vintages import UnpublishedVintage, Vintage


@dataclass(frozen=True)
class Before:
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
class Work:
    """The computation of one run."""

    db: sa.Connection
    ledger: Ledger
    index: Index
    before: Before
    known: Known
    as_of: datetime
    replayed: bool

    @cached_property
    def _digest(self) -> str:
        return digest(self.known.data.values())

    @cached_property
    def _run(self) -> Run:
        frozen = errata.last_frozen(self.db, self.index.id, self.before.latest or 0)
        return computation.start(self.index, self.known, frozen)

    def _remarks(self, run: Run, result: Result) -> Remarks:
        latest = self.before.latest or 0
        checked = CheckedRun(self.db, self.ledger, self.index.id, latest, self.known, run, result)
        return checked.remarks()

    def repeats(self, other: UnpublishedVintage | Vintage, fitted: Estimation) -> bool:
        return (other.data_digest, other.estimation) == (self._digest, fitted.number)

    def may_refit(self, parameters: Json) -> bool:
        run, previous = self._run, self.before.vintage
        seen = [other.data_digest for other in (previous, self.before.waiting) if other]
        estimated = run.model.checkpoint(parameters)
        if self._digest in seen or not run.may_update(estimated.parameters):
            return False
        # A value that must wait for an analyst stays out of the estimation too.
        trial = computation.started(run, estimated, previous)
        return self.replayed or not self._remarks(run, run.result(trial)).blocking

    def compose(
        self, fitted: Estimation, claim: Claim | None, actor: str, backdated: bool
    ) -> UnpublishedVintage:
        previous, number, erratum = self.before.vintage, fitted.number, None
        if claim is None:
            run = self._run
            result = run.result(computation.updated(run, fitted, previous))
        else:
            corrected = self._corrected_run(fitted, claim, actor)
            run, result, number = corrected.run, corrected.result, corrected.estimation
            erratum = corrected.erratum.model_dump(mode="json")
        composed = computation.compose(
            self.index, self.known, number, result, previous, self.as_of, backdated
        )
        remarks = self._remarks(run, result).stored()
        return replace(composed, remarks=remarks, erratum=erratum)

    def _corrected_run(self, fitted: Estimation, claim: Claim, actor: str) -> CorrectedRun:
        db, index, known = self.db, self.index, self.known
        inputs = RunInputs(
            index.definition.version,
            fitted.number,
            self.as_of,
            known.last_release,
            known.withdrawn,
            known.set_aside,
        )
        remake = partial(estimation.remake, db, actor)
        corrected = run_corrected(
            db, self.ledger, vintages.every(db, index.id), inputs, claim, remake
        )
        if corrected.estimation != fitted.number:
            estimation.succeed(db, index.id, corrected.estimation, actor)
        return corrected


def cut_off(
    db: sa.Connection,
    ledger: Ledger,
    slot: Slot,
    as_of: datetime,
    before: Before,
    claim: Claim | None,
) -> tuple[datetime, int | None]:
    """The run's time and last release. What was back-dated after the cut-off is left out too.

    The cut-off gives way to the vintage before, and to the corrections of an erratum.
    """
    if slot.cutoff is None:
        return as_of, None
    reached = [(slot.cutoff, slot.last_release or releases.last_received(db, slot.cutoff))]
    if before.vintage:
        reached.append((before.vintage.as_of, before.vintage.last_release))
    if claim:
        reached += (
            (d.released_at, d.release_id) for d in correcting_deliveries(ledger, claim.inputs)
        )
    return min(as_of, max(time for time, _ in reached)), max(number for _, number in reached)


def remarked(result: UnpublishedVintage | Vintage) -> list[str]:
    remarks = Remarks.of(result.remarks)
    lacked = remarks.lacked if result.number > 1 else {}
    return [
        *(f"{doubt.reason} (release {doubt.release})." for doubt in remarks.doubts),
        *(f"{stale}. It is stale." for stale in remarks.stale),
        *(f"{one}." for one in remarks.set_aside),
        *(f"{month} freezes without {', '.join(names)}." for month, names in lacked.items()),
        *result.details.get("notes", ()),
    ]


def joined_claim(waiting: Json | None, claim: Claim | None) -> Claim | None:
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


def checked_time(as_of: datetime | None, now: datetime, previous: Vintage | None) -> datetime:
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
