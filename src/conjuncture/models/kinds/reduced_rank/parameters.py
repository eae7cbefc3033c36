"""What an estimation stores, and the monthly run reads."""

from dataclasses import dataclass

import numpy as np

from conjuncture.core import periods
from conjuncture.core.series import Floats, Json
from conjuncture.models.kinds.reduced_rank.vecm import Vecm
from conjuncture.models.tools.forecasting.stationarity import Forms


@dataclass(frozen=True)
class Parameters:
    names: tuple[str, ...]
    """The series in the VAR, the coincident ones first."""
    forms: Forms
    sample: range
    """The months of estimation, over which means and scales are taken."""
    drift: Floats
    vecm: Vecm
    weights: Floats
    """From the coincident series' own changes to the index's log growth."""
    outlook: Floats
    """Column h - 1 takes a state to the index's expected growth in h months, less its mean."""
    notes: tuple[str, ...]
    shares: Floats
    """The coincident weights on scaled changes. Empty if they were not stored."""
    unrestricted: Floats
    """As `outlook`, by equation 26. Empty if it was not stored."""

    def write(self) -> Json:
        return {
            "series": list(self.names),
            "transforms": dict(self.forms.transforms),
            "seasonal": dict(self.forms.effects),
            "sample": [periods.label(self.sample[0]), periods.label(self.sample[-1])],
            "drift": self.drift.tolist(),
            "relations": self.vecm.relations.tolist(),
            "coefficients": self.vecm.coefficients.tolist(),
            "covariance": self.vecm.covariance.tolist(),
            "weights": self.weights.tolist(),
            "outlook": self.outlook.tolist(),
            "notes": list(self.notes),
            "shares": self.shares.tolist(),
            "unrestricted": self.unrestricted.tolist(),
        }

    @classmethod
    def read(cls, stored: Json) -> "Parameters":
        first, last = map(periods.month, stored["sample"])
        return cls(
            tuple(stored["series"]),
            Forms(stored["transforms"], stored["seasonal"]),
            range(first, last + 1),
            np.array(stored["drift"]),
            Vecm(*(np.array(stored[key]) for key in ("relations", "coefficients", "covariance"))),
            np.array(stored["weights"]),
            np.array(stored["outlook"]),
            tuple(stored["notes"]),
            *(np.array(stored.get(key, [])) for key in ("shares", "unrestricted")),
        )
