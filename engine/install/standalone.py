"""A Python of the engine's own, which uv downloads and checks against the checksum that it holds.

uv comes as a wheel of one known release, and is deleted afterwards.
"""

from __future__ import annotations

import hashlib
import os
from pathlib import Path
from zipfile import ZipFile

from ...core.messages import note
from ..errors import EngineError
from ..interpreter import Interpreter
from .advice import Unfit, check_computer, check_network, corrupt_download, last_lines
from .environment import check_pip, download_with
from .platforms import STANDALONE_PYTHON, Platform, Version, dotted
from .pythons import Python
from .session import Arguments, Session

UV_VERSION = "0.13.15"
ARCHIVES = "python"  # in a folder of wheels, laid out as a mirror of uv's downloads
# Of its wheels for Windows, the two kinds of Mac, and Linux on x86-64 and ARM.
_UV_CHECKSUMS = (
    "6183584b554ee33119f58fde4fb7b30bbabc31515a8b4f6bcc7933dc9810c97b",  # pragma: allowlist secret
    "ad07db18d9b73584fdd080232756121175c8444f09a1c2198c5652f5ff28a796",  # pragma: allowlist secret
    "c3ca48aa0e7c8a9af3af6317f4e9c7be139df337a0bb3c6259512cc650f18680",  # pragma: allowlist secret
    "58264a947daa2a6da71cd7d63542c0cb3369e70aec905fa13d936d7c67c93b28",  # pragma: allowlist secret
    "7f8d136d62775710dbcf4b00b784ffbee59151d6f6a68e5dc832505290fb4086",  # pragma: allowlist secret
    "90cdd39dec3db716a6cfcc3b90747c380c47ec5b5996f3c68df472f58ec34e77",  # pragma: allowlist secret
)


def download_name(platform: Platform, version: Version) -> str:
    return f"cpython-{dotted(version)}-{platform.download}"


def present_python(session: Session, platform: Platform) -> Interpreter | None:
    """The one that an earlier set-up has fetched."""
    folders = session.settings.python_folder.glob(f"cpython-3.*.*-{platform.download}")
    newest = max(folders, key=os.path.getmtime, default=None)
    program = "python.exe" if os.name == "nt" else "bin/python3"
    return Interpreter(str(newest / program)) if newest else None


def fetch_python(session: Session, platform: Platform, helpers: list[Python]) -> Interpreter | None:
    """None where there is no way to: no `helper` can run pip, or the folder has no Python."""
    version, source = STANDALONE_PYTHON, []
    if session.wheels:
        archive = next(session.wheels.glob(f"{ARCHIVES}/*/cpython-3.*"), None)
        if archive is None:
            return None
        version = (3, int(archive.name.split(".")[1]))
        source = ["--mirror", (session.wheels / ARCHIVES).as_uri()]
    note("Fetching a standalone Python {version} for the engine.", version=dotted(version))
    uv = fetch_uv(session, platform, helpers)
    if uv is None:
        return None
    # Nothing outside the profile is touched: no program on the PATH, and no entry in the registry.
    options: Arguments = ["--no-bin", "--no-registry", "--no-cache", "--system-certs", *source]
    place: Arguments = ["--reinstall", "--install-dir", session.settings.python_folder]
    outcome = session.download(
        uv, ["python", "install", *options, *place, download_name(platform, version)]
    )
    if not outcome.succeeded:
        check_computer(outcome.output)
        if not session.wheels or "Hash mismatch" in outcome.output:
            check_network(outcome.output)
        raise EngineError(
            "The standalone Python could not be installed.\n{output}",
            output=last_lines(outcome.output),
        )
    return present_python(session, platform)


def fetch_uv(session: Session, platform: Platform, helpers: list[Python]) -> Interpreter | None:
    pattern = f"uv-{UV_VERSION}-*.whl"
    if session.wheels:
        wheel = next(session.wheels.glob(pattern), None)
    else:
        _download_uv(session, platform, helpers)
        wheel = next(session.scratch.glob(pattern), None)
    if wheel is None:
        return None
    if hashlib.sha256(wheel.read_bytes()).hexdigest() not in _UV_CHECKSUMS:
        raise corrupt_download(wheel.name)
    with ZipFile(wheel) as archive:
        [name] = [n for n in archive.namelist() if n.endswith(("/scripts/uv", "/scripts/uv.exe"))]
        program = Path(archive.extract(name, session.scratch))
    program.chmod(0o700)
    return Interpreter(str(program))


def wheel_options(platform: Platform) -> list[str]:
    """Make `pip download` take the platform's wheels, and nothing that they depend on."""
    return ["--no-deps", *(f"--platform={tag}" for tag in platform.tags)]


def _download_uv(session: Session, platform: Platform, helpers: list[Python]) -> None:
    wanted: Arguments = [*wheel_options(platform), "-d", session.scratch, f"uv=={UV_VERSION}"]
    failure = None
    for python in helpers:
        try:
            if outcome := download_with(session, python, wanted):
                return check_pip(session, python, outcome)
        except Unfit as unfit:
            failure = unfit.error
    if failure is not None:
        raise failure
