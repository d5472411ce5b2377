"""The Processing provider, which offers every algorithm in algorithms/, and the ready models."""

from __future__ import annotations

import importlib
import pkgutil
import sys
from collections.abc import Iterator
from pathlib import Path

from qgis.core import QgsApplication, QgsProcessingAlgorithm, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .. import algorithms
from .ready_models import ReadyModel, model_names


class IndiKrigProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "indikrig"

    def name(self) -> str:
        return "IndiKrig"

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return str(Path(__file__).with_name("icon.svg"))

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif"]

    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[tuple[str, str]]:
        """What QGIS 4 asks in place of the above."""
        return [("GTiff", "tif")]

    def defaultRasterFileExtension(self) -> str:
        return "tif"

    def loadAlgorithms(self) -> None:
        """Each module of algorithms/ defines one. Its subpackages are shared code."""
        for found in pkgutil.iter_modules(algorithms.__path__):
            if found.ispkg:
                continue
            try:
                for algorithm in _algorithms_in(f"{algorithms.__name__}.{found.name}"):
                    self.addAlgorithm(algorithm())
            except Exception:  # one damaged file must not take the other algorithms with it
                sys.excepthook(*sys.exc_info())
        if QgsApplication.processingRegistry().providerById(self.id()) is not None:
            self._add_ready_models()

    def register(self) -> None:
        """A model finds its steps in the registry, so the models can only come afterwards."""
        QgsApplication.processingRegistry().addProvider(self)
        self._add_ready_models()
        self.algorithmsLoaded.emit()

    def _add_ready_models(self) -> None:
        for name in model_names():
            self.addAlgorithm(ReadyModel(name))


def _algorithms_in(module: str) -> Iterator[type[QgsProcessingAlgorithm]]:
    for value in vars(importlib.import_module(module)).values():
        is_algorithm = isinstance(value, type) and issubclass(value, QgsProcessingAlgorithm)
        if is_algorithm and value.__module__ == module:
            yield value
