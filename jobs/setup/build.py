"""Makes a virtual environment from this Python, and installs the engine's packages into it."""

from __future__ import annotations

import os
import platform
import re
import subprocess  # nosec B404
import sys
import tempfile

from ...core.messages import InputError, note, stage
from .waiting import with_steady_progress

# Wheels only: building numba or rasterio from source would run for minutes and then fail.
_PIP_INSTALL = "-m pip install --only-binary :all: --no-input --progress-bar off --retries 2"
_NO_CONNECTION = re.compile(r"Retrying|Could not fetch URL|Connection|ProxyError|SSL|timed out")
_QUOTED_LINES = 8


def run(
    folder: str,
    python: str,
    requirements: str,
    extras: list[str],
    hidden_variables: list[str],
    proxy: str,
) -> None:
    with stage(0.0, 0.1):
        output = _failure_of([sys.executable, "-m", "venv", folder], dict(os.environ), 5)
    if output is not None:
        _check_disk(output)
        raise InputError(
            "{python} could not make a virtual environment. On Debian or Ubuntu, install the "
            "package python3-venv and try again. Elsewhere, build the engine from another "
            "Python. It said:\n{output}",
            python=sys.executable,
            output=_last_lines(output),
        )

    note("Downloading and installing the packages. This takes a minute or so.")
    variables = {name: value for name, value in os.environ.items() if name not in hidden_variables}
    # PIP_USER overrides a pip.conf that would send the packages to the user's own site.
    variables.update(PIP_USER="0", TMPDIR=tempfile.gettempdir())
    if proxy and not any(name.lower() == "https_proxy" for name in variables):
        variables.update(https_proxy=proxy)
    with stage(0.1, 1.0):
        command = [python, *_PIP_INSTALL.split(), "-r", requirements, *extras]
        output = _failure_of(command, variables, 45)
    if output is not None:
        _check_disk(output)
        raise _pip_failure(output)


def _failure_of(command: list[str], variables: dict[str, str], usual_seconds: float) -> str | None:
    """Run a program, and return what it printed if it failed."""
    finished = with_steady_progress(
        lambda: subprocess.run(  # nosec B603  # no shell, and our own arguments
            command,
            env=variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        ),
        usual_seconds,
    )
    return finished.stdout.decode("utf-8", "replace") if finished.returncode else None


def _check_disk(output: str) -> None:
    if re.search(r"\[Errno (28|122)\]|\[WinError 112\]", output):
        raise InputError(
            "The disk is full. The engine needs about 1 GB while it is installed, in the QGIS "
            "profile and the temporary folder. Free some space and try again."
        )


def _pip_failure(output: str) -> InputError:
    if _NO_CONNECTION.search(output):
        return InputError(
            "The packages could not be downloaded. Check the network connection and try again. "
            "Behind a proxy, enter it under Settings > Options > Network. pip said:\n{output}",
            output=_last_lines(output),
        )
    if missing := re.search(r"No matching distribution found for ([\w-]+)", output):
        return InputError(
            "No release of {package} was found for Python {version} on {system}. This Python "
            "may be too new or too old for it: build the engine from another Python. "
            "pip said:\n{output}",
            package=missing[1],
            version=platform.python_version(),
            system=f"{platform.system()} {platform.machine()}",
            output=_last_lines(output),
        )
    return InputError(
        "The packages could not be installed. pip said:\n{output}", output=_last_lines(output)
    )


def _last_lines(output: str) -> str:
    return "\n".join(line[:300] for line in output.strip().splitlines()[-_QUOTED_LINES:])
