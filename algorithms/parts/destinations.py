"""Parts for outputs that are files or numbers. The job writes each file at a staged path."""

from __future__ import annotations

import os
import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingOutputDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterRasterDestination,
    QgsProcessingUtils,
)

from ...core.messages import InputError, note, warn
from ..results.compatibility import is_null
from ..results.loading import dress
from .part import Parameter, Part, Run
from .values import Definitions


@dataclass(frozen=True)
class Destination(Parameter, ABC):
    """An output. The dialog asks for it if it is a `default` one; the user may skip it.

    `needs` names the parameter, or the flag, without which it cannot be made.
    """

    default: bool = True
    needs: str | None = None

    def prepare(self, run: Run) -> None:
        if not run.given(self.name):
            return
        if self.needs is None or (
            run.given(self.needs) and run.settings.get(self.needs) is not False
        ):
            self.claim(run)
            return
        names = {"output": run.label(self.name), "parameter": run.label(self.needs)}
        if self.text(run) not in (QgsProcessing.TEMPORARY_OUTPUT, "memory:"):
            raise InputError("{output} needs {parameter}. Give it, or skip this output.", **names)
        note("{output} is left out, because it needs {parameter}.", **names)

    @abstractmethod
    def claim(self, run: Run) -> None:
        """Check the destination, and tell the job where to write."""

    def text(self, run: Run) -> str:
        """The destination as the user wrote it."""
        value = run.parameters[self.name]
        value = getattr(value, "sink", value)
        if hasattr(value, "valueAsString"):
            return value.valueAsString(run.context.expressionContext())[0]
        return str(value)

    def stage(self, run: Run, path: str) -> None:
        run.destinations[self.name] = path
        run.wanted[self.name] = run.staging.file(path)


@dataclass(frozen=True)
class RasterOutput(Destination):
    """A GeoTIFF, which the job writes with `jobs.outputs`."""

    def parameters(self) -> Definitions:
        definition = QgsProcessingParameterRasterDestination(
            self.name, self.label, optional=True, createByDefault=self.default
        )
        return self.described(definition)

    def claim(self, run: Run) -> None:
        path = run.value(QgsProcessingAlgorithm.parameterAsOutputLayer, self.name)
        if Path(path).suffix.lower() not in (".tif", ".tiff"):
            raise InputError(
                "{output} must be a GeoTIFF, which keeps the band names and tags: end {path} in "
                ".tif. “Translate (convert format)” makes other formats from it.",
                output=run.label(self.name),
                path=path,
            )
        style = Path(path).with_suffix(".qml")
        if style.is_file() and b"<renderer-v2" in style.read_bytes():
            raise InputError(
                "The style of {path} would replace {style}, which belongs to a vector layer. "
                "Choose another name for the output.",
                path=path,
                style=style.name,
            )
        self.stage(run, path)

    def finish(self, run: Run, results: dict[str, Any]) -> dict[str, Any]:
        if self.name not in run.wanted:
            return {}
        path = run.destinations[self.name]
        if self.name not in results:
            warn("{output} is not made with these settings.", output=run.label(self.name))
            forget(run.context, path)
            return {}
        dress(run, path, (self.name, self.label), results[self.name])
        return {self.name: path}


@dataclass(frozen=True)
class FileOutput(Destination):
    """A file. `filter` is Qt's, such as "PNG (*.png);;PDF (*.pdf)".

    With `strict`, the job goes by the extension, so any other is refused.
    """

    filter: str = ""
    strict: bool = False

    def parameters(self) -> Definitions:
        definition = QgsProcessingParameterFileDestination(
            self.name, self.label, self.filter, optional=True, createByDefault=self.default
        )
        return self.described(definition)

    def claim(self, run: Run) -> None:
        path = run.value(QgsProcessingAlgorithm.parameterAsFileOutput, self.name)
        endings = re.findall(r"\*(\.\w+)", self.filter)
        if self.strict and Path(path).suffix.lower() not in endings:
            raise InputError(
                "{output} cannot be written as {path}. End its name in one of: {endings}.",
                output=run.label(self.name),
                path=path,
                endings=", ".join(endings),
            )
        self.stage(run, path)

    def finish(self, run: Run, results: dict[str, Any]) -> dict[str, Any]:
        written = self.name in run.wanted and os.path.exists(run.wanted[self.name])
        return {self.name: run.destinations[self.name]} if written else {}


@dataclass(frozen=True)
class FolderOutput(Destination):
    """A folder of rasters, which the job names with `Outputs.in_folder`. All are loaded."""

    def parameters(self) -> Definitions:
        definition = QgsProcessingParameterFolderDestination(
            self.name, self.label, optional=True, createByDefault=self.default
        )
        return self.described(definition)

    def claim(self, run: Run) -> None:
        path = run.value(QgsProcessingAlgorithm.parameterAsFileOutput, self.name)
        run.destinations[self.name] = path
        run.wanted[self.name] = run.staging.folder(path)

    def finish(self, run: Run, results: dict[str, Any]) -> dict[str, Any]:
        if self.name not in run.wanted:
            return {}
        folder = run.destinations[self.name]
        for key, result in results.items():
            output, _, file = key.partition("/")
            if output == self.name and file and run.context.project() is not None:
                path = os.path.join(folder, file)
                details = QgsProcessingContext.LayerDetails(
                    "", run.context.project(), self.name, QgsProcessingUtils.LayerHint.Raster
                )
                run.context.addLayerToLoadOnCompletion(path, details)
                dress(run, path, (), result)
        return {self.name: folder}


@dataclass(frozen=True)
class NumberOutput(Part):
    """A number that the job returns under `name`."""

    name: str
    label: str

    def outputs(self) -> list[QgsProcessingOutputDefinition]:
        return [QgsProcessingOutputNumber(self.name, self.label)]

    def finish(self, run: Run, results: dict[str, Any]) -> dict[str, Any]:
        return {self.name: results[self.name]} if self.name in results else {}


@dataclass(frozen=True)
class TextOutput(NumberOutput):
    """A text that the job returns under `name`."""

    def outputs(self) -> list[QgsProcessingOutputDefinition]:
        return [QgsProcessingOutputString(self.name, self.label)]


def ask_for_default_outputs(run: Run) -> None:
    """A script that names no output gets those of the dialog, as temporary files.

    A batch row that names none, and loads its results, gets the layers among them.
    """
    destinations = run.algorithm.destinationParameterDefinitions()
    if any(run.given(each.name()) for each in destinations):
        return
    temporary = QgsProcessing.TEMPORARY_OUTPUT
    names = [each.name() for each in destinations if each.createByDefault()]
    layers = {
        name: QgsProcessingOutputLayerDefinition(temporary, project)
        for name in (each.name() for each in destinations if _is_preselected(each))
        if (project := getattr(run.parameters.get(name), "destinationProject", None)) is not None
    }
    run.parameters.update(layers or dict.fromkeys(names, temporary))


def _is_preselected(destination: Any) -> bool:
    override = destination.guiDefaultValueOverride()
    return bool(destination.createByDefault() if is_null(override) else override)


def forget(context: QgsProcessingContext, path: str) -> None:
    layers = context.layersToLoadOnCompletion()
    if layers.pop(path, None) is not None:
        context.setLayersToLoadOnCompletion(layers)
