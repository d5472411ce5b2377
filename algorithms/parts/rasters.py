"""The part that names rasters. The worker opens them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterRasterLayer,
    QgsRasterLayer,
)

from ...core.messages import InputError
from . import datums
from .part import Parameter, Run
from .values import Definitions, crs_text


@dataclass(frozen=True)
class Raster(Parameter):
    """A raster, or with `multiple` a list of them, for `jobs.inputs`."""

    optional: bool = False
    multiple: bool = False
    advanced: bool = False

    def parameters(self) -> Definitions:
        if self.multiple:
            definition = QgsProcessingParameterMultipleLayers(
                self.name, self.label, QgsProcessing.SourceType.TypeRaster, optional=self.optional
            )
        else:
            definition = QgsProcessingParameterRasterLayer(
                self.name, self.label, optional=self.optional
            )
        return self.described(definition, self.advanced)

    def read(self, run: Run) -> dict[str, Any]:
        if not run.given(self.name):
            return {self.name.lower(): [] if self.multiple else None}
        if self.multiple:
            layers = run.value(QgsProcessingAlgorithm.parameterAsLayerList, self.name)
        else:
            layers = [run.value(QgsProcessingAlgorithm.parameterAsRasterLayer, self.name)]
        given = run.parameters[self.name]
        lost = isinstance(given, list) and len(layers) < len(given)
        if lost or not layers or not all(isinstance(one, QgsRasterLayer) for one in layers):
            raise InputError(
                "{parameter} cannot be opened as a raster: {source}. The file is missing or "
                "damaged.",
                parameter=run.label(self.name),
                source=str(given),
            )
        rasters = [_raster(run, layer) for layer in layers]
        names = [layer.name() for layer in layers]
        return self.argument(run, *((rasters, names) if self.multiple else (rasters[0], names[0])))


def _raster(run: Run, layer: QgsRasterLayer) -> dict[str, Any]:
    if layer.providerType() != "gdal":
        raise InputError(
            "Layer “{layer}” is not a raster file. Export it as a GeoTIFF, and use that.",
            layer=layer.name(),
        )
    run.record_source(layer)
    datums.check_raster(run, layer)
    hidden = [[span.min(), span.max()] for span in layer.dataProvider().userNoDataValues(1)]
    return {
        "layer": layer.name(),
        "path": layer.source(),
        "crs": crs_text(layer.crs()),
        "no_data": hidden,
    }
