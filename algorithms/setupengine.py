"""Builds the private environment that the jobs run in, and compiles the kernels."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingParameterFile

from ..core.messages import InputError, note, tr
from ..engine import Feedback
from ..engine.setup import set_up
from .parts import Algorithm, Bundle, File, Flag, Group, Part, TextOutput
from .parts.part import Parameter, Run
from .parts.values import Definitions
from .results.compatibility import FOLDER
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
            "numba and a few other packages into a private folder of your QGIS profile, with a "
            "Python of their own if none on this computer will do. Then it compiles the numerical "
            "code. That takes a few minutes, needs no administrator, and leaves QGIS as it is.\n"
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
                tr("Fetches the newest tested packages. The present engine stays until they work."),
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
                tr("By default QGIS's own, or else an installed one, or else a downloaded one."),
                optional=True,
                advanced=True,
            ),
            _Folder(
                "WHEELS",
                tr("Folder of wheels"),
                tr("Builds from this folder, without the network. The manual says how to fill it."),
            ),
            TextOutput("INTERPRETER", tr("The engine's Python")),
        ]

    def _execute(self, run: Run, log: Feedback) -> dict[str, Any]:
        chosen = Bundle(None, self.parts()).read(run)
        base = chosen["python"] or ""
        settings = download_settings()
        try:
            python = set_up(
                settings, log, base, chosen["rebuild"], chosen["dask"], chosen["wheels"]
            )
        except InputError:
            note("The details are in {file}.", file=str(settings.log_file))
            raise
        return {"INTERPRETER": python}


class _Folder(Parameter):
    def parameters(self) -> Definitions:
        definition = QgsProcessingParameterFile(self.name, self.label, FOLDER, optional=True)
        return self.described(definition, advanced=True)

    def read(self, run: Run) -> dict[str, Any]:
        return self.argument(run, run.value(QgsProcessingAlgorithm.parameterAsFile, self.name))
