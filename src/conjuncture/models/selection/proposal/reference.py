"""The quarterly growth by which candidates are judged: an anchor's, or their own common move."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from conjuncture.core.errors import InputError
from conjuncture.core.series import Floats, Series
from conjuncture.models.selection import measures
from conjuncture.models.selection.proposal.candidates import OVERLAP, Candidate
from conjuncture.models.tools.arrays import summed
from conjuncture.models.tools.preparation.adjustment import quarterly_changes

LEAST_QUARTERS = 12


@dataclass(frozen=True)
class Reference:
    name: str
    growth: Floats
    """Scores, by quarter."""
    trend: float
    """Of real activity, in log points a year."""
    parts: Mapping[Candidate, Floats] = field(default_factory=dict)
    """What each series adds to a common move."""
    _rests: dict[str, Floats] = field(default_factory=dict)

    @classmethod
    def anchored(cls, anchor: Series, months: range) -> Self:
        if (anchor.values <= 0).any():
            raise InputError(
                f"the anchor {anchor.key.name} has values that are not positive: "
                "name a series in levels, not a growth rate"
            )
        growth = quarterly_changes(anchor)[0].between(months.start // 3, months.stop // 3)
        if measures.shared(scores := measures.scores(growth)) < LEAST_QUARTERS:
            raise InputError(
                f"the anchor {anchor.key.name} must vary, and share {LEAST_QUARTERS} quarters with "
                "the monthly series: ingest a longer history, or leave the anchor out"
            )
        return cls(anchor.key.name, scores, 4 * float(np.nanmean(growth)))

    @classmethod
    def common(cls, candidates: Sequence[Candidate]) -> Self:
        """Their first principal component, signed so that it rises with the series that grow."""
        table = np.column_stack([one.quarterly for one in candidates])
        seen, filled = ~np.isnan(table), np.nan_to_num(table)
        yearly = np.column_stack([measures.scores(summed(q, 4)) for q in table.T])
        loadings = np.linalg.svd(np.nan_to_num(yearly), full_matrices=False)[2][0]
        votes = [0.1 + one.component.logged * (1 + (one.trend > 0)) for one in candidates]
        loadings *= np.copysign(1, loadings @ votes)
        weights = np.sqrt(seen @ loadings**2)
        parts = filled * loadings / np.where(seen.sum(axis=1) > 1, weights, np.nan)[:, None]
        trends = [one.trend for one in candidates if one.component.logged]
        return cls(
            "the other series",
            parts.sum(axis=1),
            float(np.quantile(trends or [0.0], 0.25)),
            dict(zip(candidates, parts.T, strict=True)),
        )

    def against(self, candidate: Candidate) -> Floats:
        """A common move without the candidate's own part, or that of a series much like it."""
        if candidate.name not in self._rests:
            own = [one for one in self.parts if one.name == candidate.name]
            twin = max(own or self.parts, key=candidate.likeness, default=None)
            self._rests[candidate.name] = self.growth
            if twin and (own or candidate.likeness(twin) > OVERLAP):
                self._rests[candidate.name] = self.growth - self.parts[twin]
        return self._rests[candidate.name]

    def quarters(self, candidate: Candidate) -> int:
        return measures.shared(candidate.quarterly, self.growth)

    def agreement(self, candidate: Candidate) -> float:
        """The mean of the correlations over one quarter and over three, the length of a recession.

        The first alone would pass over the labour market, which follows slowly.
        """
        ours, theirs = candidate.quarterly, self.against(candidate)
        longer = measures.correlation(summed(ours, 3), summed(theirs, 3))
        return (measures.correlation(ours, theirs) + longer) / 2
