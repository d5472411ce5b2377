"""Renaming files on a system where one that is open cannot be renamed."""

from __future__ import annotations

import os
import sys
import time
from pathlib import Path

from ..core.messages import InputError

# Virus scanners and indexers hold a new file for a moment, and a map may still be drawing an old.
PATIENCE_SECONDS = 10.0
_PAUSE_SECONDS = 0.1


def is_held(path: Path) -> bool:
    """Whether Windows would now refuse to rename a file, as it does with one that is open."""
    if sys.platform != "win32":
        return False
    try:
        os.rename(path, path)  # opens it as any renaming does, and changes nothing
    except OSError as error:
        return isinstance(error, PermissionError)
    return False


def still_held(paths: list[Path]) -> list[Path]:
    """Those that are held after a short wait."""
    deadline = time.monotonic() + PATIENCE_SECONDS / 3  # nothing is lost yet by giving up
    while (paths := list(filter(is_held, paths))) and time.monotonic() < deadline:
        time.sleep(_PAUSE_SECONDS)
    return paths


def move_all_or_none(moves: list[tuple[Path, Path]]) -> None:
    for count, (source, target) in enumerate(moves):
        try:
            target.parent.mkdir(exist_ok=True)
            _move(source, target)
        except OSError as error:
            for earlier_source, earlier_target in reversed(moves[:count]):
                _move(earlier_target, earlier_source)
            raise InputError(
                "The output {name} could not be replaced ({cause}). If it is open in QGIS or "
                "another program, close it there or choose another file. No output was changed.",
                name=target.name,
                cause=error.strerror,
            ) from error


def _move(source: Path, target: Path) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        try:
            return os.replace(source, target)
        except PermissionError:
            if time.monotonic() >= deadline:
                raise
            time.sleep(_PAUSE_SECONDS)
