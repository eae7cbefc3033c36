"""xlsx, xlsb, xls and ods workbooks."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

from conjuncture.core.errors import InputError, LimitError
from conjuncture.core.validation import suggestion
from conjuncture.sources import memory
from conjuncture.sources.context import ReadContext
from conjuncture.sources.files import archives
from conjuncture.sources.tables.table import Table, cell_of, columns_of

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_SCRIPT = Path(__file__).with_name("workbook_process.py")
_TOO_LARGE = ("Cell limit", "memory allocation", "capacity overflow", "MemoryError")
_SECONDS = 300
_LEAST_BYTES, _BASE_BYTES, _BYTES_A_CELL = 1 << 28, 1 << 30, 40


def is_workbook(content: bytes) -> bool:
    if content.startswith(b"PK"):
        names = archives.names(content)
        return bool({"xl/workbook.xml", "xl/workbook.bin"} & names) or (
            {"mimetype", "content.xml"} <= names
        )
    return content.startswith(_COMPOUND_FILE)


def sheets(content: bytes, context: ReadContext) -> list[Table]:
    """The visible sheets, or the one that the options name."""
    if content.startswith(b"PK"):
        with archives.opened(content, context) as parts:
            context.check_member(max(part.file_size for part in parts.infolist()))
    reply = _run(content, context)
    if reply.get("fault") == "size":
        raise LimitError(
            f"the workbook spans more than {context.limits.cells:,} cells, or more than memory "
            "holds: clear stray cells far from the table, or set sheet=NAME"
        )
    if reply.get("fault") == "password":
        raise InputError("the workbook has a password: save it without one")
    if reply.get("fault") == "sheet":
        names, wanted = reply["names"], str(context.options.sheet)
        raise InputError(
            f"sheet={wanted} is not in the workbook{suggestion(wanted, names)}. "
            f"It has {', '.join(map(repr, names[:20]))}"
        )
    return [
        Table(columns_of(([*map(cell_of, row)] for row in rows), context.limits), title=name)
        for name, rows in reply["sheets"].items()
    ]


def _run(content: bytes, context: ReadContext) -> Any:
    cells, free = context.limits.cells, memory.free()
    allowance = _BASE_BYTES + cells * _BYTES_A_CELL
    allowance = allowance if free is None else min(allowance, max(free, _LEAST_BYTES))
    request = json.dumps([context.options.sheet, cells, allowance]).encode() + b"\n" + content
    try:
        done = subprocess.run(
            [sys.executable, "-P", _SCRIPT], input=request, capture_output=True, timeout=_SECONDS
        )
    except subprocess.TimeoutExpired:
        raise LimitError(f"the workbook took more than {_SECONDS} s to open: split it") from None
    if done.returncode == 0:
        context.unpack(len(done.stdout))
        memory.require_for_text(done.stdout)
        return json.loads(done.stdout)
    complaint = done.stderr.decode(errors="replace").strip()
    if any(sign in complaint for sign in _TOO_LARGE):
        return {"fault": "size"}
    detail = complaint.rpartition("\n")[2].partition(": ")[2][:120]
    raise InputError(
        f"the workbook is damaged, cut short or of excessive extent ({detail or 'no detail'}): "
        "fetch it again, or save it anew"
    )
