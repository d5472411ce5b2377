"""Fills a folder from which the engine can be set up on a computer without a network.

Run it with any Python 3.9 or later, on any system, from the folder that holds `indikrig`.
"""

from __future__ import annotations

import argparse
import json
import re
import shutil
import sys
from pathlib import Path
from urllib.parse import unquote
from urllib.request import Request, urlopen

from ..core.messages import InputError, Message
from .diagnostics import Journal
from .errors import EngineError
from .install.advice import Unfit, check_computer, check_network, last_lines
from .install.environment import check_pip, download_with
from .install.platforms import (
    NEWEST_PYTHON,
    OLDEST_PYTHON,
    PLATFORMS,
    STANDALONE_PYTHON,
    Platform,
    Version,
    dotted,
    this_platform,
)
from .install.pythons import Python, examine
from .install.session import Arguments, Outcome, Session
from .install.standalone import ARCHIVES, UV_VERSION, download_name, fetch_uv, wheel_options
from .interpreter import Interpreter
from .requirements import CONSTRAINTS, required
from .scratch import private_folder
from .settings import Settings


class Collector:
    """uv resolves, since pip would follow the dependencies of this system and not the other."""

    def __init__(self, scratch: Path) -> None:
        self._session = Session(Settings(scratch), self, Journal(scratch / "log"), scratch)
        python, here = examine(self._session, Interpreter(sys.executable, True)), this_platform()
        uv = here and isinstance(python, Python) and fetch_uv(self._session, here, [python])
        if not (uv and isinstance(python, Python)):
            sys.exit("This needs a Python with pip, on Windows, macOS or Linux.")
        self._python, self._uv = python, uv

    def progress(self, fraction: float) -> None: ...

    def message(self, level: str, message: Message) -> None: ...

    def cancelled(self) -> bool:
        return False

    def resolve(self, platform: Platform, version: Version, dask: bool = False) -> list[str]:
        """The newest releases within the bounds that have wheels for it, as name==version."""
        wanted = self._session.scratch / "wanted.txt"
        wanted.write_text("\n".join(["pip", *map(str, required(dask))]), "utf-8")
        shutil.copy(CONSTRAINTS, self._session.scratch)  # uv splits this option at spaces
        arguments: Arguments = [
            *("pip", "compile", wanted, "--constraints", CONSTRAINTS.name, "--only-binary=:all:"),
            *("--python-platform", platform.triple, "--python-version", dotted(version)),
            *("--python", sys.executable, "--prerelease=disallow", "--system-certs"),
            *self._index_of_pip(),
        ]
        system = {"MACOSX_DEPLOYMENT_TARGET": platform.macos} if platform.macos else {}
        output = _output(self._session.download(self._uv, arguments, system))
        return re.findall(r"^\S+==\S+", output, re.MULTILINE)

    def add_wheels(
        self, folder: Path, platform: Platform, version: Version, pins: list[str]
    ) -> None:
        options = [*wheel_options(platform), "--python-version", dotted(version), "-d", str(folder)]
        if outcome := download_with(self._session, self._python, [*options, *pins]):
            check_pip(self._session, self._python, outcome)

    def add_python(self, folder: Path, platform: Platform, version: Version) -> None:
        """uv checks the archive when it unpacks it on the other computer."""
        self.add_wheels(folder, platform, version, [f"uv=={UV_VERSION}"])
        options = ["--only-downloads", "--all-platforms", "--all-arches", "--output-format=json"]
        arguments = ["python", "list", *options, download_name(platform, version)]
        listed = _output(self._session.run(self._uv, arguments))
        address = json.loads(listed[listed.index("[{") :].splitlines()[0])[0]["url"]
        archive = folder.joinpath(ARCHIVES, *map(unquote, address.split("/")[-2:]))
        partial = self._session.scratch / "archive"
        request = Request(address, headers={"User-Agent": "IndiKrig"})
        source = urlopen(request, timeout=60)  # nosec B310  # the address is uv's own
        with source, partial.open("wb") as copy:
            shutil.copyfileobj(source, copy)
        archive.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(partial, archive)

    def _index_of_pip(self) -> list[str]:
        """uv does not read pip's settings, in which an office names its mirror."""
        said = self._session.run(self._python.interpreter, ["-m", "pip", "config", "list"]).output
        indexes = re.findall(r"^(?::env:|global)\.index-url='(.*)'", said, re.MULTILINE)
        # An address with a login has lost it by now, so uv's own variables must name that one.
        return [f"--default-index={index}" for index in indexes[:1] if "****@" not in index]


def _output(outcome: Outcome) -> str:
    if not outcome.succeeded:
        check_computer(outcome.output)
        check_network(outcome.output)
        raise EngineError("uv said:\n{output}", output=last_lines(outcome.output))
    return outcome.output


def main() -> None:
    parser = argparse.ArgumentParser("python -m indikrig.engine.wheels", description=__doc__)
    parser.add_argument("platform", choices=PLATFORMS, help="of the other computer")
    parser.add_argument("folder", type=Path)
    versions = {
        dotted((3, minor)): (3, minor) for minor in range(OLDEST_PYTHON[1], NEWEST_PYTHON[1] + 1)
    }
    parser.add_argument("--python", choices=versions, default=dotted(STANDALONE_PYTHON))
    parser.add_argument("--dask", action="store_true", help="add Dask, for a cluster")
    parser.add_argument(
        "--wheels-only", action="store_true", help="leave out the standalone Python and uv"
    )
    given = parser.parse_args()
    platform, version, folder = (
        PLATFORMS[given.platform],
        versions[given.python],
        given.folder.absolute(),
    )
    if not platform.oldest <= version <= platform.newest:
        span = f"{dotted(platform.oldest)} to {dotted(platform.newest)}"
        parser.error(f"{platform.name} has wheels for Python {span}")
    try:
        with private_folder() as scratch:
            collector = Collector(scratch)
            pins = collector.resolve(platform, version, given.dask)
            print(f"Downloading {len(pins)} wheels.", flush=True)
            collector.add_wheels(folder, platform, version, pins)
            if not given.wheels_only:
                print(f"Downloading Python {given.python}.", flush=True)
                collector.add_python(folder, platform, version)
    except (InputError, Unfit, OSError) as error:
        sys.exit(f"The folder is not complete. {error}")
    print(f"{folder} is ready for {platform.name}, with Python {given.python}.")


if __name__ == "__main__":
    main()
