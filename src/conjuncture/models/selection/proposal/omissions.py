"""The reasons for leaving a series out. Each test gives one, or None."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from conjuncture.core import periods
from conjuncture.models.selection import measures
from conjuncture.models.selection.proposal import prices
from conjuncture.models.selection.proposal.candidates import OVERLAP, Candidate
from conjuncture.models.selection.proposal.reference import LEAST_QUARTERS, Reference
from conjuncture.models.tools.arrays import ahead, summed

Cause = Literal[
    "quarterly",
    "unusable",
    "too short",
    "stopped",
    "price",
    "unrelated",
    "early",
    "duplicate",
    "part",
    "weaker",
]

_DUPLICATE = 0.95
_LEAST_MONTHS = 48
_RELATED, _RELATED_T = 0.2, 2.0
_IN_STEP, _FORETELLS = 0.2, 0.55
_CYCLE = 10
"""Quarters on either side."""
_WALK, _CLOSE = 0.12, 0.5


@dataclass(frozen=True)
class Omission:
    series: str
    cause: Cause
    reason: str


def unfit(candidate: Candidate, stopped: bool) -> Omission | None:
    name = candidate.name
    if candidate.count < _LEAST_MONTHS:
        reason = f"too short, with {candidate.count} usable months of the {_LEAST_MONTHS} needed"
        return Omission(name, "too short", reason)
    if np.isnan(candidate.monthly).all():
        return Omission(name, "unusable", "constant, or growing at a constant rate")
    if stopped:
        return Omission(name, "stopped", f"stopped in {periods.label(candidate.span[-1])}")
    return None


def apart(candidate: Candidate, reference: Reference) -> Omission | None:
    if (quarters := reference.quarters(candidate)) >= LEAST_QUARTERS:
        return None
    reason = f"too short, sharing {quarters} quarters with {reference.name}"
    return Omission(candidate.name, "too short", reason)


def price(candidate: Candidate, reference: Reference) -> Omission | None:
    if not prices.is_price(candidate, reference):
        return None
    reason = "a price or a sum of money, for it rises steadily through downturns"
    return Omission(candidate.name, "price", reason)


def unrelated(candidate: Candidate, reference: Reference) -> Omission | None:
    least = max(_RELATED, _RELATED_T / np.sqrt(reference.quarters(candidate)))
    if abs(reference.agreement(candidate)) >= least:
        return None
    return Omission(candidate.name, "unrelated", f"unrelated, {agreeing(candidate, reference)}")


def early(candidate: Candidate, reference: Reference) -> Omission | None:
    """Over a cycle, a volume is no higher amid fast growth than amid slow. An opinion is."""
    if not candidate.component.differenced:
        return None
    around = ahead(summed(reference.against(candidate), 2), 1)
    level = measures.scores(measures.swings(candidate.quarter_means, _CYCLE))
    found = measures.correlation(level, measures.swings(around, _CYCLE))
    foretold = measures.correlation(level, measures.swings(ahead(around, 2), _CYCLE))
    agreement = reference.agreement(candidate)
    if found * np.sign(agreement) > max(_IN_STEP, abs(agreement) / 2):
        reason = f"it turns before activity, as a survey does (level and growth: {found:.2f})"
    elif abs(foretold) > max(_FORETELLS, 1.5 * abs(agreement)):
        reason = f"it turns well before activity (level and later growth: {foretold:.2f})"
    elif candidate.is_balance:
        reason = "a balance, as from a survey, for it stays long above or below zero"
    else:
        return None
    return Omission(candidate.name, "early", reason)


def market(candidate: Candidate, reference: Reference) -> Omission | None:
    """The changes in a random walk's monthly mean correlate 0.25 at one month, and then 0."""
    first, *later = (measures.persistence(candidate.monthly, lag) for lag in range(1, 5))
    walks = first > _WALK and np.mean(later) < first / 2
    if not (walks and 0 < reference.agreement(candidate) < _CLOSE):
        return None
    return Omission(candidate.name, "price", "a market price or rate, for it is a random walk")


def repeated(candidate: Candidate, chosen: Candidate) -> Omission | None:
    likeness = candidate.likeness(chosen)
    evidence = f"their noise correlates {likeness:.2f}"
    if likeness > _DUPLICATE:
        return Omission(candidate.name, "duplicate", f"a duplicate of {chosen.name} ({evidence})")
    if likeness > OVERLAP:
        reason = f"a part of {chosen.name}, or overlapping it ({evidence})"
        return Omission(candidate.name, "part", reason)
    return None


def weaker(candidate: Candidate, reference: Reference) -> Omission:
    reason = f"weaker than those chosen, {agreeing(candidate, reference)}"
    return Omission(candidate.name, "weaker", reason)


def agreeing(candidate: Candidate, reference: Reference) -> str:
    return f"correlating {reference.agreement(candidate):z.2f} with {reference.name}"
