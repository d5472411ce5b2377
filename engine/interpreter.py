"""Choosing the Python that runs the jobs, and the environment variables that it sees."""

from __future__ import annotations

import os
import re
import shutil
import sys
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from ..core.messages import language
from .errors import EngineError, MissingEngine
from .settings import Settings

REQUIREMENTS = Path(__file__).with_name("requirements.txt")

# These point at QGIS's own Python, GDAL, PROJ and Qt, whose versions differ from the wheels'.
_HOST_VARIABLES = re.compile(
    r"PYTHON(PATH|HOME|STARTUP|EXECUTABLE)$|__PYVENV_LAUNCHER__$|(PROJ|GDAL|GEOTIFF|QT)_"
)


@dataclass(frozen=True)
class Interpreter:
    path: str
    is_host: bool = False  # QGIS's own Python, which needs QGIS's variables to start

    def environment(self, settings: Settings) -> dict[str, str]:
        dropped = [] if self.is_host else host_variables()
        inherited = {name: value for name, value in os.environ.items() if name not in dropped}
        inherited.pop("INDIKRIG_THREADS", None)
        variables = settings.variables()
        # The core has its own threads. Those of BLAS would fight them, and vary the last digits.
        for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
            inherited.setdefault(name, "1")
        fixed = {"MPLBACKEND": "Agg", "PYTHONIOENCODING": "utf-8", "PYTHONFAULTHANDLER": "1"}
        return {**inherited, **variables, **fixed, "INDIKRIG_LANGUAGE": language()}


def host_variables() -> list[str]:
    return [name for name in os.environ if _HOST_VARIABLES.match(name)]


def find_interpreter(settings: Settings) -> Interpreter:
    """The first of: the user's choice, the private environment, QGIS's Python if it will do."""
    interpreter = chosen_interpreter(settings) or private_interpreter(settings)
    if interpreter is None and all(find_spec(package) for package in required_packages()):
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


def python_in(environment: Path) -> Path:
    return environment / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def host_interpreter() -> Interpreter | None:
    """The Python that QGIS embeds. `sys.executable` is often the QGIS program instead."""
    executable = Path(sys.executable or "")
    versioned = f"python{sys.version_info.major}.{sys.version_info.minor}"
    folders = [Path(sys.prefix, "bin"), Path(sys.prefix), executable.parent / "bin"]
    candidates = [executable] if executable.name.lower().startswith("python") else []
    candidates += [
        folder / name
        for folder in (*folders, executable.parent)
        for name in (versioned, "python3", "python.exe", "python")
    ]
    return next((Interpreter(str(path), True) for path in candidates if path.is_file()), None)


def required_packages() -> dict[str, str]:
    """The oldest version that will do, by each package's import name."""
    return dict(re.findall(r"(\w+)>=(\S+)", REQUIREMENTS.read_text(encoding="utf-8").lower()))
