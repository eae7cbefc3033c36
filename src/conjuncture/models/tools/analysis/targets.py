"""Which period a published forecast is for, and what counts as its outcome."""

import numpy as np

from conjuncture.core.series import Series
from conjuncture.models.settings import Column
from conjuncture.models.tools.analysis.record import Values


def quarter(column: Column, origin: int, row: Values) -> int | None:
    """None for a forecast of months."""
    offset = row.get("quarter_offset")
    return None if offset is None else origin // 3 + int(offset) + (column.horizon or 1) - 1


def months(column: Column, origin: int) -> range:
    last = origin + (column.horizon or 1)
    return range(origin + 1 if _is_cumulative(column) else last, last + 1)


def growth(levels: Series) -> Series:
    """Percent on the period before."""
    with np.errstate(all="ignore"):
        changes = 100 * (levels.values[1:] / levels.values[:-1] - 1)
    return Series(levels.key, levels.start + 1, np.where(np.isfinite(changes), changes, np.nan))


def outcome_in_words(column: Column, quarterly: Series | None) -> str:
    if column.unit == "probability":
        which = "highest probability in those months" if _is_cumulative(column) else "probability"
        return (
            f"The outcome is the index's own {which}, estimated again with this vintage's data. "
            "It is not an official dating."
        )
    if quarterly is not None:
        return (
            "The outcome is growth in the quarter that was forecast, as this vintage knew it. "
            f"Like the forecast, it is seasonally adjusted only if {quarterly.key.name} is."
        )
    return "The outcome is the index's own growth, estimated again with this vintage's data."


def _is_cumulative(column: Column) -> bool:
    """Whether it is for all the months up to its horizon, and not for the last alone."""
    return column.name == "leading" or column.name.startswith("recession_within_")
