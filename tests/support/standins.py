"""Stand-ins for what a set-up meets: tiny packages, QGIS's Mac bundles, and a Python to fetch."""

import hashlib
import io
import json
import sys
import tarfile
from pathlib import Path
from zipfile import ZipFile

from indikrig.engine.install.platforms import STANDALONE_PYTHON, this_platform

PYTHON = sys.executable
TAG = f"cp{sys.version_info.major}{sys.version_info.minor}"
_HEADER = "system configuration generated and used by the sysconfig module"  # uv insists
_RELEASES = "https://github.com/astral-sh/python-build-standalone/releases/download"


class Log(list):
    def progress(self, fraction):
        pass

    def message(self, level, message):
        self.append(str(message))

    def cancelled(self):
        return False


def write_wheel(folder, name, version, code=""):
    folder.mkdir(exist_ok=True)
    info = f"{name}-{version}.dist-info"
    with ZipFile(folder / f"{name}-{version}-{TAG}-none-any.whl", "w") as wheel:
        wheel.writestr(f"{name}.py", f"__version__ = {version!r}\n{code}")
        wheel.writestr(
            f"{info}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}"
        )
        wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        wheel.writestr(f"{info}/RECORD", "")


def write_program(path, command):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{command}\n")
    path.chmod(0o755)
    return path


def become_bundle(monkeypatch, folder, layout):
    """Make this process look like QGIS on a Mac. Gives the file that lists its Python's calls.

    The new bundle's Python starts only with PYTHONHOME at Frameworks, as QGIS's own wrapper sets
    it. The old one has its prefix in MacOS, and packages that are years too old.
    """
    contents, calls = folder / "QGIS 4.app" / "Contents", folder / "calls"
    prefix = contents / ("Frameworks" if layout == "new" else "MacOS")
    name = "python{}.{}".format(*sys.version_info) if layout == "new" else "bin/python3"
    lost = "echo \"ModuleNotFoundError: No module named 'encodings'\"; exit 1"
    guard = f'[ "$PYTHONHOME" = "{prefix}" ] || {{ {lost}; }}' if layout == "new" else ""
    command = f'{guard}\necho "$@" >>"{calls}"; unset PYTHONHOME; exec "{PYTHON}" "$@"'
    write_program(contents / "MacOS" / name, command)
    if layout == "old":
        egg = prefix / "site-packages" / "numba-0.50.1.egg-info"
        egg.mkdir(parents=True)
        (egg / "PKG-INFO").write_text("Name: numba\nVersion: 0.50.1\n")
        monkeypatch.syspath_prepend(egg.parent)
    monkeypatch.setattr(
        sys, "executable", str(write_program(contents / "MacOS" / "QGIS", "exit 9"))
    )
    for attribute in ("prefix", "base_prefix"):
        monkeypatch.setattr(sys, attribute, str(prefix))
    return calls


def write_python_archive(path):
    """It holds no more than uv looks at, and its program hands over to this Python."""
    name = "python{}.{}".format(*STANDALONE_PYTHON)
    files = {
        f"bin/{name}": f'#!/bin/sh\nexec "{PYTHON}" "$@"\n',
        "bin/python3": f'#!/bin/sh\nexec "{PYTHON}" "$@"\n',
        f"lib/{name}/_sysconfigdata__linux.py": f"# {_HEADER}\nbuild_time_vars = {{\n}}\n",
    }
    path.parent.mkdir(parents=True, exist_ok=True)
    with tarfile.open(path, "w:gz") as archive:
        for file, text in files.items():
            entry = tarfile.TarInfo(f"python/{file}")
            entry.size, entry.mode = len(text), 0o755
            archive.addfile(entry, io.BytesIO(text.encode()))


def list_for_uv(archive: Path):
    """The variables that make uv take MIRROR/TAG/NAME, with its checksum, as the only Python."""
    system, machine, libc = this_platform().download.split("-")
    entry = {
        **dict(zip(("major", "minor", "patch"), (*STANDALONE_PYTHON, 0))),
        **{"name": "cpython", "os": system, "libc": libc, "prerelease": "", "variant": None},
        "arch": {"family": machine, "variant": None},
        "url": f"{_RELEASES}/{archive.parent.name}/{archive.name}",
        "sha256": hashlib.sha256(archive.read_bytes()).hexdigest(),
    }
    listing = archive.with_name("listing.json")
    listing.write_text(json.dumps({"only": entry}))
    return {
        "UV_PYTHON_DOWNLOADS_JSON_URL": str(listing),
        "UV_PYTHON_INSTALL_MIRROR": archive.parents[1].as_uri(),
    }
