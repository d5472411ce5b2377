"""The site assessment's own parts, above all what it delivers."""

from __future__ import annotations

from collections.abc import Set
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingParameterString,
    QgsProcessingParameterVectorDestination,
)

from ...core.messages import InputError
from .destinations import Destination, FileOutput, FolderOutput, forget
from .part import Part, Run
from .values import Definitions, Text

DELIVERY = "delivery"


def trimmed(part: Any, dropped: Set[str], shown: Set[str]) -> Any:
    """A shared group without some of its parameters, and with others no longer advanced."""
    changes: dict[str, Any] = {
        kind: [trimmed(p, dropped, shown) for p in inner if getattr(p, "name", "") not in dropped]
        for kind in ("parts", "fields", "options")
        if isinstance(inner := getattr(part, kind, None), list)
    }
    if getattr(part, "name", "") in shown:
        changes["advanced"] = False
    return replace(part, **changes)


@dataclass(frozen=True)
class RequiredText(Text):
    def parameters(self) -> Definitions:
        return self.described(QgsProcessingParameterString(self.name, self.label))


class Labels(Part):
    """The job's `labels`: what the dialog calls each parameter."""

    def read(self, run: Run) -> dict[str, Any]:
        return {"labels": run.labels}


@dataclass(frozen=True)
class PackageOutput(Destination):
    """A GeoPackage of several layers. If they are to be loaded, the results hold a DELIVERY."""

    def parameters(self) -> Definitions:
        polygons = QgsProcessing.SourceType.TypeVectorPolygon
        definition = QgsProcessingParameterVectorDestination(
            self.name, self.label, polygons, optional=True, createByDefault=self.default
        )
        return self.described(definition)

    def claim(self, run: Run) -> None:
        path = run.value(QgsProcessingAlgorithm.parameterAsOutputLayer, self.name)
        if self.text(run) == QgsProcessing.TEMPORARY_OUTPUT:  # of the user's usual format
            usual, path = path, str(Path(path).with_suffix(".gpkg"))
            loading = run.context.layersToLoadOnCompletion()
            renamed = {path if key == usual else key: each for key, each in loading.items()}
            run.context.setLayersToLoadOnCompletion(renamed)
        if Path(path).suffix.lower() != ".gpkg":
            raise InputError(
                "{output} cannot be written as {path}. End its name in one of: {endings}.",
                output=run.label(self.name),
                path=path,
                endings=".gpkg",
            )
        self.stage(run, path)

    def finish(self, run: Run, results: dict[str, Any]) -> dict[str, Any]:
        if self.name not in run.wanted:
            return {}
        from ..results import delivery

        package = delivery.save_package(path=run.wanted[self.name], package=results[self.name])
        path = run.destinations[self.name]
        layout = bool(run.settings.get("ADD_LAYOUT"))
        if not (layout or run.context.willLoadLayerOnCompletion(path)):
            return {self.name: path}
        forget(run.context, path)  # Processing would load the first layer alone
        folder = run.destinations.get("OUTPUT_FOLDER")
        return {self.name: path, DELIVERY: delivery.Delivery(package, path, folder, layout)}


@dataclass(frozen=True)
class PackagedFolder(FolderOutput):
    """Its rasters are loaded with the package."""

    def finish(self, run: Run, results: dict[str, Any]) -> dict[str, Any]:
        return super().finish(run, {})


@dataclass(frozen=True)
class PdfOutput(FileOutput):
    filter: str = "PDF (*.pdf)"
    strict: bool = True

    def finish(self, run: Run, results: dict[str, Any]) -> dict[str, Any]:
        if self.name in run.wanted:
            from ..results import delivery

            delivery.save_pdf(path=run.wanted[self.name], blocks=results[self.name])
        return super().finish(run, results)
