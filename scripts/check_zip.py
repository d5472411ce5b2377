"""The rules of the QGIS plugin repository, as far as they can be checked without the network.

They follow the validator and the security scanner of qgis/QGIS-Plugins-Website.
"""

from __future__ import annotations

import configparser
import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from urllib.parse import urlparse
from zipfile import ZipFile

PACKAGE = "indikrig"
LARGEST_BYTES = 25_000_000
REQUIRED_FILES = ("__init__.py", "metadata.txt", "LICENSE", "engine/requirements.txt")
ADDRESSES = ("homepage", "repository", "tracker")
REQUIRED_FIELDS = ("name", "version", "qgisMinimumVersion", "description", "about")
REQUIRED_FIELDS += ("author", "email", "icon", *ADDRESSES)
FLAGS = ("experimental", "deprecated", "hasProcessingProvider")
PROGRAMS = {".pyc", ".pyd", ".so", ".dylib", ".dll", ".exe", ".sh", ".bat", ".cmd", ".ps1"}
# The only files that need not be text, with the bytes that they start with.
DATA = {".png": (b"\x89PNG",), ".mo": (b"\xde\x12\x04\x95", b"\x95\x04\x12\xde")}


def faults_of(path: Path) -> list[str]:
    with ZipFile(path) as archive:
        faults = list(archive_faults(archive))
        if path.stat().st_size > LARGEST_BYTES:
            faults.append(f"The ZIP is larger than {LARGEST_BYTES / 1e6:g} MB.")
        if faults:
            return faults
        with tempfile.TemporaryDirectory() as name:
            archive.extractall(name)
            folder = Path(name, PACKAGE)
            return [*metadata_faults(folder), *bandit_faults(folder), *secret_faults(folder)]


def archive_faults(archive: ZipFile) -> Iterator[str]:
    for name in REQUIRED_FILES:
        if f"{PACKAGE}/{name}" not in archive.namelist():
            yield f"{name} is missing."
    for entry in archive.infolist():
        path = PurePosixPath(entry.filename)
        if path.parts[0] != PACKAGE or ".." in entry.filename:
            yield f"{path} is not inside {PACKAGE}/."
        elif any(part.startswith((".", "__pycache__", "__MACOSX")) for part in path.parts):
            yield f"{path} is hidden or generated."
        elif path.suffix.lower() in PROGRAMS or entry.external_attr >> 16 & 0o111:
            yield f"{path} is a program."
        elif not is_text_or_data(path, archive.read(entry)):
            yield f"{path} is a binary file."


def is_text_or_data(path: PurePosixPath, content: bytes) -> bool:
    if path.suffix in DATA:
        return content.startswith(DATA[path.suffix])
    try:
        return "\0" not in content.decode("utf-8")
    except UnicodeDecodeError:
        return False


def read_metadata(content: bytes) -> dict[str, str]:
    """As the repository reads it: names keep their case, and a lone % is an error."""
    parser = configparser.ConfigParser()
    parser.optionxform = str
    parser.read_string(content.decode("utf-8"))
    return dict(parser.items("general"))


def metadata_faults(folder: Path) -> Iterator[str]:
    try:
        fields = read_metadata((folder / "metadata.txt").read_bytes())
    except configparser.Error as error:
        yield f"metadata.txt cannot be read: {error}"
        return
    if missing := [name for name in REQUIRED_FIELDS if not fields.get(name)]:
        yield f"metadata.txt lacks {', '.join(missing)}."
        return
    for name in ("version", "qgisMinimumVersion", "qgisMaximumVersion"):
        if name in fields and not re.fullmatch(r"\d+(\.\d+){1,2}", fields[name]):
            yield f"{name} is not a version number."
    for name in ADDRESSES:
        address = urlparse(fields[name])
        if address.scheme not in ("http", "https") or not address.netloc:
            yield f"{name} is not a web address."
    for name in FLAGS:
        if fields.get(name, "no").lower() not in ("true", "false", "yes", "no"):
            yield f"{name} is neither true nor false."
    if "/" in fields["author"]:
        yield "author holds a slash."
    if not re.fullmatch(r"[^@\s]+@[^@\s]+\.\w+", fields["email"]):
        yield "email is not an address."
    if not (folder / fields["icon"]).is_file():
        yield f"The icon {fields['icon']} is missing."
    requirements = (folder / "engine" / "requirements.txt").read_text("utf-8")
    for package in re.findall(r"^[\w-]+", requirements, re.MULTILINE):
        if not re.search(rf"\b{package}\b", fields["about"], re.IGNORECASE):
            yield f"about does not name the dependency {package}."


def bandit_faults(folder: Path) -> Iterator[str]:
    """Findings of every severity count, and so does a file that Bandit cannot parse."""
    report = scan(folder, "bandit", "--quiet", "--format", "json", "--exit-zero", "--recursive")
    for error in report["errors"]:
        yield f"{error['filename']}: Bandit: {error['reason']}"
    for found in report["results"]:
        place = f"{found['filename']}:{found['line_number']}"
        yield f"{place}: Bandit {found['test_id']}: {found['issue_text']}"


def secret_faults(folder: Path) -> Iterator[str]:
    report = scan(folder, "detect_secrets", "scan", "--no-verify", "--all-files")
    for name, secrets in report["results"].items():
        for secret in secrets:
            yield f"{name}:{secret['line_number']}: looks like a secret ({secret['type']})."


def scan(folder: Path, *command: str) -> dict:
    ended = subprocess.run([sys.executable, "-m", *command, "."], cwd=folder, capture_output=True)
    if ended.returncode:
        sys.exit(f"{command[0]} failed:\n{ended.stderr.decode(errors='replace')}")
    return json.loads(ended.stdout)
