"""The log of the last set-up, and the text that a user copies when asking for help."""

from __future__ import annotations

import os
import platform
import re
import sys
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from .requirements import versions_in
from .settings import Settings

_LOGIN = re.compile(r"(?<=://)\S*@|[^\s:/]+:\S+@(?=[\w.-]+:\d)")
_VARIABLES = re.compile(r"(INDIKRIG|PIP|UV|OSGEO4W|SSL)_|PYTHON|\w+_PROXY$", re.IGNORECASE)
_SECRET_NAMES = re.compile(r"PASS|TOKEN|KEY|SECRET|AUTH", re.IGNORECASE)


def without_logins(text: str) -> str:
    """Proxies and private indexes carry their passwords in their addresses."""
    return _LOGIN.sub("****@", text)


class Journal:
    """Starts the log anew. One that cannot be written does not stop the set-up."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(f"Set-up of {datetime.now():%Y-%m-%d %H:%M}\n", "utf-8")

    def write(self, text: str) -> None:
        with suppress(OSError), self._path.open("a", encoding="utf-8", errors="replace") as log:
            print(without_logins(text), file=log)


def diagnostics(settings: Settings, qgis_version: str) -> str:
    """In English, for whoever is asked to help."""
    plugin = Path(__file__).parents[1].joinpath("metadata.txt").read_text("utf-8")
    version = re.findall(r"^version=(.*)", plugin, re.MULTILINE)[0]
    packages = sorted(versions_in(settings.environment_folder).items())
    lines = [
        f"IndiKrig {version}, QGIS {qgis_version}, {platform.platform()}",
        f"QGIS's Python: {platform.python_version()}, {sys.executable}, prefix {sys.base_prefix}",
        f"Chosen Python: {settings.interpreter or 'none'}",
        f"Private engine: {settings.environment_folder}",
        f"Its packages: {', '.join(map(' '.join, packages)) or 'none'}",
        f"QGIS's proxy: {settings.proxy or 'none'}",
    ]
    for name, value in sorted(os.environ.items()):
        if _VARIABLES.match(name) and not _SECRET_NAMES.search(name):
            lines.append(f"{name}={value}")
    with suppress(OSError):
        lines += ["", settings.log_file.read_text("utf-8")]
    return without_logins("\n".join(lines))
