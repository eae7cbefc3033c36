"""The weights of an average of changes under methods 1 and 2."""

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.settings import ModelSettings


def quiet_series(settings: ModelSettings, changes: Floats, chosen: np.ndarray) -> np.ndarray:
    """No series was too quiet to have weight."""
    return np.zeros(len(chosen), dtype=bool)


def damping(settings: ModelSettings, scale: Floats, chosen: np.ndarray) -> Floats:
    """No weight was cut."""
    return np.ones(len(scale))
