"""Parts that read vector layers: points with their fields, and other shapes.

Values travel as they stand. The worker decides what they mean, in `jobs.inputs`.
"""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeature,
    QgsFeatureRequest,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingFeatureSource,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingUtils,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from ...core.messages import InputError, progress
from ..results.compatibility import is_null
from . import datums
from .companions import companions, dating_field, naming_field
from .living_crs import revived
from .part import Bundle, Parameter, Part, Run
from .values import Definitions, crs_text

MAX_POINTS = 10_000_000


@dataclass(frozen=True)
class Field(Parameter):
    """A field of the layer that lists it. `labels` are names, such as a drillhole's."""

    optional: bool = True
    multiple: bool = False
    labels: bool = False
    advanced: bool = False

    @property
    def holds_results(self) -> bool:
        return self.name in ("FIELD", "FIELDS", "SECONDARY_FIELDS", "HOLD_OUT_FIELD")

    def of(self, layer: str) -> Definitions:
        # Any type: numbers often come in text fields.
        definition = QgsProcessingParameterField(
            self.name,
            self.label,
            parentLayerParameterName=layer,
            allowMultiple=self.multiple,
            optional=self.optional,
        )
        if not self.optional:
            # Or the dialog preselects the first field, which is usually an id or a coordinate.
            definition.setGuiDefaultValueOverride("")
        return self.described(definition, self.advanced)

    def chosen(self, run: Run, source: QgsProcessingFeatureSource) -> list[int]:
        """The indices of the chosen fields."""
        getter = QgsProcessingAlgorithm.parameterAsString
        if not run.given(self.name):
            names = []
        elif self.multiple and isinstance(run.parameters[self.name], list):
            names = [str(name) for name in run.parameters[self.name]]
        else:
            text = run.value(getter, self.name)
            names = text.split(";") if self.multiple else [text]
        for name in names:
            if source.fields().lookupField(name) < 0:
                raise InputError(
                    "Layer “{layer}” has no field “{field}”. Its fields are: {fields}.",
                    layer=source.sourceName(),
                    field=name,
                    fields=", ".join(source.fields().names()),
                )
        if names:
            run.settings[self.name] = names if self.multiple else names[0]
        return [source.fields().lookupField(name) for name in names]


@dataclass(frozen=True)
class _Features(Parameter):
    fields: Sequence[Field] = ()
    options: Sequence[Part] = ()  # their values arrive inside this layer's dictionary
    optional: bool = False
    advanced: bool = False
    key: str | None = None  # the job's argument, if not the name in lower case

    def source_types(self) -> list[Any]:
        return [QgsProcessing.SourceType.TypeVectorAnyGeometry]

    def geometries(
        self, source: QgsProcessingFeatureSource, features: Iterator[QgsFeature]
    ) -> tuple[dict[str, Any], np.ndarray]:
        """The geometries as the job takes them, and how many rows each feature makes."""
        shapes = []
        for feature in features:
            geometry = feature.geometry()
            geometry.convertToStraightSegment()
            shapes.append(bytes(geometry.asWkb()).hex())
        return {"shapes": shapes}, np.ones(len(shapes), int)

    def parameters(self) -> Definitions:
        definition = QgsProcessingParameterFeatureSource(
            self.name, self.label, self.source_types(), optional=self.optional
        )
        fields = [definition for field in self.fields for definition in field.of(self.name)]
        options = Bundle(None, self.options).parameters()
        return [*self.described(definition, self.advanced), *fields, *options]

    def read(self, run: Run) -> dict[str, Any]:
        key = self.key or self.name.lower()
        if not run.given(self.name):
            return {key: None}
        source = open_source(run, self.name)
        run.settings[self.name] = source.sourceName()
        chosen = {field: field.chosen(run, source) for field in self.fields}
        beside = {
            index: companions(source.fields(), index) if field.holds_results else []
            for field, indices in sorted(chosen.items(), key=lambda item: item[0].holds_results)
            for index in indices
        }
        has_results = any(field.holds_results for field in chosen)
        naming = naming_field(source) if has_results else []
        dating = dating_field(source) if has_results else []
        cells: dict[int, list[Any]] = {
            i: [] for i in chain(beside, naming, dating, *beside.values())
        }
        ids = array("q")
        own = revived(source.sourceCrs())
        own = datums.implied_crs(run, own) if self.name == "TARGETS" else own
        crs = datums.destination_of(run, own, source.sourceName())
        shift = (
            None if crs == own else QgsCoordinateTransform(own, crs, run.context.transformContext())
        )

        def features() -> Iterator[QgsFeature]:
            request = QgsFeatureRequest().setSubsetOfAttributes(list(cells))
            for feature in each_feature(run, source, request):
                ids.append(feature.id())
                for index, column in cells.items():
                    column.append(feature[index])
                yield feature if shift is None else _moved(feature, shift)

        layer, rows = self.geometries(source, features())
        run.feature_ids[self.name] = np.repeat(ids, rows)

        def sent(index: int, labels: bool = False) -> dict[str, Any]:
            return _column(source.fields()[index], cells[index], rows, labels)

        layer["columns"] = {
            field.name.lower(): [
                {**sent(i, field.labels), "companions": list(map(sent, beside[i]))} for i in indices
            ]
            for field, indices in chosen.items()
        }
        layer.update(ids=run.feature_ids[self.name], names=sent(naming[0]) if naming else None)
        layer.update(dates=sent(dating[0]) if dating else None)
        layer.update(layer=source.sourceName(), crs=crs_text(crs))
        return {key: {**layer, **Bundle(None, self.options).read(run)}}


@dataclass(frozen=True)
class Shapes(_Features):
    """Features of any geometry type, for `jobs.inputs.read_shapes`."""


@dataclass(frozen=True)
class Polygons(_Features):
    """Polygons, for `jobs.inputs.read_shapes`."""

    def source_types(self) -> list[Any]:
        return [QgsProcessing.SourceType.TypeVectorPolygon]


@dataclass(frozen=True)
class Points(_Features):
    """Points, one row each, for `jobs.inputs.read_samples` or `read_points`."""

    def source_types(self) -> list[Any]:
        return [QgsProcessing.SourceType.TypeVectorPoint]

    def geometries(
        self, source: QgsProcessingFeatureSource, features: Iterator[QgsFeature]
    ) -> tuple[dict[str, Any], np.ndarray]:
        flat_type = QgsWkbTypes.flatType(QgsWkbTypes.singleType(source.wkbType()))
        if flat_type != QgsWkbTypes.Type.Point:
            raise InputError(
                "Layer “{layer}” does not hold points. Make points from it first, with "
                "“Import points” for a table or “Centroids” for polygons.",
                layer=source.sourceName(),
            )
        _check_count(source, source.featureCount())
        coordinates, rows = array("d"), array("q")
        for feature in features:
            geometry = feature.geometry()
            if geometry.isEmpty():
                coordinates.extend((math.nan,) * 3)
                rows.append(1)
                continue
            points = list(geometry.vertices()) if geometry.isMultipart() else [geometry.constGet()]
            for point in points:
                coordinates.extend((point.x(), point.y(), point.z()))
            rows.append(len(points))
            _check_count(source, len(coordinates) // 3)
        dimensions = 3 if QgsWkbTypes.hasZ(source.wkbType()) else 2
        table = np.array(coordinates).reshape(-1, 3)[:, :dimensions]
        return {"coordinates": table}, np.array(rows, int)


def open_source(run: Run, name: str) -> QgsProcessingFeatureSource:
    if name in run.opened:
        return run.opened[name]
    source = run.value(QgsProcessingAlgorithm.parameterAsSource, name)
    if source is None:
        raise InputError(
            "{parameter} cannot be opened as a vector layer. The file is missing or damaged.",
            parameter=run.label(name),
        )
    given = run.parameters[name]
    if hasattr(given, "selectedFeaturesOnly"):
        reference = given.source.valueAsString(run.context.expressionContext())[0]
        layer = QgsProcessingUtils.mapLayerFromString(reference, run.context)
    else:
        layer = run.value(QgsProcessingAlgorithm.parameterAsVectorLayer, name)
    if layer is not None:
        run.record_source(layer)
    return source


def each_feature(
    run: Run, source: QgsProcessingFeatureSource, request: QgsFeatureRequest
) -> Iterator[QgsFeature]:
    """All the features, invalid ones too: the worker repairs or counts those."""
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    total = max(source.featureCount(), 1)
    for count, feature in enumerate(source.getFeatures(request, unchecked)):
        if count % 4096 == 4095:
            progress(min(count / total, 1))
        yield feature


def _moved(feature: QgsFeature, shift: QgsCoordinateTransform) -> QgsFeature:
    geometry = feature.geometry()
    try:
        geometry.transform(shift)
        feature.setGeometry(geometry)
    except QgsCsException:  # the worker counts it among those without a place
        feature.clearGeometry()
    return feature


def _column(field: Any, cells: list[Any], rows: np.ndarray, labels: bool) -> dict[str, Any]:
    values: Any
    if field.isNumeric() or field.typeName().lower().startswith("bool"):
        values = np.repeat(np.array([math.nan if is_null(c) else c for c in cells], float), rows)
    else:
        texts = np.array([None if is_null(cell) else _text(cell) for cell in cells], object)
        values = np.repeat(texts, rows).tolist()
    return {"name": field.name(), "values": values, "labels": labels}


def _text(cell: Any) -> str:
    """Python would write a Qt date as the call that makes it."""
    if isinstance(cell, QDateTime):
        return str(cell.toString("yyyy-MM-dd HH:mm:ss"))
    if isinstance(cell, (QDate, QTime)):
        return str(cell.toString(Qt.DateFormat.ISODate))
    return str(cell)


def _check_count(source: QgsProcessingFeatureSource, count: int) -> None:
    if count > MAX_POINTS:
        raise InputError(
            "Layer “{layer}” has more than {limit} points, which is the limit. Select fewer, or "
            "work region by region.",
            layer=source.sourceName(),
            limit=f"{MAX_POINTS:,}",
        )
