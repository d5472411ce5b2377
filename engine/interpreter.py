"""Choosing the Python that runs the jobs, and the environment variables that it sees."""

from __future__ import annotations

import os
import re
import shutil
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ..core.messages import language
from .errors import EngineError, MissingEngine
from .requirements import has_here, required, versions_in
from .settings import Settings

# These make any Python take another's path for its own, and hand that on to its environments.
_ALIASES = re.compile(r"PYTHONEXECUTABLE$|__PYVENV_LAUNCHER__$")
# These point at QGIS's own Python, GDAL, PROJ and Qt, whose versions differ from the wheels'.
_HOST_VARIABLES = re.compile(
    rf"PYTHON(PATH|HOME|STARTUP|PLATLIBDIR)$|(PROJ|GDAL|GEOTIFF|QT|DYLD)_|{_ALIASES.pattern}"
)


@dataclass(frozen=True)
class Interpreter:
    path: str
    is_host: bool = False  # QGIS's own Python, which needs QGIS's variables to start

    def environment(self, settings: Settings) -> dict[str, str]:
        dropped = _ALIASES if self.is_host else _HOST_VARIABLES
        inherited = {name: value for name, value in os.environ.items() if not dropped.match(name)}
        if self.is_host and is_in_bundle(self.path):
            inherited["PYTHONHOME"] = sys.base_prefix  # or it looks where it was built
        inherited.pop("INDIKRIG_THREADS", None)
        variables = settings.variables()
        # The core has its own threads. Those of BLAS would fight them, and vary the last digits.
        for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
            inherited.setdefault(name, "1")
        fixed = {"MPLBACKEND": "Agg", "PYTHONIOENCODING": "utf-8", "PYTHONFAULTHANDLER": "1"}
        return {**inherited, **variables, **fixed, "INDIKRIG_LANGUAGE": language()}


def is_in_bundle(path: str) -> bool:
    """Whether it is part of a Mac application, other than the one that every Python has there."""
    return re.search(r"(?<!/Python)\.app/Contents/", path) is not None


def find_interpreter(settings: Settings) -> Interpreter:
    """The first of: the user's choice, the private environment, QGIS's Python if it will do."""
    interpreter = chosen_interpreter(settings) or private_interpreter(settings)
    if interpreter is None and has_here(each for each in required() if each.is_essential):
        interpreter = host_interpreter()
    if interpreter is None:
        raise MissingEngine(
            "IndiKrig needs its engine first. Set it up under Plugins > IndiKrig > Engine, or run "
            "indikrig:setupengine once. That downloads the packages that IndiKrig computes with "
            "into a private folder."
        )
    return interpreter


def chosen_interpreter(settings: Settings) -> Interpreter | None:
    """The interpreter that INDIKRIG_PYTHON or the provider's setting names, if either does."""
    choice = os.environ.get("INDIKRIG_PYTHON") or settings.interpreter
    return named_interpreter(choice) if choice else None


def named_interpreter(name: str) -> Interpreter:
    path = shutil.which(os.path.expanduser(name))
    if path is None:
        raise EngineError(
            "There is no Python interpreter at {path}. Correct or clear that choice: it comes from "
            "the algorithm, the INDIKRIG_PYTHON variable or the IndiKrig settings.",
            path=name,
        )
    host = host_interpreter()
    # Links stay unresolved: a virtual environment's Python is a link to the one it was made from.
    path = os.path.abspath(path)
    return Interpreter(path, is_host=host is not None and path == host.path)


def private_interpreter(settings: Settings) -> Interpreter | None:
    path = python_in(settings.environment_folder)
    # A dangling link counts, so that the user hears of a broken engine and not of a missing one.
    return Interpreter(str(path)) if os.path.lexists(path) else None


def is_out_of_date(settings: Settings) -> bool:
    """Whether the private engine is in use, and lacks a package or the Python it was made from."""
    if (
        os.environ.get("INDIKRIG_PYTHON")
        or settings.interpreter
        or not private_interpreter(settings)
    ):
        return False
    base = base_folder(settings.environment_folder)
    versions = versions_in(settings.environment_folder)
    is_whole = all(each.admits(versions.get(each.module)) for each in required())
    return not (
        is_whole and base and base.is_dir() and python_in(settings.environment_folder).exists()
    )


def python_in(environment: Path) -> Path:
    return environment / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def base_folder(environment: Path) -> Path | None:
    """That of the Python from which an environment was made."""
    with suppress(OSError):
        text = (environment / "pyvenv.cfg").read_text("utf-8", "replace")
        if home := re.search(r"^home *= *(.+)", text, re.MULTILINE):
            return Path(home[1].strip())
    return None


def host_interpreter() -> Interpreter | None:
    """The Python that QGIS embeds. `sys.executable` is often the QGIS program instead."""
    executable = Path(sys.executable or "")
    versioned = f"python{sys.version_info.major}.{sys.version_info.minor}"
    folders = [Path(sys.prefix, "bin"), Path(sys.prefix), executable.parent / "bin"]
    # OSGeo4W names a copy in its `bin`, which has no standard library beside it.
    candidates = [Path(sys.prefix, "python.exe")]
    candidates += [executable] if executable.name.lower().startswith("python") else []
    candidates += [
        folder / name
        for folder in (*folders, executable.parent)
        for name in (versioned, "python3", "python.exe", "python")
    ]
    return next((Interpreter(str(path), True) for path in candidates if path.is_file()), None)
