"""Refusing a file that memory cannot hold, before the system ends the service for trying."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from conjuncture.core.errors import LimitError

PER_BYTE = 6
"""Text is held as bytes, as a string, and at four bytes a letter while it is split."""
PER_CELL = 130
_TRIFLE = 32 << 20
_PROC, _GROUPS = Path("/proc"), Path("/sys/fs/cgroup")
_CELL_ENDS = (b",", b";", b"\t", b"|", b"\n", b"<", b"{")


def require(size: int) -> None:
    """Raises LimitError unless `size` more bytes can be had."""
    if size > _TRIFLE and (most := free()) is not None and size > most:
        raise LimitError(
            f"reading it needs about {size >> 20:,} MiB of memory, and {most >> 20:,} MiB are "
            "free: split it"
        )


def require_for_text(content: bytes) -> None:
    if len(content) * (PER_BYTE + PER_CELL) > _TRIFLE:
        require(PER_BYTE * len(content) + PER_CELL * sum(map(content.count, _CELL_ENDS)))


def free() -> int | None:
    """What the machine, the container and this process's own limits leave. Only Linux says."""
    left = [*_in_machine(), *_in_process(), *_in_control_groups()]
    return max(min(left), 0) if left else None


def _in_machine() -> Iterator[int]:
    if (available := _figure(_PROC / "meminfo", "MemAvailable:")) is not None:
        yield 1024 * (available + (_figure(_PROC / "meminfo", "SwapFree:") or 0))


def _in_process() -> Iterator[int]:
    for limit, use in (("Max address space", "VmSize:"), ("Max data size", "VmData:")):
        if most := _figure(_PROC / "self/limits", limit):
            yield most - 1024 * (_figure(_PROC / "self/status", use) or 0)


def _in_control_groups() -> Iterator[int]:
    """Cached files count as free, because the kernel gives them up."""
    versions = (
        ("0::", _GROUPS, "memory.max", "anon"),
        (":memory:", _GROUPS / "memory", "memory.limit_in_bytes", "total_rss"),
    )
    for prefix, root, limit, use in versions:
        if found := re.search(f"{prefix}/(.*)", _text(_PROC / "self/cgroup")):
            for group in (Path(found[1]), *Path(found[1]).parents):
                if most := _figure(root / group / limit, ""):
                    yield most - (_figure(root / group / "memory.stat", use) or 0)


def _figure(file: Path, label: str) -> int | None:
    found = re.search(rf"^{label}[ \t]*([0-9]+)", _text(file), re.MULTILINE)
    return int(found[1]) if found else None


def _text(file: Path) -> str:
    with suppress(OSError):
        return file.read_text(errors="replace")
    return ""
