"""Checks that this Python has working, recent enough versions of the engine's packages."""

from __future__ import annotations

import importlib
import platform
import re

from ...core.messages import InputError, note


def run(oldest: dict[str, str]) -> None:
    found = []
    for package, needed in oldest.items():
        version = importlib.import_module(package).__version__
        if _release(version) < _release(needed):
            raise InputError(
                "{package} {version} is too old: IndiKrig needs {needed} or later.",
                package=package,
                version=version,
                needed=needed,
            )
        found.append(f"{package} {version}")
    note(
        "Found Python {version} with {packages}.",
        version=platform.python_version(),
        packages=", ".join(found),
    )


def _release(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:3]]
