"""Builds the private environment that the jobs run in, and compiles the kernels."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..core.messages import tr
from ..engine import Feedback
from ..engine.setup import set_up
from .parts import Algorithm, Bundle, File, Flag, Group, Part, TextOutput
from .parts.part import Run
from .settings import download_settings


class SetUpEngine(Algorithm):
    section = Group.ENGINE

    def displayName(self) -> str:
        return tr("Set up the engine")

    def shortDescription(self) -> str:
        return tr("Downloads the packages that IndiKrig computes with, or repairs them.")

    def shortHelpString(self) -> str:
        return tr(
            "Run this once after installing or updating IndiKrig. It downloads NumPy, SciPy, "
            "numba, rasterio, shapely, matplotlib and Jinja2 into a private folder of your QGIS "
            "profile, and compiles the numerical code for this computer. That takes a few "
            "minutes, and QGIS's own Python is not changed.\n"
            "Running it again repairs a damaged engine, and keeps one that works. Where the "
            "IndiKrig settings name an interpreter, that one is checked and nothing is installed. "
            "Plugins > IndiKrig > Engine does the same, and can also remove the engine."
        )

    def keywords(self) -> str:
        return tr("install, repair, dependencies, packages, python, numba")

    def parts(self) -> Sequence[Part]:
        return [
            Flag(
                "REBUILD",
                tr("Build again even if the engine works"),
                tr("Fetches the newest packages. The present engine stays until they work."),
            ),
            Flag(
                "DASK",
                tr("Install Dask"),
                tr("For computing on a cluster. It is implied where a Dask scheduler is set."),
                advanced=True,
            ),
            File(
                "PYTHON",
                tr("Python to build from"),
                tr("By default QGIS's own. Give another where the packages do not support it."),
                optional=True,
                advanced=True,
            ),
            TextOutput("INTERPRETER", tr("The engine's Python")),
        ]

    def _execute(self, run: Run, log: Feedback) -> dict[str, Any]:
        chosen = Bundle(None, self.parts()).read(run)
        base = chosen["python"] or ""
        python = set_up(download_settings(), log, base, chosen["rebuild"], chosen["dask"])
        return {"INTERPRETER": python}
