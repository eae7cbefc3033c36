"""Putting a file or folder in its place so that a power cut cannot undo it."""

import os
from pathlib import Path


def durably_rename(source: Path, target: Path) -> None:
    source.replace(target)
    folder = os.open(target.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)
