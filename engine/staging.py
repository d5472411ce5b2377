"""Outputs are written in a hidden folder beside their place, and moved there when all are done."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from contextlib import AbstractContextManager, ExitStack, nullcontext
from pathlib import Path
from typing import Any, Callable, Union

from ..core.messages import InputError, warn
from . import moves
from .errors import file_error
from .scratch import hidden_folder

AnyPath = Union[str, "os.PathLike[str]"]
Closing = Callable[[list[Path]], AbstractContextManager[Any]]

# Left beside a new file, these statistics, journals and indexes would describe the old one.
_APPENDED_SIDECARS = (".aux.xml", ".ovr", ".msk", "-wal", "-shm")
_SHAPEFILE_SIDECARS = (".prj", ".cpg", ".qix", ".sbn", ".sbx")
_COMPANIONS = {".shp": (".dbf", ".shx"), ".tif": (".qml",), ".tiff": (".qml",)}
_NOT_ON_WINDOWS = re.compile(r'[<>:"|?*]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.IGNORECASE)


class Staging:
    """A context that gives every output its name on success, and none of them otherwise.

    Inside `closing(paths)`, the caller's program must have none of those files open.
    """

    def __init__(self, inputs: Iterable[AnyPath] = (), closing: Closing = nullcontext) -> None:
        self._closing = closing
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
        staged = self._folder_for(output.parent, output.parent) / output.name
        _check_name(staged, output)
        companions = map(output.with_suffix, _COMPANIONS.get(output.suffix.lower(), ()))
        files = [output, *companions, *map(output.with_name, _sidecars(output.name))]
        for file in filter(os.path.exists, files[1:]):
            self._check_replaceable(file)
        for file in self._held_elsewhere(files):
            raise InputError(
                "The output {path} is open in another program, or you may not replace it. Close "
                "it there, or choose another file.",
                path=str(file),
            )
        return str(staged)

    def folder(self, path: AnyPath) -> str:
        """Where to write files that are bound for the folder `path`, which may exist already."""
        output = Path(path).absolute()
        staged = self._folder_for(output, output if output.exists() else output.parent)
        if not output.exists():
            _check_name(staged / output.name, output)
        # Only the job knows which files it will write.
        for file in self._held_elsewhere(sorted(output.glob("*.tif"))):
            warn(
                "{path} is open in another program. If this run writes a file of that name, "
                "close it there before the run ends.",
                path=str(file),
            )
        return str(staged)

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

    def _held_elsewhere(self, files: list[Path]) -> list[Path]:
        if not any(map(os.path.exists, files)):
            return []
        with self._closing(files):
            return moves.still_held(files)

    def _folder_for(self, destination: Path, parent: Path) -> Path:
        if destination not in self._folders:
            folder = self._folders[destination] = self._cleanup.enter_context(hidden_folder(parent))
            (folder / "new").mkdir()
            (folder / "old").mkdir()
        return self._folders[destination] / "new"

    def _commit(self) -> None:
        leaving, arriving = [], []
        for destination, folder in self._folders.items():
            names = [file.name for file in sorted((folder / "new").iterdir())]
            replaced = [*names, *(sidecar for name in names for sidecar in _sidecars(name))]
            leaving += [(destination / n, folder / "old" / n) for n in dict.fromkeys(replaced)]
            arriving += [(folder / "new" / name, destination / name) for name in names]
        with self._closing([target for _, target in arriving if os.path.lexists(target)]):
            # Only now: closing a file takes its journal away, or writes its statistics.
            leaving = [move for move in leaving if os.path.lexists(move[0])]
            for file, _ in leaving:
                self._check_replaceable(file)
            moves.move_all_or_none([*leaving, *arriving])


def _check_name(staged: Path, output: Path) -> None:
    if os.name == "nt" and _NOT_ON_WINDOWS.search(output.name):
        raise InputError(
            "Windows does not allow the name “{name}”. Choose another.", name=output.name
        )
    try:
        staged.touch()
        staged.unlink()
    except OSError as error:
        raise InputError(
            "The output {path} cannot be made ({cause}). If its path is very long, choose a "
            "shorter one.",
            path=str(output),
            cause=error.strerror,
        ) from error


def _sidecars(name: str) -> list[str]:
    stem, extension = os.path.splitext(name)
    shapefile = _SHAPEFILE_SIDECARS if extension.lower() == ".shp" else ()
    return [name + ending for ending in _APPENDED_SIDECARS] + [stem + end for end in shapefile]
