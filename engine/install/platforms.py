"""The systems and processors for which every package of the engine has a wheel."""

from __future__ import annotations

import platform
from dataclasses import dataclass

Version = tuple[int, int]

OLDEST_PYTHON = (3, 9)
NEWEST_PYTHON = (3, 14)
# That of QGIS on Windows, so that one folder of wheels serves both it and a downloaded Python.
STANDALONE_PYTHON = (3, 12)
_DARWIN_OF_MACOS_14 = 23


@dataclass(frozen=True)
class Platform:
    name: str
    machine: str  # as the wheels' tags have it
    triple: str  # as uv's resolver names it
    download: str  # as uv's list of Pythons names it
    tags: tuple[str, ...]  # of the wheels that the oldest system of this kind can load
    oldest: Version = OLDEST_PYTHON
    newest: Version = NEWEST_PYTHON
    macos: str = ""


def _linux(name: str, machine: str, oldest: Version) -> Platform:
    kinds = [*(f"manylinux_2_{minor}" for minor in range(28, 16, -1)), "manylinux2014"]
    tags = tuple(f"{kind}_{machine}" for kind in kinds)
    return Platform(
        name, machine, f"{machine}-manylinux_2_28", f"linux-{machine}-gnu", tags, oldest
    )


WINDOWS = Platform(
    "windows", "amd64", "x86_64-pc-windows-msvc", "windows-x86_64-none", ("win_amd64",)
)
MACOS_ARM = Platform(
    "macos-arm",
    "arm64",
    "aarch64-apple-darwin",
    "macos-aarch64-none",
    ("macosx_14_0_arm64",),
    macos="14.0",
)
MACOS_INTEL = Platform(
    "macos-intel",
    "x86_64",
    "x86_64-apple-darwin",
    "macos-x86_64-none",
    ("macosx_11_0_x86_64",),
    newest=(3, 13),
    macos="11.0",
)
LINUX = _linux("linux", "x86_64", OLDEST_PYTHON)
LINUX_ARM = _linux("linux-arm", "aarch64", oldest=(3, 10))
PLATFORMS = {each.name: each for each in (WINDOWS, MACOS_ARM, MACOS_INTEL, LINUX, LINUX_ARM)}


def this_platform() -> Platform | None:
    """The one whose wheels this computer should run, whatever QGIS itself was built for."""
    if platform.system() == "Windows":
        return WINDOWS  # on ARM too, which emulates it for QGIS as well
    if platform.system() == "Darwin":
        # The kernel names the true processor even under Rosetta. Before macOS 14, rasterio has
        # wheels for Intel's alone.
        is_recent = int(platform.release().partition(".")[0]) >= _DARWIN_OF_MACOS_14
        return MACOS_ARM if "ARM64" in platform.version() and is_recent else MACOS_INTEL
    linuxes = (LINUX, LINUX_ARM) if platform.system() == "Linux" else ()
    return next((each for each in linuxes if each.machine == platform.machine()), None)


def dotted(version: Version) -> str:
    return f"{version[0]}.{version[1]}"
