"""Past outlooks scored by horizon, each beside the best constant."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from conjuncture.models.contract import Reading
from conjuncture.models.kinds.markov_switching.leading import MONTHS, WINDOWS
from conjuncture.models.kinds.markov_switching.results import OutlookScores
from conjuncture.models.tools.analysis import scoring
from conjuncture.models.tools.analysis.chronology import Recession


def score(
    made: Mapping[int, Mapping[str, Any]], last: Reading, reference: Sequence[Recession] | None
) -> OutlookScores:
    """`made` has the details of the first run to reach each month, by that month.

    With no `reference`, a month is in recession if the `last` run puts it above one half.
    """
    if reference is None:
        falling = last.columns["recession_probability"] > 0.5
    else:
        falling = scoring.in_recession(range(last.start, last.stop), reference) > 0

    def scored(forecasts: Mapping[int, float], first: int, final: int) -> scoring.ProbabilityScore:
        rows = {m - last.start: p for m, p in forecasts.items() if m + final < last.stop}
        outcomes = [falling[row + first : row + final + 1].any() for row in rows]
        return scoring.against(np.array(list(rows.values())), np.array(outcomes, dtype=float))

    def ahead(n: int) -> dict[int, float]:
        return {m: one["outlook"][n - 1]["recession_probability"] for m, one in made.items()}

    def within(n: int) -> dict[int, float]:
        stated = {m: one.get("recession_within") for m, one in made.items()}
        return {m: windows[str(n)] for m, windows in stated.items() if windows}

    return {
        "against": "the index" if reference is None else "the chronology",
        "months_ahead": {str(n): scored(ahead(n), n, n) for n in range(1, MONTHS + 1)},
        "within": {str(n): scored(forecasts, 1, n) for n in WINDOWS if (forecasts := within(n))},
    }
