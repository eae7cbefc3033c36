"""Which series become components, which lead, and why each of the others is left out."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from statistics import median_high

import numpy as np

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.core.series import Dataset, SeriesKey, missing
from conjuncture.models.selection import measures
from conjuncture.models.selection.proposal import leads, omissions, prices
from conjuncture.models.selection.proposal.candidates import OVERLAP, Candidate, plain
from conjuncture.models.selection.proposal.omissions import Omission
from conjuncture.models.selection.proposal.reference import Reference
from conjuncture.models.tools.preparation.component import Component

_MOST_COMPONENTS = 6
_STOPPED = 12
"""Months behind the typical series."""
_DRIFTS = 0.1
_AS_GOOD = 0.88
_LEAST_OVERLAP, _SAME = 12, 0.9
_SURVEY_AGREEMENT = 0.4
_WHY_A_SURVEY = (
    "It behaves as a survey and comes before most components, so it gives earlier news of the "
    "running quarter. The newest month may rest on it alone."
)


@dataclass(frozen=True)
class Choice:
    component: Component
    reason: str


@dataclass(frozen=True)
class Selection:
    anchor: str | None
    components: list[Choice]
    leading: list[Choice]
    left_out: list[Omission]
    seasonal: list[str]
    """The components that the index will adjust."""


@dataclass
class _Pool:
    """The candidates that are still open, and the reasons for those that are not."""

    open: list[Candidate] = field(default_factory=list)
    left_out: list[Omission] = field(default_factory=list)

    def leave(self, test: Callable[[Candidate], Omission | None]) -> list[Candidate]:
        """Gives those that the test put out."""
        verdicts = {one: test(one) for one in self.open}
        self.open = [one for one, verdict in verdicts.items() if verdict is None]
        self.left_out += filter(None, verdicts.values())
        return [one for one, verdict in verdicts.items() if verdict]

    def require_two(self, count: int) -> None:
        if count < 2:
            reasons = "".join(f" {one.series}: {one.reason}." for one in self.left_out[-12:])
            raise InputError(
                f"an index needs two monthly series that move with the economy, and {count} can "
                f"serve: ingest more, or write the definition yourself.{reasons}"
            )


@dataclass(frozen=True)
class _Round:
    chosen: list[Candidate]
    spare: list[Candidate]
    """Those that may yet lead."""
    early: list[Candidate]
    left_out: list[Omission]


def select(data: Dataset, anchor: str | None) -> Selection:
    """Raises InputError unless two series can be components."""
    key = None if anchor is None else SeriesKey(anchor, "quarterly")
    if key is not None and key not in data:
        raise missing(key, data)
    pool = _admitted(data, key)
    if key is not None:
        reference = Reference.anchored(data[key], pool.open[0].months)
    else:
        # The common move of all series leans to whichever kind is most numerous.
        counted = list(filter(_seems_counted, pool.open))
        rough = Reference.common(counted if len(counted) > 1 else pool.open)
        reference = Reference.common(_round(pool, rough, data).chosen)
    found = _round(pool, reference, data)
    components = [_component(candidate, reference) for candidate in found.chosen]
    if key is not None and (survey := _survey(found, reference)):
        # A survey is no volume, so its percent change must not count in the components' average.
        survey = survey.revised(data, transform="difference", deflator=None)
        choice = _component(survey, reference)
        components.append(replace(choice, reason=f"{choice.reason} {_WHY_A_SURVEY}"))
        found = replace(found, chosen=[*found.chosen, survey])
    leading = [_leading(lead) for lead in leads.choose(found.spare, reference)]
    used = {key.name for one in components + leading for key in one.component.need().sources}
    return Selection(
        anchor,
        components,
        leading,
        [one for one in found.left_out if one.series not in used or one.cause == "quarterly"],
        [one.name for one in found.chosen if one.seasonal],
    )


def _seems_counted(candidate: Candidate) -> bool:
    """Counts of activity have errors that the next month undoes. Opinions and prices drift on."""
    drifts = measures.persistence(candidate.monthly, 1) > _DRIFTS
    return not (drifts or candidate.is_balance or prices.rises_steadily(candidate))


def _admitted(data: Dataset, anchor: SeriesKey | None) -> _Pool:
    """The monthly series that are long enough and still running."""
    pool = _Pool()
    monthly = [series for key, series in data.items() if key.frequency == "monthly"]
    first = min((series.start for series in monthly), default=0)
    stop = max((series.stop for series in monthly), default=0)
    months = range(first - first % 3, stop + -stop % 3)
    for key in sorted(data.keys() - {anchor}):
        if key.frequency == "quarterly":
            reason = 'quarterly. It can be the anchor, or a component with frequency = "quarterly"'
            pool.left_out.append(Omission(key.name, "quarterly", reason))
        elif anchor and key.name == anchor.name:
            pool.left_out.append(Omission(key.name, "duplicate", "it has the anchor's name"))
        else:
            try:
                pool.open.append(Candidate.of(plain(data[key]), data, months))
            except InputError as error:
                pool.left_out.append(Omission(key.name, "unusable", str(error)))
    edge = median_high([one.span.stop for one in pool.open] or [0])
    stopped = [one for one in pool.open if one.span.stop < edge - _STOPPED]
    pool.open = [one if one in stopped else _spliced(one, stopped, data) for one in pool.open]
    pool.leave(lambda one: omissions.unfit(one, one in stopped))
    pool.require_two(len(pool.open))
    return pool


def _spliced(later: Candidate, stopped: Iterable[Candidate], data: Dataset) -> Candidate:
    """Carried back by a series that has stopped, if they moved as one while both ran."""
    earlier = [
        one
        for one in stopped
        if one.span.start < later.span.start
        and one.component.transform == later.component.transform
        and measures.shared(one.changes, later.changes) >= _LEAST_OVERLAP
        and _moves_as_one(one, later, data)
    ]
    if not earlier:
        return later
    return later.revised(data, splice=(max(earlier, key=lambda one: one.count).name,))


def _moves_as_one(first: Candidate, second: Candidate, data: Dataset) -> bool:
    """Judged as released, because a short series has not been seasonally adjusted."""
    raw = (one.revised(data, seasonal="none").monthly for one in (first, second))
    return measures.correlation(*raw) > _SAME


def _round(admitted: _Pool, reference: Reference, data: Dataset) -> _Round:
    pool = _Pool(list(admitted.open), list(admitted.left_out))
    pool.leave(partial(omissions.apart, reference=reference))
    if price := prices.general_level(pool.leave(partial(omissions.price, reference=reference))):
        pool.open = [prices.in_real_terms(one, price, reference, data) for one in pool.open]
    spare = pool.leave(partial(omissions.unrelated, reference=reference))
    early = pool.leave(partial(omissions.early, reference=reference))
    spare += pool.leave(partial(omissions.market, reference=reference))
    chosen = _pick(pool, reference, _MOST_COMPONENTS)
    spare += pool.leave(partial(omissions.weaker, reference=reference))
    if len(chosen) < 2:
        chosen += _pick(_Pool(early), reference, 2 - len(chosen))
    pool.require_two(len(chosen))
    early = [one for one in early if one not in chosen]
    return _Round(chosen, early + spare, early, pool.left_out)


def _survey(found: _Round, reference: Reference) -> Candidate | None:
    """The timeliest series that behaves as a survey, if it is ahead of most components.

    One is enough, since surveys are much alike, and among equals it is the broadest. Its change
    enters, which foretold the running quarter better than its level did.
    """
    edge = median_high([one.span.stop for one in found.chosen])
    surveys = [
        one
        for one in found.early
        if one.span.stop > edge and reference.agreement(one) >= _SURVEY_AGREEMENT
        if not one.trends and not omissions.market(one, reference)
    ]
    return max(surveys, key=lambda one: (one.span.stop, _breadth(one, surveys)), default=None)


def _pick(pool: _Pool, reference: Reference, most: int) -> list[Candidate]:
    """The best, then the best that does not repeat it, and so on."""
    longest = max(map(reference.quarters, pool.open), default=1)
    merit = {
        one: abs(reference.agreement(one)) * (reference.quarters(one) / longest) ** 0.25
        for one in pool.open
    }
    chosen: list[Candidate] = []
    while pool.open and len(chosen) < most:
        best = max(pool.open, key=merit.__getitem__)
        family = [one for one in pool.open if one.likeness(best) > OVERLAP]
        rivals = [one for one in family if merit[one] > _AS_GOOD * merit[best]]
        chosen.append(max([best, *rivals], key=partial(_breadth, family=family)))
        pool.open.remove(chosen[-1])
        pool.leave(partial(omissions.repeated, chosen=chosen[-1]))
    return chosen


def _breadth(candidate: Candidate, family: list[Candidate]) -> float:
    """Of overlapping series, the total is the one most like all the others. Length counts too."""
    return round(sum(map(candidate.likeness, family)) * float(np.sqrt(candidate.count)), 6)


def _component(candidate: Candidate, reference: Reference) -> Choice:
    component, falls = candidate.component, reference.agreement(candidate) < 0
    since = periods.label(candidate.span[0])
    reasons = [f"From {since}, {omissions.agreeing(candidate, reference)}."]
    if falls:
        reasons.append("It rises in downturns.")
    if component.deflator:
        reasons.append("It moves with inflation, so it is taken to be at current prices.")
    if component.splice:
        reasons.append("An earlier series moved as one with it, and carries it back.")
    return Choice(component.model_copy(update={"invert": falls}), " ".join(reasons))


def _leading(lead: leads.Lead) -> Choice:
    months = f"{3 * lead.quarters - 5} to {3 * lead.quarters} months on"
    reason = f"It correlates {lead.correlation:.2f} with growth {months}, given growth so far."
    return Choice(lead.component, reason)
