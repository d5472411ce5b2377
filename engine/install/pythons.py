"""Finding the Pythons of this computer, and asking each whether it could be the engine."""

from __future__ import annotations

import json
import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ...core.messages import Message
from ..interpreter import Interpreter, base_folder, host_interpreter, is_in_bundle
from .advice import last_lines
from .platforms import NEWEST_PYTHON, OLDEST_PYTHON, Platform, Version, dotted
from .session import Session

_ANSWER_SECONDS = 60
_QUESTIONS = Path(__file__).with_name("questions.py")
# A Mac's programs start with a bare PATH, which holds none of these.
_USUAL_FOLDERS = (
    "/Library/Frameworks/Python.framework/Versions/3.*/bin",
    "/opt/homebrew/bin",
    "/opt/local/bin",
    "/usr/local/bin",
    "/usr/bin",
)


@dataclass(frozen=True)
class Python:
    interpreter: Interpreter
    version: Version
    machine: str
    is_standard: bool  # a CPython with the usual lock, and not of MinGW
    has_pip: bool
    pip_wheel: str  # the one that it keeps for new environments, if any

    def objection(self, platform: Platform | None, wheels: Path | None) -> Message | None:
        oldest, newest = (
            (platform.oldest, platform.newest) if platform else (OLDEST_PYTHON, NEWEST_PYTHON)
        )
        if is_in_bundle(self.interpreter.path):
            return Message("the Python inside a Mac application cannot take other packages")
        if not self.is_standard:
            return Message("the packages are not made for this kind of Python")
        if not oldest <= self.version <= newest:
            return Message(
                "it is version {version}, and this computer needs {oldest} to {newest}",
                {
                    "version": dotted(self.version),
                    "oldest": dotted(oldest),
                    "newest": dotted(newest),
                },
            )
        if platform and self.machine != platform.machine:
            return Message(
                "it is for {machine} processors, and this computer needs the packages for {needed}",
                {"machine": self.machine, "needed": platform.machine},
            )
        if wheels and not any(wheels.glob("numba-*-cp{}{}-*.whl".format(*self.version))):
            return Message(
                "the folder has no wheels for Python {version}", {"version": dotted(self.version)}
            )
        return None


def examine(session: Session, interpreter: Interpreter) -> Python | Message:
    """What a Python says of itself, or why it says nothing."""
    outcome = session.run(interpreter, [_QUESTIONS], seconds=_ANSWER_SECONDS)
    answers = re.search(r"ANSWERS (\[.*\])", outcome.output)
    if answers is None:
        return Message("it does not start ({cause})", {"cause": last_lines(outcome.output, 1)})
    version, *facts = json.loads(answers[1])
    python = Python(interpreter, (version[0], version[1]), *facts)
    session.journal.write(f"Found {python}")
    return python


def candidates(environment: Path) -> Iterator[Interpreter]:
    """QGIS's own, the one that the present `environment` was made from, then the others."""
    host = host_interpreter()
    if host is not None:
        yield host
    seen = {os.path.realpath(host.path)} if host else set()
    earlier = base_folder(environment)
    for folder in [*([earlier] if earlier else []), *installation_folders()]:
        for path in _pythons_in(folder):
            if os.path.realpath(path) not in seen and not _is_decoy(path):
                seen.add(os.path.realpath(path))
                yield Interpreter(str(path))


def installation_folders() -> list[Path]:
    usual = [found for each in _USUAL_FOLDERS for found in Path("/").glob(each.lstrip("/"))]
    folders = [*_registered_folders(), *map(Path, os.get_exec_path()), *usual]
    return [folder for folder in folders if folder.is_absolute()]


def _pythons_in(folder: Path) -> list[Path]:
    minors = range(NEWEST_PYTHON[1], OLDEST_PYTHON[1] - 1, -1)
    names = ["python.exe"] if os.name == "nt" else [*(f"python3.{n}" for n in minors), "python3"]
    return [folder / name for name in names if os.path.isfile(folder / name)]


def _is_decoy(path: Path) -> bool:
    """A program that opens an installer's window, stands for another Python, or is QGIS's again."""
    if sys.platform == "darwin":
        return path.parent in (Path("/usr/bin"), Path("/bin")) or path.parent.name == "shims"
    osgeo = os.environ.get("OSGEO4W_ROOT")
    is_of_osgeo = bool(osgeo) and path.parent == Path(osgeo or "", "bin")
    return is_of_osgeo or path.parent.name in ("WindowsApps", "shims")


def _registered_folders() -> list[Path]:
    """Windows' installers note them under Software\\Python, as PEP 514 asks."""
    folders: list[Path] = []
    if sys.platform == "win32":
        import winreg

        def names_in(hive: int, path: str) -> list[str]:
            with suppress(OSError), winreg.OpenKey(hive, path) as key:
                count = winreg.QueryInfoKey(key)[0]
                return [f"{path}\\{winreg.EnumKey(key, index)}" for index in range(count)]
            return []

        for hive in (winreg.HKEY_CURRENT_USER, winreg.HKEY_LOCAL_MACHINE):
            for company in names_in(hive, "Software\\Python"):
                for release in names_in(hive, company):
                    with suppress(OSError):
                        folders.append(Path(winreg.QueryValue(hive, f"{release}\\InstallPath")))
    return folders
