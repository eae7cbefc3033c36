"""Small files that unpack to a great deal, read by a process that has 1.5 GB."""

import gzip
import io
import subprocess
import sys
import zipfile

import pytest

from conjuncture.sources import memory
from tests.sources.support import refusal, workbook

pytestmark = pytest.mark.slow

MIB = 1 << 20
ROWS = b"production,2024-03,101.53125000\n" * (MIB // 32)
CAPPED = """
import pathlib, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (1_500_000_000, 1_500_000_000))
from conjuncture.core.errors import LimitError
from conjuncture.sources.reading import read
for file in map(pathlib.Path, sys.argv[1:]):
    try:
        print(file.name, len(read(file.name, file.read_bytes())))
    except LimitError as error:
        print(error)
"""


def packed(sizes, start=b""):
    """`start`, a zip, with further members of so many MiB."""
    stream = io.BytesIO(start)
    with zipfile.ZipFile(stream, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, size in sizes.items():
            with archive.open(name, "w") as member:
                for _ in range(size):
                    member.write(ROWS)
    return stream.getvalue()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_what_unpacks_to_more_than_memory_holds_is_refused_and_the_process_lives(tmp_path):
    book = workbook(Data=[["date", "ip"], ["2024-01", 1.5]])
    files = {
        "one.zip": (packed({"a.csv": 900}), "member_bytes"),
        "many.zip": (packed({f"{n}.csv": 30 for n in range(30)}), "needs about 1,800 MiB"),
        "cells.zip": (packed({"a.csv": 120}), "a.csv: reading it needs about"),
        "a.csv.gz": (gzip.compress(ROWS) * 900, "split it"),
        "large.xlsx": (packed({"xl/worksheets/sheet2.xml": 300}, book), "member_bytes"),
        "small.xlsx": (book, "small.xlsx 1"),
    }
    for name, (content, _) in files.items():
        (tmp_path / name).write_bytes(content)
    command = [sys.executable, "-c", CAPPED, *files]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    for line, (_, expected) in zip(done.stdout.splitlines(), files.values(), strict=True):
        assert expected in line


def test_running_out_of_memory_all_the_same_is_a_refusal(monkeypatch):
    monkeypatch.setattr(memory, "require_for_text", lambda _: bytearray(1 << 60))
    assert "more memory than is free" in refusal("date,ip\n2024-01,1.5\n")


@pytest.mark.parametrize(
    "group",
    [
        {
            "self/cgroup": "0::/bank/service\n",
            "bank/service/memory.max": "max\n",
            "bank/memory.max": "5000\n",
            "bank/memory.stat": "anon_thp 7\nanon 2000\nfile 2900\n",
        },
        {
            "self/cgroup": "4:memory:/docker/1f\n",
            "memory/memory.limit_in_bytes": "5000\n",
            "memory/memory.stat": "total_rss 2000\ntotal_rss_huge 0\n",
        },
    ],
)
def test_a_containers_limit_counts_but_its_cached_files_do_not(tmp_path, monkeypatch, group):
    for name, text in (group | {"meminfo": "MemAvailable:  900 kB\n"}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(memory, "_PROC", tmp_path)
    monkeypatch.setattr(memory, "_GROUPS", tmp_path)
    assert memory.free() == 3000
