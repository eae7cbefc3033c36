"""Checking the record: the files, the releases, the hash chain, and each vintage recomputed."""

import zlib
from collections.abc import Hashable, Iterator
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import islice
from typing import Any

import numpy as np
import sqlalchemy as sa

from conjuncture.core.errors import ConjunctureError
from conjuncture.core.series import Json, Series
from conjuncture.jobs.findings.run_checks import CheckedRun
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.progress import Progress, unwatched
from conjuncture.jobs.publishing import computation
from conjuncture.jobs.publishing.corrected_history import CorrectedHistory, RunInputs, SharedRun
from conjuncture.models.contract import Checkpoint
from conjuncture.models.lifecycle.cycle import Result
from conjuncture.store import (
    audit,
    definitions,
    estimations,
    files,
    packing,
    releases,
    rulings,
    vintages,
)
from conjuncture.store.errata import Erratum
from conjuncture.store.estimations import Estimation
from conjuncture.store.ledger import Known, Ledger, digest
from conjuncture.store.remarks import Remarks
from conjuncture.store.rulings import Verdict
from conjuncture.store.vintages import Rows, UnpublishedVintage, Vintage

TOLERANCE = 1e-8
"""Absolute, and relative for values above 1. It allows for another processor or library."""
X13_TOLERANCE = 1e-4
"""X-13's own optimiser ends at slightly different points on different processors."""

_AHEAD = ("outlook", "forecasts", "recession_within", "drivers", "quarters_ahead", "years")
"""The details that readers take as published numbers."""
_ALWAYS_SOUGHT = ("improbable", "revision")
"""The kinds of doubt that every run with remarks has looked for. An old one may lack any other."""
_DAMAGE = (ConjunctureError, ArithmeticError, LookupError, TypeError, ValueError, zlib.error)


@dataclass(frozen=True)
class Report:
    releases: int
    vintages: int
    faults: list[str]
    with_x13: list[str]
    """The indexes that had a vintage checked to `X13_TOLERANCE`."""


def verify(db: sa.Connection, only: str | None = None, progress: Progress = unwatched) -> Report:
    """Must be the first thing in its transaction, which then sees one state throughout."""
    db.execute(sa.text("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY"))
    ledger, logged, digests = Ledger(db), audit.published_hashes(db), releases.digests(db)
    faults = [f"the file {sha256} no longer has that hash" for sha256 in files.damaged(db)]
    faults += _release_faults(ledger, digests)
    defined = [
        d.index_id for d in ([definitions.get(db, only)] if only else definitions.current(db))
    ]
    count, with_x13 = 0, []
    for index_id in defined if only else sorted({*defined, *logged}):
        record = _Record(db, ledger, index_id)
        found = record.faults(logged.get(index_id, {}), progress)
        faults += (f"{index_id}, {fault}" for fault in found)
        count += len(record.published)
        with_x13 += [index_id] if record.used_x13 else []
    return Report(len(digests), count, faults, with_x13)


def _release_faults(ledger: Ledger, digests: dict[int, str]) -> Iterator[str]:
    contents: dict[int, list[Series]] = {number: [] for number in digests}
    for key in ledger.catalogue:
        try:
            for delivery in ledger.timeline(key).deliveries:
                contents[delivery.release_id].append(delivery.series)
        except _DAMAGE:
            yield f"the stored values of {key} cannot be read"
    for number, series in contents.items():
        if digest(series) != digests[number]:
            yield f"release {number}: its values are not those that were received"


class _Record:
    """The vintages of one index."""

    def __init__(self, db: sa.Connection, ledger: Ledger, index_id: str) -> None:
        self._db, self._ledger, self._index_id = db, ledger, index_id
        self.published = vintages.every(db, index_id)
        self.used_x13 = False
        self._index = cache(partial(Index.load, db, index_id))
        self._history = cache(self._new_history)

    def faults(self, logged: dict[int, str], progress: Progress) -> Iterator[str]:
        added = vintages.frozen_by_vintage(self._db, self._index_id)
        for number in sorted({*logged, *added} - {vintage.number for vintage in self.published}):
            yield f"vintage {number}: it was published, and is missing"
        previous_hash = ""
        frozen: Rows = {}
        for position, vintage in enumerate(progress(self.published, f"Verifying {self._index_id}")):
            sealed = vintages.as_sealed(self._db, vintage, added.get(vintage.number, {}))
            faults = []
            if sealed.seal(vintage.published_at) != vintage.hash:
                faults.append("its content does not match its hash")
            if vintage.previous_hash != previous_hash:
                faults.append("it does not follow from the vintage before")
            if logged.get(vintage.number) != vintage.hash:
                faults.append("its hash is not the one in the audit log")
            try:
                faults += islice(self._recomputed(position, sealed, frozen), 10)
            except _DAMAGE as error:
                faults.append(f"it cannot be recomputed: {error}")
            yield from (f"vintage {vintage.number}: {fault}" for fault in faults)
            self._advance_histories(position)
            previous_hash, frozen = vintage.hash, frozen | sealed.frozen
            frozen |= (vintage.erratum or {}).get("corrected", {})

    def _recomputed(self, position: int, sealed: UnpublishedVintage, frozen: Rows) -> Iterator[str]:
        vintage, index = self.published[position], self._index(sealed.definition)
        previous = self.published[position - 1] if position else None
        known = self._ledger.seen_by(index.definition, vintage)
        if digest(known.data.values()) != vintage.data_digest:
            yield "the stored releases no longer give the data that it was computed from"
            return
        stored = index.model.checkpoint(vintage.parameters)
        uses_x13 = any(getattr(one, "seasonal", None) == "x13" for one in index.settings.inputs())
        self.used_x13 |= uses_x13
        tolerance = X13_TOLERANCE if uses_x13 else TOLERANCE
        if vintage.erratum is None:
            fitted = estimations.get(self._db, index.id, vintage.estimation)
            run = computation.start(index, known, frozen)
            updated = computation.updated(run, fitted, previous)
            result = run.result(Checkpoint(stored.parameters, updated.state))
            recomputed = Checkpoint(updated.parameters, result.checkpoint.state)
        else:
            erratum, _, run, result = self._history(position).finish(RunInputs.of(vintage))
            recomputed = result.checkpoint
            yield from _differences(
                "erratum", vintage.erratum, erratum.model_dump(mode="json"), tolerance
            )
        yield from _differences("parameters", stored.document(), recomputed.document(), tolerance)
        yield from _result_faults(sealed, result, tolerance)
        # The oldest vintages have no remarks, but none that follows one with them lacks them.
        if vintage.remarks is not None or (previous and previous.remarks is not None):
            checked = CheckedRun(
                self._db, self._ledger, index.id, vintage.number - 1, known, run, result
            )
            yield from _remark_faults(index, vintage, checked)

    def _advance_histories(self, position: int) -> None:
        """Make this vintage's run for all later errata together, since they share most of it."""
        shared: dict[Hashable, SharedRun] = {}
        for later, vintage in enumerate(self.published):
            if vintage.erratum and later > position:
                # The error comes again, and is reported, at the erratum's own vintage.
                with suppress(*_DAMAGE):
                    self._history(later).advance(position, shared)

    def _new_history(self, position: int) -> CorrectedHistory:
        """For the erratum of that vintage, with the estimations that were stored for it."""
        erratum = Erratum.model_validate(self.published[position].erratum)

        def stored(index: Index, _: Known, wrong: Estimation, __: object) -> Estimation:
            number = erratum.refits.get(wrong.number, wrong.number)
            return estimations.get(self._db, index.id, number)

        return CorrectedHistory(self._db, self._ledger, self.published[:position], erratum, stored)


def _result_faults(sealed: UnpublishedVintage, result: Result, tolerance: float) -> Iterator[str]:
    reading = result.reading
    yield from _differences("frozen", sealed.frozen, computation.labelled(result.frozen), tolerance)
    yield from _differences(
        "provisional", sealed.provisional, computation.labelled(result.provisional), tolerance
    )
    for name in (name for name in _AHEAD if name in sealed.details):
        yield from _differences(name, sealed.details[name], reading.details.get(name), tolerance)
    start, columns = packing.unpack(sealed.revised)
    for name, values in columns.items():
        again = reading.columns[name]
        if start != reading.start or not np.allclose(values, again, tolerance, tolerance, True):
            yield f"the revised view of {name} differs from the one recomputed"


def _remark_faults(index: Index, vintage: Vintage, checked: CheckedRun) -> Iterator[str]:
    """A ruling spares a run some remarks, and the record does not say which rulings a run saw.

    So each stored remark must be one that the run makes with no rulings. And it may lack only
    those that some ruling, of any date, would have spared it.
    """

    def made_with(verdicts: dict[int, Verdict]) -> Remarks:
        ledger = copy(checked.ledger)
        ledger.verdicts = verdicts
        known = ledger.known_to(
            index.definition, vintage.as_of, vintage.last_release, set(vintage.withdrawn)
        )
        remarks = replace(checked, ledger=ledger).remarks()
        return remarks.model_copy(update={"set_aside": known.set_aside})

    stored, possible = _facts(Remarks.of(vintage.remarks)), _facts(made_with({}))
    if possible.keys() - stored.keys():
        accepted_last = sorted(
            rulings.listing(checked.db), key=lambda one: one.verdict == "accepted"
        )
        certain = made_with({one.release_id: one.verdict for one in accepted_last})
        certain.doubts = [doubt for doubt in certain.doubts if doubt.kind in _ALWAYS_SOUGHT]
        expected = stored | _facts(certain)
        possible = {name: fact for name, fact in possible.items() if name in expected}
    yield from _differences("the remark", stored, possible, TOLERANCE)


def _facts(remarks: Remarks) -> Json:
    """Each remark under a name of its own, and without its wording."""
    facts: Json = {f"on what {month} lacked": names for month, names in remarks.lacked.items()}
    for stale in remarks.stale:
        facts[f"that {stale.series} is stale"] = stale.model_dump(mode="json")
    for doubt in remarks.doubts:
        facts[f"on {doubt.subject}"] = {"kind": doubt.kind, "size": doubt.size}
    for one in remarks.set_aside:
        facts[f"that {one.series} in release {one.release} is set aside"] = True
    return facts


def _differences(place: str, stored: Any, again: Any, tolerance: float) -> Iterator[str]:
    if isinstance(stored, dict) and isinstance(again, dict):
        for key in stored | again:
            yield from _differences(f"{place} {key}", stored.get(key), again.get(key), tolerance)
    elif isinstance(stored, list) and isinstance(again, list) and len(stored) == len(again):
        for position, pair in enumerate(zip(stored, again, strict=True), 1):
            yield from _differences(f"{place} {position}", pair[0], pair[1], tolerance)
    elif stored != again and not _close(stored, again, tolerance):
        yield f"{place} is stored as {stored!r:.80}, and recomputes as {again!r:.80}"


def _close(stored: Any, again: Any, tolerance: float) -> bool:
    numbers = isinstance(stored, float) and isinstance(again, float)
    return numbers and abs(stored - again) <= tolerance * max(1.0, abs(again))
