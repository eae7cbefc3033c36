"""The change across a gap under method 2."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

from conjuncture.models.settings import ModelSettings
from conjuncture.models.tools.preparation import gaps
from conjuncture.models.tools.preparation.panel import Panel


def bridged(settings: ModelSettings, levels: Panel, differenced: Sequence[bool]) -> Panel:
    """A month's share of the total could be negative."""
    return replace(levels, values=gaps.bridged(levels.values, differenced, least=-inf))
