"""Temporary folders that a later run removes if a crash has left them.

The process that makes one holds a lock on a file in it, which the system drops when it dies.
"""

from __future__ import annotations

import os
import re
import shutil
import socket
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ..core.messages import InputError

_NAME = re.compile(r"\.indikrig-[a-z0-9_]{8}~?")
_LOCK = "owner"
# A lock tells nothing of another computer's folder on a shared or synchronised drive.
_UNCLAIMED_SECONDS = 7 * 24 * 3600

_unfinished: set[str] = set()


def unfinished_folders() -> list[str]:
    """This process's hidden folders, for a worker to remove should the process be killed."""
    return list(_unfinished)


def private_folder() -> AbstractContextManager[Path]:
    """A temporary folder that no other user can read."""
    return hidden_folder(Path(tempfile.gettempdir()), mode=0o700)


@contextmanager
def hidden_folder(parent: Path, mode: int = 0o777) -> Iterator[Path]:
    """A temporary folder in `parent`, from which files reach it by being renamed.

    Not from mkdtemp: on Windows, a file that leaves such a folder still admits only its owner.
    """
    sweep(parent)
    folder = parent / f".indikrig-{os.urandom(4).hex()}"
    try:
        folder.mkdir(mode)
        lock = (folder / _LOCK).open("wb", buffering=0)
    except OSError as error:
        with suppress(OSError):
            folder.rmdir()
        raise InputError(
            "Nothing can be written in the folder {folder} ({cause}). Choose another place for "
            "the output.",
            folder=str(parent),
            cause=error.strerror,
        ) from error
    _unfinished.add(str(folder))
    try:
        with lock:
            with suppress(OSError):  # a drive without locks leaves the folder unclaimed
                _take(lock)
                lock.write(socket.gethostname().encode())
            yield folder
    finally:
        _remove(folder)
        _unfinished.discard(str(folder))


def sweep(parent: Path) -> None:
    with suppress(OSError):
        for name in filter(_NAME.fullmatch, os.listdir(parent)):
            with suppress(OSError):  # locked, or another user's
                if _is_abandoned(parent / name):
                    discard(parent / name)


def discard(folder: Path) -> None:
    """Remove a dead process's folder, unless it died while it swapped old outputs for new."""
    if any(folder.glob("old/*")) and any(folder.glob("new/*")):
        return
    # Renamed first, so that a job that still runs cannot put new files into it.
    with suppress(OSError):
        folder = folder.rename(folder.with_name(folder.name.rstrip("~") + "~"))
    _remove(folder)


def _is_abandoned(folder: Path) -> bool:
    if folder.is_symlink() or str(folder) in _unfinished:
        return False
    with suppress(FileNotFoundError), (folder / _LOCK).open("r+b", buffering=0) as lock:
        # An empty file may be one that its maker is just about to lock.
        if os.fstat(lock.fileno()).st_size:
            _take(lock)
            if lock.read() == socket.gethostname().encode():
                return True
    return time.time() - folder.stat().st_mtime > _UNCLAIMED_SECONDS


def _take(lock: BinaryIO) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _remove(folder: Path) -> None:
    """The lock file goes last: what Windows holds open now is then swept by the next run."""
    with suppress(OSError):
        for path in [path for path in folder.iterdir() if path.name != _LOCK]:
            if path.is_dir() and not path.is_symlink():
                shutil.rmtree(path, ignore_errors=True)
            else:
                with suppress(OSError):
                    path.unlink()
        if os.listdir(folder) in ([], [_LOCK]):
            shutil.rmtree(folder)
