"""Parquet files, through pyarrow, which the extra `parquet` installs."""

import io
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from conjuncture.core.errors import InputError
from conjuncture.sources import memory
from conjuncture.sources.context import ReadContext
from conjuncture.sources.tables.table import Numeric, Table, cell_of, check_size

if TYPE_CHECKING:
    import pandas as pd


def is_parquet(content: bytes) -> bool:
    return content.startswith(b"PAR1") and b"\0" in content[:4096]


def table(content: bytes, context: ReadContext) -> Table:
    frame = _frame(content, context)
    names = [" | ".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in frame.columns]
    columns = [[name, *_cells(frame.iloc[:, at])] for at, name in enumerate(names)]
    return Table(columns, lambda row, column: f"row {row}, {names[column]}", point_decimal=True)


def _frame(content: bytes, context: ReadContext) -> "pd.DataFrame":
    try:
        import pyarrow as pa
        import pyarrow.parquet as pq
    except ImportError:
        raise InputError(
            "this is a Parquet file: install conjuncture[parquet] to read it, or export it as CSV"
        ) from None
    import pandas as pd

    try:
        file = pq.ParquetFile(io.BytesIO(content))
        layout = file.metadata
        check_size(layout.num_rows, layout.num_columns, context.limits)
        size = sum(layout.row_group(n).total_byte_size for n in range(layout.num_row_groups))
        context.unpack(size)
        memory.require(size + 2 * memory.PER_CELL * layout.num_rows * layout.num_columns)
        # Only this way do the periods of pandas come back as such, and not as numbers.
        frame = pd.read_parquet(io.BytesIO(content), use_threads=False)
        # pandas keeps the periods as the index. One that only numbers the rows is no data.
        numbered = frame.index.names == [None] and frame.index.dtype.kind == "i"
        return frame.reset_index(drop=numbered, allow_duplicates=True)
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, LookupError, TypeError) as error:
        detail = " ".join(str(error).split())[:120]
        raise InputError(
            f"the Parquet file is damaged or cut short ({detail}): fetch it again"
        ) from None


def _cells(column: "pd.Series[Any]") -> list[str]:
    if str(column.dtype).startswith("period[Q-"):
        if not str(column.dtype).endswith(("MAR]", "JUN]", "SEP]", "DEC]")):
            raise InputError(f"{column.name!s:.60} has fiscal quarters that are not the calendar's")
        # A fiscal year's first quarter would print as Q1.
        texts = list(map(str, column.dt.asfreq("Q-DEC")))
    elif column.dtype.kind == "M":
        texts = [moment.isoformat().removesuffix("T00:00:00") for moment in column]
    elif column.dtype.kind == "f":
        # A four-byte float's shortest digits are those that were typed: 101.8, not 101.80000305.
        texts = [Numeric(str(value).removesuffix(".0")) for value in column.to_numpy()]
    else:
        texts = [cell_of(float(v) if isinstance(v, Decimal) else v) for v in column.tolist()]
    return ["" if gap else text for text, gap in zip(texts, column.isna(), strict=True)]
