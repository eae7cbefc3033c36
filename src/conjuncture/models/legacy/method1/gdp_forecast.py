"""The GDP forecast under method 1."""

from collections.abc import Sequence

import numpy as np

from conjuncture.core.series import Series
from conjuncture.models.kinds.gdp_forecast.parameters import Origins
from conjuncture.models.kinds.gdp_forecast.settings import Settings


def reported_months(settings: Settings, levels: Sequence[Series], edge: int) -> np.ndarray:
    """The first series to report a month stood for them all."""
    return np.full(len(levels), edge)


def noted_origins(
    settings: Settings, origins: Origins, open_months: range, first_target: int
) -> Origins:
    """Only the newest month had a forecast."""
    edge = open_months.stop - 1
    return origins.including(edge, first_target - edge // 3)
