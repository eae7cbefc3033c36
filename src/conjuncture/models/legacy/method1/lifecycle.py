"""What every kind of index did under method 1."""

from collections.abc import Sequence
from typing import Any

from conjuncture.models.contract import Reading
from conjuncture.models.lifecycle import freeze
from conjuncture.models.lifecycle.cycle import Run
from conjuncture.models.settings import ModelSettings
from conjuncture.models.tools.preparation.panel import Panel


def freeze_edge(run: Run, parameters: Any, reading: Reading) -> int:
    """By `max_wait` alone. Every series counted, whether or not the estimation used it."""
    settings = run.settings
    assert settings.max_wait is not None
    reported = [run.data[key].trimmed() for key in settings.keys()]
    if getattr(settings, "leading", ()):
        reported = [series.through(reading.stop - 1) for series in reported]
    return freeze.after_waiting(reported, settings.max_wait)


def may_update(run: Run, parameters: Any) -> bool:
    """The parameters moved in every run."""
    return True


def problems_and_warnings(
    settings: ModelSettings, doubts: list[str]
) -> tuple[list[str], list[str]]:
    """A check that is newer than method 1 never stops its estimations."""
    return [], doubts


def doubts_new_values(settings: ModelSettings) -> bool:
    return False


def bridged(settings: ModelSettings, levels: Panel, differenced: Sequence[bool]) -> Panel:
    """The change across a gap was left out."""
    return levels
