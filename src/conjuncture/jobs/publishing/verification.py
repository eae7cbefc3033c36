"""Checking the record: the files, the releases, the hash chain, and each vintage recomputed."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import sqlalchemy as sa

from conjuncture.core.errors import ConjunctureError
from conjuncture.core.series import Series
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.progress import Progress, unwatched
from conjuncture.jobs.publishing import computation
from conjuncture.jobs.publishing.corrected_history import CorrectedRun, RunInputs, run_corrected
from conjuncture.models.contract import Checkpoint
from conjuncture.store import audit, definitions, estimations, files, packing, releases, vintages
from conjuncture.store.errata import Erratum
from conjuncture.store.estimations import Estimation
from conjuncture.store.ledger import Known, Ledger, digest
from conjuncture.store.vintages import Rows, UnpublishedVintage, Vintage

TOLERANCE = 1e-8
"""Absolute, and relative for values above 1. It allows for another processor or library."""

_AHEAD = ("outlook", "forecasts", "recession_within", "drivers")
"""The details that readers take as published numbers."""
_DAMAGE = (ConjunctureError, ArithmeticError, LookupError, TypeError, ValueError, zlib.error)


@dataclass(frozen=True)
class Verdict:
    releases: int
    vintages: int
    faults: list[str]


def verify(db: sa.Connection, only: str | None = None, progress: Progress = unwatched) -> Verdict:
    """Must be the first thing in its transaction, which then sees one state throughout."""
    db.execute(sa.text("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY"))
    ledger, logged, digests = Ledger(db), audit.published_hashes(db), releases.digests(db)
    faults = [f"the file {sha256} no longer has that hash" for sha256 in files.damaged(db)]
    faults += _release_faults(ledger, digests)
    defined = [
        d.index_id for d in ([definitions.get(db, only)] if only else definitions.current(db))
    ]
    count = 0
    for index_id in defined if only else sorted({*defined, *logged}):
        published = vintages.every(db, index_id)
        found = _index_faults(db, ledger, index_id, published, logged.get(index_id, {}), progress)
        faults += (f"{index_id}, {fault}" for fault in found)
        count += len(published)
    return Verdict(len(digests), count, faults)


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


def _index_faults(
    db: sa.Connection,
    ledger: Ledger,
    index_id: str,
    published: list[Vintage],
    logged: dict[int, str],
    progress: Progress,
) -> Iterator[str]:
    added = vintages.frozen_by_vintage(db, index_id)
    for number in sorted({*logged, *added} - {vintage.number for vintage in published}):
        yield f"vintage {number}: it was published, and is missing"
    previous = None
    frozen: Rows = {}
    for position, vintage in enumerate(progress(published, f"Verifying {index_id}")):
        unpublished, faults = vintages.as_sealed(db, vintage, added.get(vintage.number, {})), []
        if unpublished.seal(vintage.published_at) != vintage.hash:
            faults.append("its content does not match its hash")
        if vintage.previous_hash != (previous.hash if previous else ""):
            faults.append("it does not follow from the vintage before")
        if logged.get(vintage.number) != vintage.hash:
            faults.append("its hash is not the one in the audit log")
        try:
            faults += _recomputed(db, ledger, vintage, unpublished, published[:position], frozen)
        except _DAMAGE as error:
            faults.append(f"it cannot be recomputed: {error}")
        yield from (f"vintage {vintage.number}: {fault}" for fault in faults)
        previous, frozen = vintage, frozen | unpublished.frozen
        frozen |= (vintage.erratum or {}).get("corrected", {})


def _recomputed(
    db: sa.Connection,
    ledger: Ledger,
    vintage: Vintage,
    unpublished: UnpublishedVintage,
    earlier: list[Vintage],
    frozen: Rows,
) -> list[str]:
    index = Index.load(db, vintage.index_id, vintage.definition)
    known = computation.seen_by(ledger, index, vintage)
    if digest(known.data.values()) != vintage.data_digest:
        return ["the stored releases no longer give the data that it was computed from"]
    faults: list[str] = []
    stored = index.model.checkpoint(vintage.parameters)
    if vintage.erratum is None:
        fitted = estimations.get(db, index.id, vintage.estimation)
        run = computation.start(index, known, frozen)
        updated = computation.updated(run, fitted, earlier[-1] if earlier else None)
        result = run.result(Checkpoint(stored.parameters, updated.state))
        recomputed = Checkpoint(updated.parameters, result.checkpoint.state)
    else:
        restated = _restated(db, ledger, vintage, earlier)
        result, recomputed = restated.result, restated.result.checkpoint
        faults += _differences("erratum", vintage.erratum, restated.erratum.model_dump(mode="json"))
    reading = result.reading
    fresh, provisional = map(computation.labelled, (result.frozen, result.provisional))
    faults += [
        *_differences("parameters", stored.document(), recomputed.document()),
        *_differences("frozen", unpublished.frozen, fresh),
        *_differences("provisional", unpublished.provisional, provisional),
    ]
    for name in (name for name in _AHEAD if name in vintage.details):
        faults += _differences(name, vintage.details[name], reading.details.get(name))
    start, columns = packing.unpack(unpublished.revised)
    for name, values in columns.items():
        again = reading.columns[name]
        if start != reading.start or not np.allclose(values, again, TOLERANCE, TOLERANCE, True):
            faults.append(f"the revised view of {name} differs from the one recomputed")
    return faults[:10]


def _restated(
    db: sa.Connection, ledger: Ledger, vintage: Vintage, earlier: list[Vintage]
) -> CorrectedRun:
    """With the estimations that were made again for the erratum, as they are stored."""
    erratum = Erratum.model_validate(vintage.erratum)

    def stored(index: Index, _: Known, wrong: Estimation, __: Estimation | None) -> Estimation:
        return estimations.get(db, index.id, erratum.refits.get(wrong.number, wrong.number))

    originals = {new: old for old, new in erratum.refits.items()}
    original = originals.get(vintage.estimation, vintage.estimation)
    now = RunInputs.of(vintage)._replace(estimation=original)
    return run_corrected(db, ledger, earlier, now, erratum, stored)


def _differences(place: str, stored: Any, again: Any) -> Iterator[str]:
    if isinstance(stored, dict) and isinstance(again, dict):
        for key in stored | again:
            yield from _differences(f"{place} {key}", stored.get(key), again.get(key))
    elif isinstance(stored, list) and isinstance(again, list) and len(stored) == len(again):
        for position, pair in enumerate(zip(stored, again, strict=True), 1):
            yield from _differences(f"{place} {position}", *pair)
    elif stored != again and not _close(stored, again):
        yield f"{place} is stored as {stored!r:.80}, and recomputes as {again!r:.80}"


def _close(stored: Any, again: Any) -> bool:
    numbers = isinstance(stored, float) and isinstance(again, float)
    return numbers and abs(stored - again) <= TOLERANCE * max(1.0, abs(again))
