"""A measure is one kind of published figure, set period by period beside its outcome."""

import math
from collections.abc import Set
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from conjuncture.core.series import Floats

LEAST_HISTORY = 5
"""Past values from which a rival's mean and spread are taken, at the least."""


class Rival(NamedTuple):
    """A simple guess, and the standard deviation that goes with it."""

    guess: float = math.nan
    spread: float = math.nan

    @classmethod
    def mean_of(cls, past: Floats, count: int) -> Self:
        """Of the last `count` values."""
        recent = past[~np.isnan(past)][-count:]
        if len(recent) < LEAST_HISTORY:
            return cls()
        return cls(float(recent.mean()), float(recent.std(ddof=1)))


@dataclass(frozen=True)
class Case:
    months: range
    """Those that the figure is about."""
    estimate: float
    outcome: float
    rival: Rival = Rival()  # noqa: RUF009
    band: tuple[float, float] | None = None


@dataclass(frozen=True)
class Measure:
    name: str
    label: str
    cases: list[Case]
    """In order of time."""
    overlap: int
    """Cases this many places apart, or more, are taken to be independent."""

    @property
    def estimates(self) -> Floats:
        return np.array([case.estimate for case in self.cases], dtype=float)

    @property
    def outcomes(self) -> Floats:
        return np.array([case.outcome for case in self.cases], dtype=float)

    @property
    def errors(self) -> Floats:
        return self.outcomes - self.estimates

    def within(self, months: Set[int]) -> Self:
        return replace(self, cases=[c for c in self.cases if all(m in months for m in c.months)])

    def with_rivals(self) -> Self:
        """Only the cases that have an outcome and a rival."""
        kept = [case for case in self.cases if math.isfinite(case.outcome + case.rival.guess)]
        return replace(self, cases=kept)

    def shared_with(self, other: "Measure") -> Self:
        theirs = {case.months for case in other.cases}
        return replace(self, cases=[case for case in self.cases if case.months in theirs])


def month(number: int) -> range:
    return range(number, number + 1)
