"""Stata's .dta files, through pandas."""

import io
import re
import warnings
from typing import TYPE_CHECKING, Any

from conjuncture.core.errors import InputError
from conjuncture.sources import memory
from conjuncture.sources.context import ReadContext
from conjuncture.sources.tables.table import Numeric, Table, cell_of, check_size

if TYPE_CHECKING:
    import pandas as pd

# Before Stata 13 a file starts with its version, its byte order and the number 1.
_START = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01")
_EPOCH = 1960
_SCALES = {"M": 12, "Q": 4, "H": 2}


def is_stata(content: bytes) -> bool:
    return _START.match(content) is not None


def table(content: bytes, context: ReadContext) -> Table:
    stored = _frame(content, shown=False)
    check_size(*stored.shape, context.limits)
    memory.require(2 * memory.PER_CELL * stored.size)
    shown = _frame(content, shown=True)
    names = list(map(str, stored.columns))
    columns = [[name, *_cells(shown[name], stored[name])] for name in names]
    return Table(
        columns, lambda row, column: f"observation {row}, {names[column]}", point_decimal=True
    )


def _frame(content: bytes, *, shown: bool) -> "pd.DataFrame":
    """The data as it is stored, or with its dates and value labels as Stata shows them."""
    import pandas as pd

    try:
        with warnings.catch_warnings(action="ignore"):
            return pd.read_stata(
                io.BytesIO(content), convert_dates=shown, convert_categoricals=shown
            )
    except Exception as error:  # pandas has no error of its own for a faulty file.
        detail = " ".join(str(error).split())[:120]
        raise InputError(
            f"the Stata file cannot be read ({detail}): fetch it again, or export it as CSV"
        ) from None


def _cells(shown: "pd.Series[Any]", stored: "pd.Series[Any]") -> list[str]:
    if shown.dtype.kind == "M":
        texts = _periods(shown, stored)
    elif shown.dtype.kind == "f":
        # A four-byte float's shortest digits are those that were typed: 101.8, not 101.80000305.
        texts = [Numeric(str(value).removesuffix(".0")) for value in shown.to_numpy()]
    else:
        texts = list(map(cell_of, shown.tolist()))
    return ["" if gap else text for text, gap in zip(texts, shown.isna(), strict=True)]


def _periods(dates: "pd.Series[Any]", counts: "pd.Series[Any]") -> list[str]:
    """pandas gives every period as its first day. The stored count shows which kind it was."""
    years, months = (part.fillna(0).astype(int) for part in (dates.dt.year, dates.dt.month))
    for letter, per_year in _SCALES.items():
        numbers = (months - 1) * per_year // 12
        if (dates.isna() | ((years - _EPOCH) * per_year + numbers == counts)).all():
            return [f"{year}{letter}{n + 1}" for year, n in zip(years, numbers, strict=True)]
    if (dates.isna() | (years == counts)).all():
        return list(map(str, years))
    return list(dates.dt.strftime("%Y-%m-%d"))
