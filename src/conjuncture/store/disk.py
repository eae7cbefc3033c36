"""Putting a file or folder in its place, so that it outlasts a power cut and has its owner."""

import os
from pathlib import Path


def durably_rename(source: Path, target: Path) -> None:
    source.replace(target)
    folder = os.open(target.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)


def make_folder(path: Path, mode: int = 0o777) -> None:
    """With any parents that are missing."""
    if not path.is_dir():
        make_folder(path.parent)
        path.mkdir(mode, exist_ok=True)
        give_to_host(path)


def give_to_host(path: Path) -> None:
    """What root makes in another account's folder must stay usable by that account."""
    if os.geteuid() == 0 and path.lstat().st_uid == 0 and (host := path.parent.stat()).st_uid != 0:
        os.lchown(path, host.st_uid, host.st_gid)
