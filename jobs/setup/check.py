"""Imports the engine's packages in this Python, and reports their versions."""

from __future__ import annotations

import importlib
import platform
from contextlib import suppress
from importlib import metadata

from ...core.messages import note, warn


def run(modules: list[str], optional: list[str]) -> dict[str, str]:
    """An `optional` one may fail to load, and has no version if it is not installed."""
    versions = {name: importlib.import_module(name).__version__ for name in modules}
    for name in optional:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
            try:
                importlib.import_module(name)
            except ImportError as error:
                warn("Workbooks cannot be read here: {cause}", cause=str(error))
    note(
        "Found Python {version} with {packages}.",
        version=platform.python_version(),
        packages=", ".join(f"{name} {version}" for name, version in versions.items()),
    )
    return versions
