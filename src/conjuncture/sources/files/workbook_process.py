"""A script that reads a workbook from standard input and prints its sheets as JSON.

It has a process of its own because the library lays each sheet out in full. A tiny file with one
far cell, or a damaged one, can make it ask for all memory or abort, and must not end the service.
"""

import io
import json
import resource
import sys
from contextlib import suppress
from datetime import datetime
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum


def _limit_memory(size: int) -> None:
    with suppress(ValueError, OSError):  # Not every system has these limits.
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (size, size))


def _text(value: object) -> str:
    if isinstance(value, datetime):
        return value.isoformat().removesuffix("T00:00:00")
    return str(value)


def _sheets(content: bytes, wanted: str | None, cells: int) -> dict[str, Any]:
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    listed = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in listed]
    if wanted is None:
        chosen = [sheet.name for sheet in listed if sheet.visible == SheetVisibleEnum.Visible]
    else:
        chosen = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
        chosen = chosen or [name for n, name in enumerate(names, 1) if str(n) == wanted]
        if not chosen:
            return {"fault": "sheet", "names": names}
    sheets = {}
    for name in chosen:
        sheet = book.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        cells -= (last_row + 1) * (last_column + 1)
        if cells < 0:
            return {"fault": "size"}
        sheets[name] = sheet.to_python(skip_empty_area=False)
    return {"sheets": sheets}


def main() -> None:
    wanted, cells, allowance = json.loads(sys.stdin.buffer.readline())
    _limit_memory(allowance)
    try:
        reply = json.dumps(_sheets(sys.stdin.buffer.read(), wanted, cells), default=_text)
    except PasswordError:
        reply = json.dumps({"fault": "password"})
    except MemoryError:
        reply = json.dumps({"fault": "size"})
    sys.stdout.write(reply)


if __name__ == "__main__":
    main()
