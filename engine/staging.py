"""Outputs are written in a hidden folder beside their place, and moved there when all are done."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, Union

from ..core.messages import InputError
from .errors import file_error

AnyPath = Union[str, "os.PathLike[str]"]

# Left beside a new file, these statistics, journals and indexes would describe the old one.
_APPENDED_SIDECARS = (".aux.xml", ".ovr", ".msk", "-wal", "-shm")
_SHAPEFILE_SIDECARS = (".prj", ".cpg", ".qix", ".sbn", ".sbx")

_unfinished: set[str] = set()


def unfinished_folders() -> list[str]:
    """This process's staging folders, for a worker to remove should the process be killed."""
    return list(_unfinished)


@contextmanager
def hidden_folder(parent: Path) -> Iterator[Path]:
    """A temporary folder in `parent`, from which files reach it by being renamed."""
    try:
        folder = tempfile.mkdtemp(prefix=".indikrig-", dir=parent)
    except OSError as error:
        raise InputError(
            "Nothing can be written in the folder {folder} ({cause}). Choose another place for "
            "the output.",
            folder=str(parent),
            cause=error.strerror,
        ) from error
    _unfinished.add(folder)
    try:
        yield Path(folder)
    finally:
        shutil.rmtree(folder, ignore_errors=True)
        _unfinished.discard(folder)


class Staging:
    """A context that gives every output its name on success, and none of them otherwise."""

    def __init__(self, inputs: Iterable[AnyPath] = ()) -> None:
        self._inputs = [Path(path) for path in inputs]
        self._outputs: set[str] = set()
        self._folders: dict[Path, Path] = {}  # by the folder that their files are bound for
        self._cleanup = ExitStack()

    def file(self, path: AnyPath) -> str:
        """Where to write the output `path`. Files written next to it move with it."""
        output = Path(path).absolute()
        self._check_replaceable(output)
        identity = os.path.normcase(os.path.realpath(output))
        if identity in self._outputs:
            raise InputError(
                "Two outputs are both named {path}. Give each its own file.", path=str(output)
            )
        self._outputs.add(identity)
        return str(self._folder_for(output.parent, output.parent) / output.name)

    def folder(self, path: AnyPath) -> str:
        """Where to write files that are bound for the folder `path`, which may exist already."""
        output = Path(path).absolute()
        return str(self._folder_for(output, output if output.exists() else output.parent))

    def __enter__(self) -> Staging:
        return self

    def __exit__(self, kind: Any, error: BaseException | None, traceback: Any) -> None:
        with self._cleanup:
            if error is None:
                self._commit()
            elif isinstance(error, OSError):
                raise file_error(error) from error

    def _check_replaceable(self, output: Path) -> None:
        if not os.path.exists(output):
            return
        if any(os.path.exists(source) and output.samefile(source) for source in self._inputs):
            raise InputError(
                "The output {path} is also an input. Choose another file.", path=str(output)
            )
        if not output.is_file():
            raise InputError(
                "The output {path} is a folder or a device. Choose a file name.", path=str(output)
            )
        if not os.access(output, os.W_OK):
            raise InputError(
                "The output {path} is read-only. Choose another file.", path=str(output)
            )

    def _folder_for(self, destination: Path, parent: Path) -> Path:
        if destination not in self._folders:
            folder = self._folders[destination] = self._cleanup.enter_context(hidden_folder(parent))
            (folder / "new").mkdir()
            (folder / "old").mkdir()
        return self._folders[destination] / "new"

    def _commit(self) -> None:
        moves = []
        for destination, folder in self._folders.items():
            names = [file.name for file in sorted((folder / "new").iterdir())]
            replaced = [*names, *(sidecar for name in names for sidecar in _sidecars(name))]
            for name in dict.fromkeys(replaced):
                if os.path.lexists(destination / name):
                    self._check_replaceable(destination / name)
                    moves.append((destination / name, folder / "old" / name))
            moves += [(folder / "new" / name, destination / name) for name in names]
        move_all_or_none(moves)


def _sidecars(name: str) -> list[str]:
    stem, extension = os.path.splitext(name)
    shapefile = _SHAPEFILE_SIDECARS if extension.lower() == ".shp" else ()
    return [name + ending for ending in _APPENDED_SIDECARS] + [stem + end for end in shapefile]


def move_all_or_none(moves: list[tuple[Path, Path]]) -> None:
    for count, (source, target) in enumerate(moves):
        try:
            target.parent.mkdir(exist_ok=True)
            os.replace(source, target)
        except OSError as error:
            for earlier_source, earlier_target in reversed(moves[:count]):
                os.replace(earlier_target, earlier_source)
            raise InputError(
                "The output {name} could not be replaced ({cause}). If it is open in QGIS or "
                "another program, close it there or choose another file. No output was changed.",
                name=target.name,
                cause=error.strerror,
            ) from error
