"""The engine's packages, and the versions of each that have been tested."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

REQUIREMENTS = Path(__file__).with_name("requirements.txt")
CONSTRAINTS = Path(__file__).with_name("constraints.txt")


@dataclass(frozen=True)
class Requirement:
    name: str
    oldest: str
    below: str

    def __str__(self) -> str:
        return f"{self.name}>={self.oldest},<{self.below}"

    @property
    def module(self) -> str:
        return _plain(self.name)

    @property
    def is_essential(self) -> bool:
        """Without the reader of workbooks, an engine can still do all the rest."""
        return self.name != "python-calamine"

    def is_too_old(self, version: str) -> bool:
        return _release(version) < _release(self.oldest)

    def is_untested(self, version: str) -> bool:
        return _release(version) >= _release(self.below)

    def admits(self, version: str | None) -> bool:
        return version is not None and not (self.is_too_old(version) or self.is_untested(version))


DASK = Requirement("distributed", "2024.1", "2027")  # the oldest as in pyproject.toml


def required(dask: bool = False) -> list[Requirement]:
    lines = re.findall(r"^([\w-]+)>=(\S+),<(\S+)", REQUIREMENTS.read_text("utf-8"), re.MULTILINE)
    return [Requirement(*line) for line in lines] + [DASK] * dask


def versions_in(environment: Path) -> dict[str, str]:
    """By import name, read from the names of folders: nothing is started."""
    patterns = ("Lib/site-packages/*.dist-info", "lib/python*/site-packages/*.dist-info")
    found = (path.stem.partition("-") for each in patterns for path in environment.glob(each))
    return {_plain(name): version for name, _, version in found}


def has_here(requirements: Iterable[Requirement]) -> bool:
    """Whether this very Python has them. None is imported, since numba can crash QGIS."""
    try:
        return all(each.admits(metadata.version(each.name)) for each in requirements)
    except metadata.PackageNotFoundError:
        return False


def _plain(name: str) -> str:
    return name.lower().replace("-", "_")


def _release(version: str) -> list[int]:
    return [*map(int, re.findall(r"\d+", version)), 0, 0][:3]
