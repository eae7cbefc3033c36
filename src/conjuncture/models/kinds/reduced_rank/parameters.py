"""What an estimation stores, and the monthly run reads."""

from dataclasses import dataclass, field
from typing import Annotated

import numpy as np
from pydantic import Field

from conjuncture.core.documents import Array, Flattened, MonthRange
from conjuncture.models.kinds.reduced_rank.vecm import Vecm
from conjuncture.models.tools.forecasting.stationarity import Forms


@dataclass(frozen=True)
class Parameters(Flattened):
    FLAT = ("forms", "vecm")

    names: Annotated[tuple[str, ...], Field(alias="series")]
    """The series in the VAR, the coincident ones first."""
    forms: Forms
    sample: MonthRange
    """The months of estimation, over which means and scales are taken."""
    drift: Array
    vecm: Vecm
    weights: Array
    """From the coincident series' own changes to the index's log growth."""
    outlook: Array
    """Column h - 1 takes a state to the index's expected growth in h months, less its mean."""
    notes: tuple[str, ...]
    shares: Array = field(default_factory=lambda: np.empty(0))
    """The coincident weights on scaled changes. Empty if they were not stored."""
    unrestricted: Array = field(default_factory=lambda: np.empty(0))
    """As `outlook`, by equation 26. Empty if it was not stored."""
