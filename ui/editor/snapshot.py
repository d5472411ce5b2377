"""A layer's features as they are now, which another thread can read."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureIterator,
    QgsFeatureRequest,
    QgsFields,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)

from ...core.messages import InputError


class Snapshot:
    """Answers what the algorithms' parts ask of a source, also once the layer is gone."""

    def __init__(self, layer: QgsVectorLayer, selected_only: bool) -> None:
        self._ids = layer.selectedFeatureIds() if selected_only else None
        if self._ids == []:
            raise InputError(
                "No feature of “{layer}” is selected. Select some, or use them all.",
                layer=layer.name(),
            )
        self._features = QgsVectorLayerFeatureSource(layer)
        self._name, self._fields, self._crs = layer.name(), layer.fields(), layer.crs()
        self._type = layer.wkbType()
        self._count = layer.featureCount() if self._ids is None else len(self._ids)

    def sourceName(self) -> str:
        return str(self._name)

    def sourceCrs(self) -> QgsCoordinateReferenceSystem:
        return self._crs

    def fields(self) -> QgsFields:
        return self._fields

    def wkbType(self) -> Any:
        return self._type

    def featureCount(self) -> int:
        return int(self._count)

    def getFeatures(self, request: QgsFeatureRequest, flags: Any = None) -> QgsFeatureIterator:
        if self._ids is not None:
            request.setFilterFids(self._ids)
        return self._features.getFeatures(request)
