"""Issuing an erratum: finding the wrong inputs of a frozen month, and publishing the notice."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np
import sqlalchemy as sa
from pydantic import Field, field_validator

from conjuncture.core import periods, times
from conjuncture.core.errors import ConflictError, InputError
from conjuncture.core.series import Floats, SeriesKey
from conjuncture.core.validation import Month, Strict, suggestion
from conjuncture.jobs import seen
from conjuncture.jobs.config import Config
from conjuncture.jobs.findings import wrong_inputs
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.publishing import leaders, publication
from conjuncture.jobs.publishing.corrected_inputs import correcting_deliveries
from conjuncture.jobs.publishing.monthly_run import RunRequest
from conjuncture.store import audit, database, drafts, errata, vintages
from conjuncture.store.errata import Claim, Erratum, WrongInput
from conjuncture.store.ledger import Ledger
from conjuncture.store.vintages import Freezing, Rows, Vintage

_REBASED, _REBASED_YEAR = 0.03, 0.001
"""The least shift of the period before a value, or of the whole year, that may be a new base."""


class ErratumRequest(Strict):
    period: Month
    """A frozen month that came from the wrong input."""
    reason: str = Field(max_length=2000, pattern=r"^[^\x00]*$")
    """It is public."""
    inputs: tuple[str, ...] = Field(default=(), max_length=200)
    """Each as `SERIES@PERIOD`. By default, those that were withdrawn or corrected."""

    @field_validator("reason")
    @classmethod
    def _not_blank(cls, given: str) -> str:
        if not given.strip():
            raise ValueError("say why, since readers will see it")
        return given


@dataclass(frozen=True)
class Issued:
    erratum: Erratum
    vintage: int | None
    """The vintage that published it. Null in a dry run, or while it waits in a draft."""
    draft: int | None
    frozen: Rows
    """The published values of the months that it corrects."""
    replaces: str | None
    """The reason of an erratum that was waiting in a draft, and that this one takes over."""


def issue(
    db: sa.Connection,
    config: Config,
    index_id: str,
    request: ErratumRequest,
    actor: str,
    dry_run: bool = False,
    stamp: int | None = None,
) -> Issued:
    with db.begin_nested() as trial:
        index = Index.locked(db, index_id)
        seen.of_errata(db, index_id).require(stamp)
        issued = _issue(db, config, index, request, actor)
        if dry_run:
            trial.rollback()
    return replace(issued, vintage=None, draft=None) if dry_run else issued


def _issue(
    db: sa.Connection, config: Config, index: Index, request: ErratumRequest, actor: str
) -> Issued:
    ledger, period = Ledger(db), request.period
    spans = (
        v for v in vintages.freezings(db, index.id) if v.first_period <= period <= v.last_period
    )
    if (froze := next(spans, None)) is None:
        raise InputError(f"{period} is not a frozen month of {index.id!r}, so it needs no erratum")
    inputs = [_named(ledger, index, froze, text) for text in request.inputs]
    inputs = inputs or _found(db, ledger, index, froze)
    if not inputs:
        raise InputError(
            f"no input of {period} has been withdrawn or corrected, or an erratum already covers "
            "it. Store the right value first; if it came with newer months, name the "
            "wrong value by its series and period"
        ).with_command("Name it as --input SERIES@PERIOD.")
    claim = Claim(period=period, reason=request.reason, inputs=inputs)
    latest, waiting = vintages.get(db, index.id), drafts.waiting_erratum(db, index.id)
    as_of = _as_of(db, ledger, latest, inputs)
    outcome = publication.publish(db, config, RunRequest(index.id, actor, as_of, claim=claim))
    if outcome.draft is None:
        erratum: Erratum = errata.listing(db, index.id)[-1]
    else:
        draft = drafts.get(db, index.id, outcome.draft)
        if leaders.is_ahead(db, index, draft):
            raise ConflictError(
                f"with this erratum {index.id!r} would know more than the draft of "
                f"{index.publishing.release_with!r}, and could not go out with it: issue it once "
                "that index has been drafted again or published"
            )
        erratum = Erratum.model_validate(drafts.content(db, draft).erratum)
    if not erratum.corrected:
        raise ConflictError(f"the right input would have frozen the same values for {period}")
    audit.record(db, actor, "erratum.issued", index.id, period=period, reason=request.reason)
    return Issued(
        erratum,
        vintage=None if outcome.draft else outcome.vintage,
        draft=outcome.draft,
        frozen=errata.as_published(db, index.id, erratum),
        replaces=waiting[1].reason if waiting else None,
    )


def _found(db: sa.Connection, ledger: Ledger, index: Index, froze: Freezing) -> list[WrongInput]:
    """Quick corrections and withdrawals; or else a doubted value since revised; or slow ones."""

    def corrected(within: timedelta) -> list[WrongInput]:
        found = wrong_inputs.find(db, ledger, index.definition, within)
        return [wrong for wrong, frozen_on in found.items() if froze in frozen_on]

    covered = {
        i.key
        for erratum in errata.listing(db, index.id)
        if erratum.vintage > froze.number
        for i in erratum.inputs
    }
    doubted = (
        _revised(ledger, doubt.key, froze, doubt.period)
        for vintage, doubt in wrong_inputs.improbable(db, ledger, index.id)
        if vintage == froze and doubt.key not in covered
    )
    return corrected(wrong_inputs.QUICK) or list(filter(None, doubted)) or corrected(timedelta.max)


def _named(ledger: Ledger, index: Index, froze: Freezing, text: str) -> WrongInput:
    name, _, period = text.rpartition("@")
    if not name:
        raise InputError(f"{text!r} does not name an input: write SERIES@2020-04")
    key, keys = SeriesKey(name, periods.parse(period)[1]), index.definition.keys()
    if key not in keys and any(other.name == name for other in keys):
        raise InputError(f"{name} is not {key.frequency}, so it has no period {period}")
    if key not in keys:
        raise InputError(f"{key} is not a component{suggestion(name, (k.name for k in keys))}")
    if (wrong := _revised(ledger, key, froze, period)) is None:
        raise InputError(
            f"no release has changed {key} for {period} since vintage {froze.number} used it: "
            "ingest the right value first"
        )
    return wrong


def _revised(ledger: Ledger, key: SeriesKey, froze: Freezing, label: str) -> WrongInput | None:
    """The value that the vintage saw, from its first release to the first that changed it."""
    period = periods.parse(label)[0]
    given = [d for d in ledger.timeline(key).deliveries if d.series.has(period)]
    seen, right = wrong_inputs.first_revision(ledger, given, froze, period)
    if right is None:
        return None
    if _rebased(*(d.series.between(period - 12, period) for d in (seen[-1], right))):
        raise InputError(
            f"release {right.release_id} also moves the periods before {label}, so {key} may be "
            f"on a new base: ingest the right value on the old base, dated before that release"
        )
    used = wrong_inputs.value(seen, period)
    wrong = next(d for d in seen if wrong_inputs.value([d], period) == used)
    return wrong_inputs.wrong_input(ledger, wrong, right, [label])


def _rebased(old: Floats, new: Floats) -> bool:
    with np.errstate(all="ignore"):
        shifts = new / old - 1
    together = (shifts > _REBASED_YEAR).all() or (shifts < -_REBASED_YEAR).all()
    return bool(together or abs(shifts[-1]) > _REBASED)


def _as_of(
    db: sa.Connection, ledger: Ledger, latest: Vintage, inputs: Sequence[WrongInput]
) -> datetime | None:
    """Now; but a record that is being replayed moves on no further than the corrections."""
    corrected = {one.released_at: one.release_id for one in correcting_deliveries(ledger, inputs)}
    newest = max([latest.as_of, *corrected])
    if newest in corrected and newest > database.clock(db):
        raise ConflictError(
            f"release {corrected[newest]} has the right value, but is not known until "
            f"{times.label(newest)}: issue the erratum then"
        )
    return newest if latest.replayed else None
