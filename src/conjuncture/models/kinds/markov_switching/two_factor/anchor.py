"""Monthly growth that adds up to the anchor's quarters."""

from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import solve_banded

from conjuncture.core.series import Floats
from conjuncture.models.kinds.markov_switching.two_factor.quarterly import WEIGHTS

_SPAN = len(WEIGHTS)


class Benchmark:
    """What the model leaves of each reported quarter is shared among the months that make it.

    The shares are the expectation of the anchor's own monthly errors, as in Chow and Lin (1971).
    """

    def __init__(
        self,
        start: int,
        reported: Floats,
        foreseen: Floats,
        variances: Floats,
        doubt: Floats,
        gaps: Floats | None = None,
    ) -> None:
        """By month, to the end of a quarter. `variances` are of a quarter's own error, and `doubt`
        is the further variance of a month in a crash. `gaps` are by quarter: those that share a
        number were reported only as a total."""
        self.ends = np.arange((2 - start) % 3, len(foreseen), 3)
        """The rows of the quarters' last months."""
        self._reported, self._foreseen = reported[self.ends], foreseen
        self._variances = variances / (WEIGHTS @ WEIGHTS) + doubt
        self._binding = ~np.isnan(self._reported) & (self.ends >= _SPAN - 1)
        self._windows = self._by_quarter(self._variances)
        self.own_variances: Floats = self._windows @ WEIGHTS**2
        """By quarter: of what the factors do not explain."""
        self.known = self._binding if gaps is None else self._binding & np.isnan(gaps)
        self.misses: Floats = self._reported - self._by_quarter(foreseen) @ WEIGHTS
        """By quarter: what they leave of it."""
        if gaps is not None:
            for gap in np.unique(gaps[self._binding & ~self.known]):
                self._share_out(self._binding & (gaps == gap))

    def _share_out(self, quarters: np.ndarray) -> None:
        """The months give a gap its shape, and the anchor only its total."""
        shares = self.own_variances[quarters] / self.own_variances[quarters].sum()
        misses = shares * self.misses[quarters].sum()
        self._reported[quarters] += misses - self.misses[quarters]
        self.misses[quarters] = misses

    @cached_property
    def adjustments(self) -> Floats:
        """By month."""
        bands = np.zeros((3, len(self.ends)))
        bands[1] = self.own_variances
        overlap = self._windows[1:, :2] @ (WEIGHTS[:2] * WEIGHTS[3:])
        bands[0, 1:] = bands[2, :-1] = overlap * self._binding[1:] * self._binding[:-1]
        pulls = solve_banded((1, 1), bands, np.where(self._binding, self.misses, 0.0))
        return np.asarray(self._variances * self._by_month(pulls, WEIGHTS))

    @cached_property
    def quarters(self) -> Floats:
        """The growth of each: as reported, or else as the months imply."""
        implied = self._by_quarter(self._foreseen + self.adjustments) @ WEIGHTS
        return np.where(np.isnan(self._reported), implied, self._reported)

    @property
    def monthly_variances(self) -> Floats:
        """Of the months' own errors, less what each reported quarter tells of them."""
        told = self._variances * self._by_month(self.known / self.own_variances, WEIGHTS**2)
        return np.asarray(self._variances * np.maximum(1 - told, 0))

    def _by_quarter(self, values: Floats) -> Floats:
        """`[quarter, month]`. The sample's first month stands in for those before it."""
        padded = np.concatenate([np.full(_SPAN - 1, values[0]), values])
        return sliding_window_view(padded, _SPAN)[self.ends]

    def _by_month(self, values: Floats, weights: Floats) -> Floats:
        placed = np.zeros(len(self._foreseen))
        placed[self.ends] = values
        return np.convolve(placed, weights)[_SPAN - 1 :]
