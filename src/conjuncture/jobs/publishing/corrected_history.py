"""What an index would have frozen had its inputs been right.

The runs are made again from the first that saw a wrong input. The vintage that carries the erratum
is the last of those runs, so the index goes on as if the slip had never happened.
"""

import math
from collections.abc import Callable, Hashable, Sequence, Set
from dataclasses import replace
from datetime import datetime
from functools import cache, cached_property, partial
from typing import NamedTuple

import sqlalchemy as sa
from pydantic_core import to_json

from conjuncture.core import documents, periods
from conjuncture.core.errors import ConflictError
from conjuncture.core.series import Json
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.publishing import computation
from conjuncture.jobs.publishing.corrected_inputs import corrected_ledger, first_to_see
from conjuncture.models.contract import AnyModel, Row
from conjuncture.models.lifecycle.cycle import Result, Run
from conjuncture.store import errata, estimations, vintages
from conjuncture.store.errata import Claim, Erratum, Link
from conjuncture.store.estimations import Estimation
from conjuncture.store.ledger import Known, Ledger, digest
from conjuncture.store.remarks import Remarks, SetAside
from conjuncture.store.vintages import Rows, Values, Vintage

_UNCHANGED = 1e-7

Refit = Callable[[Index, Known, Estimation, Estimation | None], Estimation]
"""From the right data, an estimation that used the wrong, and the one before: its replacement."""


class RunInputs(NamedTuple):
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

    def known(self, ledger: Ledger, index: Index, restored: Set[int] = frozenset()) -> Known:
        withdrawn = set(self.withdrawn) - restored
        return ledger.known_to(
            index.definition, self.as_of, self.last_release, withdrawn, self.set_aside
        )


class CorrectedRun(NamedTuple):
    erratum: Erratum
    estimation: int
    run: Run
    result: Result
    """Its frozen rows are only those that no earlier vintage froze."""


class SharedRun(Run):
    """One vintage's run, for all the histories that have its data and have frozen as far."""

    @cached_property
    def model(self) -> AnyModel:
        return super().model.for_fixed_data()

    @cached_property
    def _results(self) -> dict[bytes, Result]:
        return {}

    def after(self, last: Json, estimated: Json | None, update: bool) -> Result:
        """After a run with the parameters `last`, and on a new estimation if one is given."""
        state = self.model.state(last) if last and estimated else None
        # A new estimation replaces the last parameters, so histories that differ in them agree.
        before = (state and documents.to_json(state)) if estimated else last
        if (key := to_json([before, estimated, update])) not in self._results:
            if estimated:
                checkpoint = self.start(self.model.checkpoint(estimated), state)
            elif update:
                checkpoint = self.resume(self.model.checkpoint(last))
            else:
                checkpoint = self.model.checkpoint(last)
            self._results[key] = self.result(checkpoint)
        return self._results[key]


class CorrectedHistory:
    """The `published` runs, made again for the erratum of `claim`. Earlier errata stay in force."""

    def __init__(
        self,
        db: sa.Connection,
        ledger: Ledger,
        published: Sequence[Vintage],
        claim: Claim,
        refit: Refit,
    ) -> None:
        self._db, self._published, self._claim, self._refit = db, published, claim, refit
        latest = published[-1]
        self._index = cache(partial(Index.load, db, latest.index_id))
        notices = [*self._earlier_errata(), claim]
        inputs = [wrong for notice in notices for wrong in notice.inputs]
        keys = self._index(latest.definition).definition.keys()
        self._actual, self._right = ledger, corrected_ledger(ledger, keys, inputs)
        self._replaced = {wrong.release for wrong in inputs if wrong.withdrawn}
        refits = (notice.refits for notice in notices if isinstance(notice, Erratum))
        self._originals = {new: old for pairs in refits for old, new in pairs.items()}
        self._fits: dict[int, Estimation] = {}

        self._position = first_to_see(ledger, published, inputs)
        self._data: tuple[str, Hashable] | None = None
        self._estimation: Estimation | None = None
        self._parameters: Json = {}
        self._frozen: Rows = {}
        if self._position:
            before = published[self._position - 1]
            self._estimation = estimations.get(db, before.index_id, before.estimation)
            self._parameters = before.parameters
            self._frozen = vintages.last_frozen(db, before.index_id, before.number)

    def advance(self, position: int, shared: dict[Hashable, SharedRun]) -> None:
        """Make the run of the vintage at that position, if it is this history's next.

        Histories that are given the same `shared` make a run that they have in common only once.
        """
        if position == self._position:
            self._step(RunInputs.of(self._published[position]), shared)
            self._position += 1

    def finish(self, now: RunInputs) -> CorrectedRun:
        """Make the runs that are left, and then that of the vintage that carries the erratum."""
        for inputs in (*map(RunInputs.of, self._published[self._position :]), now):
            self._step(inputs, {})
        latest, earlier, right = self._published[-1], self._earlier_errata(), self._frozen
        standing = errata.corrected(
            vintages.frozen(self._db, latest.index_id, latest.number), earlier
        )
        last = max(standing)
        if max(right, default="") < last:
            raise ConflictError(
                f"without the wrong input, {last} could not freeze yet: ingest the right values "
                "first"
            )
        levels = [column.name for column in self._run.settings.columns() if column.chained_from]
        erratum = Erratum(
            period=self._claim.period,
            reason=self._claim.reason,
            inputs=self._claim.inputs,
            number=len(earlier) + 1,
            corrected={p: row for p, row in right.items() if _differs(row, standing.get(p, row))},
            link=_link(last, right[last], standing[last], levels),
            refits={old: new.number for old, new in self._fits.items() if new.number != old},
        )
        run = replace(self._run, frozen=[Row(periods.month(last), right[last])])
        fresh = [Row(periods.month(p), row) for p, row in right.items() if p > last]
        result = replace(self._result, frozen=fresh)
        return CorrectedRun(erratum, self._fitted(now).number, run, result)

    def _earlier_errata(self) -> list[Erratum]:
        return [Erratum.model_validate(v.erratum) for v in self._published if v.erratum]

    def _step(self, inputs: RunInputs, shared: dict[Hashable, SharedRun]) -> None:
        index = self._index(inputs.definition)
        known, fitted = inputs.known(self._right, index, self._replaced), self._fitted(inputs)
        values = digest(known.data.values())
        data = (values, (inputs.definition, *map(tuple, known.arrivals.values())))
        renewed = self._estimation is None or self._estimation.number != fitted.number
        if data == self._data and not renewed:
            return
        # A run that only brought the correction would not have happened, so it updates nothing.
        update = self._data is None or self._data[0] != values
        run = computation.start(index, known, self._frozen)
        edge = run.last_frozen
        own = SharedRun(run.settings, run.data, run.arrivals, run.frozen)
        # The open months of an index that waits for its anchor depend on the last frozen growth.
        last_two = run.frozen[-2:]
        joined = run.settings.awaited_anchor() and tuple(r.values["growth"] for r in last_two)
        common = shared.setdefault((data, edge and edge.period, joined), own)
        result = common.after(self._parameters, fitted.parameters if renewed else None, update)
        # Each history chains the levels from its own last frozen month.
        rows, count = run.open_rows(result.reading), len(result.frozen)
        self._frozen |= computation.labelled(rows[:count])
        self._run, self._result = run, replace(result, provisional=rows[count:])
        self._data, self._estimation = data, fitted
        self._parameters = result.checkpoint.document()

    def _fitted(self, inputs: RunInputs) -> Estimation:
        """The run's estimation, or its replacement if it was made from a wrong input."""
        number = self._originals.get(inputs.estimation, inputs.estimation)
        if number not in self._fits:
            index, before = self._index(inputs.definition), self._estimation
            fitted = estimations.get(self._db, index.id, number)
            then = inputs._replace(as_of=fitted.as_of)
            used = then.known(self._actual, index)
            right = then.known(self._right, index, self._replaced)
            if digest(used.data.values()) != digest(right.data.values()):
                usable = before and before.definition >= index.definition.settings_since
                fitted = self._refit(index, right, fitted, before if usable else None)
            self._fits[number] = fitted
        return self._fits[number]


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
