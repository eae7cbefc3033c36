"""What every kind of index did under method 1. Its vintages must verify, so this never changes.

A month froze by `max_wait` alone, the parameters moved in every run, and the change across a gap
was left out.
"""

from conjuncture.core.series import Dataset
from conjuncture.models.contract import ModelSettings, Reading
from conjuncture.models.lifecycle import freeze


def freeze_edge(settings: ModelSettings, data: Dataset, reading: Reading) -> int:
    """Every series counted, whether or not the estimation used it."""
    assert settings.max_wait is not None
    reported = [data[key].trimmed() for key in settings.keys()]
    if getattr(settings, "leading", ()):
        reported = [series.through(reading.stop - 1) for series in reported]
    return freeze.after_waiting(reported, settings.max_wait)


def sorted_doubts(settings: ModelSettings, doubts: list[str]) -> tuple[list[str], list[str]]:
    """As problems and warnings. A check that is newer than method 1 never stops its estimations."""
    return ([], doubts) if settings.method == 1 else (doubts, [])
