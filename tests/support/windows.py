"""Windows' rule that an open file cannot be renamed, imposed on Linux."""

import os
from contextlib import suppress
from pathlib import Path

from indikrig.engine import moves, pool


def is_open(path):
    """In this process or in one of its workers."""
    workers = [worker._process.pid for worker in [*pool._idle, *pool._busy]]
    for link in (link for pid in ["self", *workers] for link in Path(f"/proc/{pid}").glob("fd/*")):
        with suppress(OSError):
            if os.readlink(link) == str(path):
                return True
    return False


def forbid_renaming_open_files(monkeypatch):
    replace = os.replace

    def replace_unless_open(source, target):
        if is_open(source) or is_open(target):
            raise PermissionError(13, "In use by another process")
        replace(source, target)

    monkeypatch.setattr(os, "replace", replace_unless_open)
    monkeypatch.setattr(moves, "is_held", is_open)
