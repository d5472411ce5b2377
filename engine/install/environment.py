"""Makes a virtual environment from one Python, and installs the engine's packages into it."""

from __future__ import annotations

import platform
import re
import shutil
from pathlib import Path

from ...core.messages import note
from ..errors import EngineError
from ..interpreter import Interpreter, python_in
from ..requirements import CONSTRAINTS, Requirement
from .advice import Unfit, another_python, check_computer, check_network, last_lines
from .platforms import dotted, this_platform
from .pythons import Python
from .session import Arguments, Outcome, Session

# Wheels only: building numba or rasterio from source would run for minutes and then fail.
_PIP_OPTIONS = ("--only-binary", ":all:", "--no-input", "--progress-bar", "off", "--retries", "2")
_NO_SSL = re.compile(r"ssl module .*not available|SSL module is not available")
_NO_WHEEL = re.compile(
    r"No matching distribution found for ([\w-]+)|requested \(constraint\) ([\w-]+)"
)


def make_environment(
    session: Session, python: Python, folder: Path, requirements: list[Requirement]
) -> Interpreter:
    """Raises Unfit where another Python may do better, and EngineError where none would."""
    engine = Interpreter(str(python_in(folder)))
    outcome = session.run(python.interpreter, ["-m", "venv", "--without-pip", folder])
    if outcome.succeeded:
        _share_libraries(python, folder)
        outcome = session.run(engine, ["-c", "import ctypes, zlib"])
    wheel = _pip_wheel(session, python) if outcome.succeeded else None
    if wheel is None:
        check_computer(outcome.output)
        raise Unfit(
            EngineError(
                "{python} could not make a virtual environment. {remedy}\n{output}",
                python=python.interpreter.path,
                remedy=another_python(),
                output=last_lines(outcome.output) or "pip is missing",
            )
        )
    if session.wheels:
        note("Installing the packages from {folder}.", folder=str(session.wheels))
    else:
        note("Downloading and installing the packages. This takes a minute or so.")
    # Python compiles a module when it is first imported, and most of them never are.
    wanted: Arguments = ["--no-compile", "-c", CONSTRAINTS, wheel, *map(str, requirements)]
    check_pip(session, python, _pip(session, engine, wheel, "install", wanted))
    return engine


def download_with(session: Session, python: Python, arguments: Arguments) -> Outcome | None:
    """`pip download`, or None where this Python has no pip and none can be had."""
    wheel = None if python.has_pip else _pip_wheel(session, python)
    if wheel is None and not python.has_pip:
        return None
    return _pip(session, python.interpreter, wheel, "download", arguments)


def check_pip(session: Session, python: Python, outcome: Outcome) -> None:
    if outcome.succeeded:
        return
    check_computer(outcome.output)
    said, path = last_lines(outcome.output), python.interpreter.path
    if _NO_SSL.search(outcome.output):
        raise Unfit(
            EngineError(
                "{python} lacks the module for secure downloads. {remedy}\n{output}",
                python=path,
                remedy=another_python(),
                output=said,
            )
        )
    check_network(outcome.output)
    if missing := _NO_WHEEL.search(outcome.output):
        raise Unfit(_no_wheel(session, python, missing[1] or missing[2], said))
    raise Unfit(
        EngineError("The packages could not be installed. pip said:\n{output}", output=said)
    )


def _no_wheel(session: Session, python: Python, package: str, said: str) -> EngineError:
    here = this_platform()
    facts = {"package": package, "version": dotted(python.version), "output": said}
    if session.wheels:
        return EngineError(
            "The folder has no wheel of {package} for Python {version} on this computer. Build it "
            "again with this release of IndiKrig, for the platform “{platform}”.\n{output}",
            platform=here.name if here else platform.machine(),
            **facts,
        )
    return EngineError(
        "No release of {package} was found for Python {version} on {system}. Either an office's "
        "filter or mirror hides it, and a folder of wheels will do, or this system or Python is "
        "not among those that the manual's page on installing lists.\n{output}",
        system=platform.platform(),
        **facts,
    )


def _pip(
    session: Session, program: Interpreter, wheel: Path | None, command: str, arguments: Arguments
) -> Outcome:
    """pip can run straight from its `wheel`."""
    source: Arguments = ["--no-index", "--find-links", session.wheels] if session.wheels else []
    variables = {"PYTHONPATH": str(wheel)} if wheel else {}
    return session.download(
        program, ["-m", "pip", command, *_PIP_OPTIONS, *source, *arguments], variables
    )


def _pip_wheel(session: Session, python: Python) -> Path | None:
    if python.pip_wheel:
        return Path(python.pip_wheel)
    if session.wheels:
        return next(session.wheels.glob("pip-*.whl"), None)
    folder = session.scratch / "pip-{}.{}".format(*python.version)
    folder.mkdir(exist_ok=True)
    if python.has_pip:
        outcome = _pip(session, python.interpreter, None, "download", ["-d", folder, "pip"])
        check_pip(session, python, outcome)
    elif (apt := shutil.which("apt-get")) and (dpkg := shutil.which("dpkg-deb")):
        # Debian and Ubuntu ship Python without pip. Fetching their package takes no rights.
        session.run(Interpreter(apt), ["download", "python3-pip-whl"])
        for package in session.scratch.glob("python3-pip-whl*.deb"):
            session.run(Interpreter(dpkg), ["--extract", package, folder])
    return next(folder.rglob("pip-*.whl"), None)


def _share_libraries(python: Python, environment: Path) -> None:
    """OSGeo4W keeps OpenSSL and the C++ runtime in its `bin`, where an environment never looks."""
    apps = Path(python.interpreter.path).parent.parent
    packages = environment / "Lib" / "site-packages"
    if apps.name.lower() == "apps" and packages.is_dir():
        folder = ascii(str(apps.parent / "bin"))  # a .pth file is read in the locale's encoding
        line = f"import os; os.path.isdir({folder}) and os.add_dll_directory({folder})\n"
        (packages / "osgeo4w.pth").write_text(line, "ascii")
