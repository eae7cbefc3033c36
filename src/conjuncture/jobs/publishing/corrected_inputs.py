"""The releases as they would have been: each correction dated back to the release it corrects."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from conjuncture.core import periods
from conjuncture.core.series import SeriesKey
from conjuncture.store.errata import WrongInput
from conjuncture.store.ledger import Ledger
from conjuncture.store.timeline import Delivery
from conjuncture.store.vintages import Vintage


def correcting_deliveries(ledger: Ledger, inputs: Sequence[WrongInput]) -> Iterator[Delivery]:
    """The deliveries that bring the right values."""
    for wrong in inputs:
        deliveries = ledger.timeline(wrong.key).deliveries
        yield from (one for one in deliveries if one.release_id == wrong.corrected_by)


def corrected_ledger(
    ledger: Ledger, keys: Iterable[SeriesKey], inputs: Sequence[WrongInput]
) -> Ledger:
    """It shares the values of `keys` with `ledger`, and loads any other series anew."""
    lines = {key: ledger.timeline(key).deliveries for key in keys}
    for wrong in _in_force(inputs):
        line = lines.get(wrong.key, ledger.timeline(wrong.key).deliveries)
        lines[wrong.key] = _with_correction(line, wrong)
    return ledger.rewritten(lines)


def first_to_see(ledger: Ledger, published: Sequence[Vintage], inputs: Sequence[WrongInput]) -> int:
    """The position of the first vintage that any of the inputs had reached."""
    slips = [
        (one.release_id, one.released_at)
        for wrong in inputs
        for one in ledger.timeline(wrong.key).deliveries
        if one.release_id == wrong.release
    ]
    return min(
        position
        for position, vintage in enumerate(published)
        if any(number <= vintage.last_release and at <= vintage.as_of for number, at in slips)
    )


def _in_force(inputs: Sequence[WrongInput]) -> Iterator[WrongInput]:
    """A correction that proved wrong gives way to its own, from the date of the first slip."""
    withdrawn = {(wrong.key, wrong.release) for wrong in inputs if wrong.withdrawn}
    slips: dict[tuple[SeriesKey, int | None], WrongInput] = {}
    for wrong in inputs:
        void = (wrong.key, wrong.corrected_by) in withdrawn
        correction = wrong.model_copy(update={"corrected_by": None}) if void else wrong
        yield correction
        if first := slips.get((wrong.key, wrong.release)):
            back = {"release": first.release, "periods": first.periods or correction.periods}
            yield correction.model_copy(update=back | {"withdrawn": False})
        slips[wrong.key, wrong.corrected_by] = first or wrong


def _with_correction(deliveries: Sequence[Delivery], wrong: WrongInput) -> list[Delivery]:
    """The right values follow each delivery from the wrong one up to the one that brought them."""
    right = next((d.series for d in deliveries if d.release_id == wrong.corrected_by), None)
    if right and wrong.periods:
        meant = np.isin(
            range(right.start, right.stop), [periods.parse(p)[0] for p in wrong.periods]
        )
        right = replace(right, values=np.where(meant, right.values, np.nan))
    corrected, lasting, reached = [], False, 0
    for delivery in deliveries:
        faulty = delivery.release_id == wrong.release
        lasting = (lasting or faulty) and delivery.release_id != wrong.corrected_by
        reached = max(reached, delivery.series.stop)
        if not (faulty and wrong.withdrawn):
            corrected.append(delivery)
        # No period comes sooner than it did.
        if right and lasting and len((values := right.through(reached - 1)).values):
            corrected.append(Delivery(delivery.release_id, delivery.released_at, values))
    return corrected
