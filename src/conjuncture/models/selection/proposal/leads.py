"""The series that say something about the coming year which activity itself does not."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.selection import measures
from conjuncture.models.selection.proposal.candidates import Candidate
from conjuncture.models.selection.proposal.reference import Reference
from conjuncture.models.tools.arrays import ahead, summed
from conjuncture.models.tools.preparation.component import Component

_MOST = 4
_HALF_YEARS = (2, 4)
"""Quarters to the end of each half of the coming year."""
_LEAST, _LEAST_T = 0.2, 2.7
_ALIKE = 0.6


@dataclass(frozen=True, eq=False)
class Lead:
    component: Component
    correlation: float
    """With growth in a half-year to come, given growth so far."""
    quarters: int
    """To the end of that half-year."""
    path: Floats


def choose(candidates: Sequence[Candidate], reference: Reference) -> list[Lead]:
    """The strongest first, passing over any that moves like one before it."""
    found = [lead for candidate in candidates for lead in _leads(candidate, reference)]
    chosen: dict[str, Lead] = {}
    for lead in sorted(found, key=lambda lead: -abs(lead.correlation)):
        alike = (abs(measures.correlation(lead.path, o.path)) > _ALIKE for o in chosen.values())
        if len(chosen) < _MOST and not any(alike):
            chosen.setdefault(lead.component.series, lead)
    return list(chosen.values())


def _leads(candidate: Candidate, reference: Reference) -> Iterator[Lead]:
    growth, component = reference.against(candidate), candidate.component
    known = (growth, summed(growth, 4), measures.clock(growth))
    recent = measures.scores(summed(candidate.changes, 6)[2::3])
    forms = [(component, recent)]
    # A volume's level foretells a fall only with hindsight of its trend. A spread's does at once.
    if component.transform == "difference" and not candidate.trends:
        as_it_is = component.model_copy(update={"transform": "rate"})
        forms.append((as_it_is, measures.scores(candidate.quarter_means)))
    for form, path in forms:
        for quarters in _HALF_YEARS:
            coming = ahead(summed(growth, 2), quarters)
            found = measures.correlation(path, coming, *known)
            # Neighbouring half-years overlap, so there are fewer of them than it seems.
            if abs(found) > max(
                _LEAST, _LEAST_T / np.sqrt(1 + measures.shared(path, coming) / 1.5)
            ):
                yield Lead(form, found, quarters, path)
