"""What an index would have frozen had its inputs been right.

The runs are made again from the first that saw a wrong input, with each correction dated back to
the release that it corrects. The vintage that carries the erratum is the last of those runs, so
the index goes on as if the slip had never happened.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple

import numpy as np
import sqlalchemy as sa

from conjuncture.core import periods
from conjuncture.core.errors import ConflictError
from conjuncture.core.series import SeriesKey
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.publishing import computation
from conjuncture.models.lifecycle.cycle import Result, Run
from conjuncture.models.lifecycle.freeze import Row
from conjuncture.store import errata, estimations, vintages
from conjuncture.store.errata import Claim, Erratum, Link, WrongInput
from conjuncture.store.estimations import Estimation
from conjuncture.store.ledger import Known, Ledger, digest
from conjuncture.store.remarks import Remarks, SetAside
from conjuncture.store.timeline import Delivery
from conjuncture.store.vintages import Rows, Values, Vintage

_UNCHANGED = 1e-7

Refit = Callable[[Index, Known, Estimation, Estimation | None], Estimation]
"""From the right data, an estimation that used the wrong, and the one before it: its stand-in."""


class RunInputs(NamedTuple):
    """What a run is made from."""

    definition: int
    estimation: int
    as_of: datetime
    last_release: int
    withdrawn: Sequence[int]
    set_aside: Sequence[SetAside]

    @classmethod
    def of(cls, v: Vintage) -> "RunInputs":
        set_aside = Remarks.of(v.remarks).set_aside
        return cls(v.definition, v.estimation, v.as_of, v.last_release, v.withdrawn, set_aside)


@dataclass(frozen=True)
class CorrectedRun:
    erratum: Erratum
    estimation: int
    run: Run
    result: Result
    """Its frozen rows are only those that no earlier vintage froze."""


def run_corrected(
    db: sa.Connection,
    ledger: Ledger,
    published: Sequence[Vintage],
    now: RunInputs,
    claim: Claim,
    refit: Refit,
) -> CorrectedRun:
    """For a vintage that follows those `published`. Earlier errata stay in force."""
    index_id, latest = published[-1].index_id, published[-1].number
    earlier = errata.listing(db, index_id, latest)
    inputs = [wrong for notice in (*earlier, claim) for wrong in notice.inputs]
    start = next(n for n, v in enumerate(published) if any(_saw(ledger, v, i) for i in inputs))
    rerun = _Rerun(
        db, ledger, index_id, inputs, earlier, refit, published[start - 1] if start else None
    )
    for occasion in (*map(RunInputs.of, published[start:]), now):
        run, result = rerun.step(occasion)

    standing = errata.corrected(vintages.frozen(db, index_id, latest), earlier)
    last = max(standing)
    if max(rerun.frozen, default="") < last:
        raise ConflictError(
            f"without the wrong input, {last} could not freeze yet: ingest the right values first"
        )
    corrected = {
        period: row
        for period, row in rerun.frozen.items()
        if period in standing and _differs(row, standing[period])
    }
    levels = [column.name for column in run.settings.columns() if column.chained_from]
    erratum = Erratum(
        period=claim.period,
        reason=claim.reason,
        inputs=claim.inputs,
        number=len(earlier) + 1,
        corrected=corrected,
        link=_link(last, rerun.frozen[last], standing[last], levels),
        refits=rerun.refits,
    )
    fresh = [Row(periods.month(p), row) for p, row in rerun.frozen.items() if p > last]
    run = replace(run, last_frozen=Row(periods.month(last), rerun.frozen[last]))
    return CorrectedRun(erratum, rerun.estimation, run, replace(result, frozen=fresh))


class _Rerun:
    def __init__(
        self,
        db: sa.Connection,
        ledger: Ledger,
        index_id: str,
        inputs: Sequence[WrongInput],
        earlier: Sequence[Erratum],
        refit: Refit,
        before: Vintage | None,
    ) -> None:
        self._db, self._index_id, self._refit = db, index_id, refit
        self._actual, self._right = ledger, _mended(ledger, inputs)
        self._replaced = {wrong.release for wrong in inputs if wrong.withdrawn}
        self._originals = {new: old for notice in earlier for old, new in notice.refits.items()}
        self._fits: dict[int, Estimation] = {}
        self._parameters = before.parameters if before else None
        self._last: tuple[str, int] | None = None
        self.estimation = before.estimation if before else 0
        self.frozen: Rows = vintages.last_frozen(db, index_id, before.number) if before else {}

    @property
    def refits(self) -> dict[int, int]:
        return {old: new.number for old, new in self._fits.items() if new.number != old}

    def step(self, occasion: RunInputs) -> tuple[Run, Result]:
        index = Index.load(self._db, self._index_id, occasion.definition)
        known, fitted = self._known(index, occasion), self._fitted(index, occasion)
        run, state = (
            computation.start(index, known, self.frozen),
            (digest(known.data.values()), fitted.number),
        )
        # A run that only brought the correction would not have happened.
        if self._parameters is None or fitted.number != self.estimation:
            carried = self._parameters and run.model.state(self._parameters)
            checkpoint = run.start(run.model.checkpoint(fitted.parameters), carried)
        else:
            checkpoint = run.model.checkpoint(self._parameters)
            checkpoint = checkpoint if state == self._last else run.resume(checkpoint)
        result = run.result(checkpoint)
        self._parameters = result.checkpoint.document()
        self.frozen |= computation.labelled(result.frozen)
        self._last, self.estimation = state, fitted.number
        return run, result

    def _known(self, index: Index, occasion: RunInputs) -> Known:
        withdrawn = set(occasion.withdrawn) - self._replaced
        return self._right.known_to(
            index.definition, occasion.as_of, occasion.last_release, withdrawn, occasion.set_aside
        )

    def _fitted(self, index: Index, occasion: RunInputs) -> Estimation:
        number = self._originals.get(occasion.estimation, occasion.estimation)
        if number not in self._fits:
            fitted = estimations.get(self._db, index.id, number)
            right = self._known(index, occasion._replace(as_of=fitted.as_of))
            definition, withdrawn = index.definition, set(occasion.withdrawn)
            used = self._actual.known_to(
                definition, fitted.as_of, occasion.last_release, withdrawn, occasion.set_aside
            )
            if digest(used.data.values()) != digest(right.data.values()):
                fitted = self._refit(index, right, fitted, self._before(index))
            self._fits[number] = fitted
        return self._fits[number]

    def _before(self, index: Index) -> Estimation | None:
        last = estimations.get(self._db, index.id, self.estimation) if self.estimation else None
        return last if last and last.definition >= index.definition.settings_since else None


def correcting_deliveries(ledger: Ledger, inputs: Sequence[WrongInput]) -> Iterator[Delivery]:
    """The deliveries that bring the right values."""
    for wrong in inputs:
        deliveries = ledger.timeline(wrong.key).deliveries
        yield from (one for one in deliveries if one.release_id == wrong.corrected_by)


def _mended(ledger: Ledger, inputs: Sequence[WrongInput]) -> Ledger:
    lines: dict[SeriesKey, list[Delivery]] = {}
    for wrong in _in_force(inputs):
        line = lines.get(wrong.key, ledger.timeline(wrong.key).deliveries)
        lines[wrong.key] = _with_correction(line, wrong)
    return ledger.rewritten(lines)


def _in_force(inputs: Sequence[WrongInput]) -> Iterator[WrongInput]:
    """A correction that proved wrong gives way to its own, from the date of the first slip."""
    withdrawn = {(wrong.key, wrong.release) for wrong in inputs if wrong.withdrawn}
    slips: dict[tuple[SeriesKey, int | None], WrongInput] = {}
    for wrong in inputs:
        void = (wrong.key, wrong.corrected_by) in withdrawn
        mend = wrong.model_copy(update={"corrected_by": None}) if void else wrong
        yield mend
        if first := slips.get((wrong.key, wrong.release)):
            back = {"release": first.release, "periods": first.periods or mend.periods}
            yield mend.model_copy(update=back | {"withdrawn": False})
        slips[wrong.key, wrong.corrected_by] = first or wrong


def _with_correction(deliveries: Sequence[Delivery], wrong: WrongInput) -> list[Delivery]:
    """The right values follow each delivery from the wrong one up to the one that brought them."""
    right = next((d.series for d in deliveries if d.release_id == wrong.corrected_by), None)
    if right and wrong.periods:
        meant = np.isin(
            range(right.start, right.stop), [periods.parse(p)[0] for p in wrong.periods]
        )
        right = replace(right, values=np.where(meant, right.values, np.nan))
    mended, lasting, reached = [], False, 0
    for delivery in deliveries:
        faulty = delivery.release_id == wrong.release
        lasting = (lasting or faulty) and delivery.release_id != wrong.corrected_by
        reached = max(reached, delivery.series.stop)
        if not (faulty and wrong.withdrawn):
            mended.append(delivery)
        # No period comes sooner than it did.
        if right and lasting and len((values := right.through(reached - 1)).values):
            mended.append(Delivery(delivery.release_id, delivery.released_at, values))
    return mended


def _saw(ledger: Ledger, vintage: Vintage, wrong: WrongInput) -> bool:
    seen = ledger.timeline(wrong.key).until(vintage.as_of)
    return wrong.release <= vintage.last_release and any(
        d.release_id == wrong.release for d in seen
    )


def _differs(row: Values, other: Values) -> bool:
    def alike(a: float | None, b: float | None) -> bool:
        if a is None or b is None:
            return a is b
        return math.isclose(a, b, rel_tol=_UNCHANGED, abs_tol=_UNCHANGED)

    return not all(alike(value, other.get(name)) for name, value in row.items())


def _link(last: str, right: Values, standing: Values, levels: Sequence[str]) -> Link:
    pairs = {name: (right.get(name), standing.get(name)) for name in levels}
    factors = {name: new / old for name, (new, old) in pairs.items() if new and old}
    return Link(period=periods.label(periods.month(last) + 1), factors=factors)
