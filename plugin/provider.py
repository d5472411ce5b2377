"""The Processing provider, which offers every algorithm in algorithms/."""

from __future__ import annotations

import importlib
import pkgutil
from collections.abc import Iterator
from pathlib import Path

from qgis.core import QgsProcessingAlgorithm, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .. import algorithms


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

    def defaultRasterFileExtension(self) -> str:
        return "tif"

    def loadAlgorithms(self) -> None:
        for algorithm in algorithm_classes():
            self.addAlgorithm(algorithm())


def algorithm_classes() -> Iterator[type[QgsProcessingAlgorithm]]:
    """The algorithms that the modules of algorithms/ define. Its subpackages are shared code."""
    for found in pkgutil.iter_modules(algorithms.__path__):
        if found.ispkg:
            continue
        module = importlib.import_module(f"{algorithms.__name__}.{found.name}")
        for value in vars(module).values():
            is_algorithm = isinstance(value, type) and issubclass(value, QgsProcessingAlgorithm)
            if is_algorithm and value.__module__ == module.__name__:
                yield value
