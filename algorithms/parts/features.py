"""Parts for vector outputs: an input's features with added columns, or new ones."""

from __future__ import annotations

import errno
import math
import os
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsFeatureSink,
    QgsFields,
    QgsGeometry,
    QgsPoint,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingOutputDefinition,
    QgsProcessingParameterFeatureSink,
    QgsProcessingUtils,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...core.messages import InputError, note
from ..results.closing import drop_connections
from ..results.compatibility import new_field
from ..results.loading import dress
from .destinations import Destination, TextOutput
from .living_crs import revived
from .part import Run
from .values import Definitions
from .vectors import each_feature, open_source

Rows = Iterator[tuple[QgsGeometry, list[Any], int]]  # geometry, own attributes, the job's row


@dataclass(frozen=True)
class FeatureOutput(Destination):
    """What the job gives to `Outputs.features`.

    The features of the input `copies` with the job's columns added, or else new points or
    polygons. Of several inputs in `copies`, the first that is given is used.
    """

    copies: str | tuple[str, ...] = ()
    polygons: bool = False
    field_name: TextOutput | None = None  # returns the name that the first added column got

    def outputs(self) -> list[QgsProcessingOutputDefinition]:
        return self.field_name.outputs() if self.field_name else []

    def parameters(self) -> Definitions:
        types = QgsProcessing.SourceType
        definition = QgsProcessingParameterFeatureSink(
            self.name,
            self.label,
            types.TypeVectorPolygon if self.polygons else types.TypeVectorPoint,
            optional=True,
            createByDefault=self.default,
        )
        return self.described(definition)

    def claim(self, run: Run) -> None:
        text = self.text(run)
        # Memory layers and database tables have no file of their own to stage.
        if text == QgsProcessing.TEMPORARY_OUTPUT or re.match(r"\w{3,}:", text):
            run.wanted[self.name] = ""
        else:
            self.stage(run, text if os.path.splitext(text)[1] else text + ".gpkg")

    def finish(self, run: Run, results: dict[str, Any]) -> dict[str, Any]:
        if self.name not in results:
            return {}
        result = results[self.name]
        if "coordinates" in result:
            own, kind, crs, rows = _new_points(result)
        elif "polygons" in result:
            own, kind, crs, rows = _new_polygons(result)
        else:
            names = [self.copies] if isinstance(self.copies, str) else self.copies
            own, kind, crs, rows = _copies(run, next(filter(run.given, names)))
        fields = _with_columns(own, result)
        columns = [_attributes(values) for values in result["columns"].values()]

        staged = run.wanted[self.name]
        sink, destination = QgsProcessingAlgorithm.parameterAsSink(
            run.algorithm,
            {self.name: staged} if staged else run.parameters,
            self.name,
            run.context,
            fields,
            kind,
            crs,
            QgsFeatureSink.SinkFlag.RegeneratePrimaryKey,
            layerOptions=_layer_options(staged, fields),
        )
        count = 0
        for geometry, attributes, row in rows:
            count += 1
            feature = QgsFeature(fields)
            feature.setGeometry(geometry)
            feature.setAttributes([*attributes, *(column[row] for column in columns)])
            if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
                raise InputError(
                    "{output} could not be written: {cause}",
                    output=run.label(self.name),
                    cause=sink.lastError(),
                )
        del sink  # closes the file
        if staged:
            _check_complete(staged, count)
            destination = run.destinations[self.name]
            self._load(run, destination)
        elif not crs.isValid():
            _clear_crs(run, destination)
        dress(run, destination, (self.name, self.label), result)
        named = {self.field_name.name: fields[len(own)].name()} if self.field_name else {}
        return {self.name: destination, **named}

    def _load(self, run: Run, path: str) -> None:
        value = run.parameters[self.name]
        if getattr(value, "destinationProject", None) is not None:
            details = QgsProcessingContext.LayerDetails(
                value.destinationName,
                value.destinationProject,
                self.name,
                QgsProcessingUtils.LayerHint.Vector,
            )
            run.context.addLayerToLoadOnCompletion(path, details)


def _clear_crs(run: Run, destination: str) -> None:
    """QGIS 3.22 labels a temporary layer that has no CRS as longitude and latitude."""
    layer = run.context.temporaryLayerStore().mapLayer(destination)
    if layer is not None:
        layer.setCrs(QgsCoordinateReferenceSystem())


def _layer_options(path: str, fields: QgsFields) -> list[str]:
    """A GeoPackage takes a field named fid for its key, and fails if it is not an integer."""
    taken = path.lower().endswith(".gpkg") and fields.lookupField("fid") >= 0
    return ["FID=feature_key"] if taken else []


def _check_complete(path: str, count: int) -> None:
    """OGR only logs what goes wrong while it closes a file, such as a full disk."""
    written = QgsVectorLayer(path, "", "ogr", QgsVectorLayer.LayerOptions(False))
    request = QgsFeatureRequest().setNoAttributes()
    found = sum(1 for _ in written.getFeatures(request)) if written.isValid() else 0
    drop_connections(written)
    if found < count:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), os.path.basename(path))


def _new_points(result: dict[str, Any]) -> tuple[QgsFields, Any, Any, Rows]:
    points = result["coordinates"]
    kind = QgsWkbTypes.Type.PointZ if points.shape[1] == 3 else QgsWkbTypes.Type.Point
    rows: Rows = (
        (QgsGeometry(QgsPoint(*point)) if math.isfinite(sum(point)) else QgsGeometry(), [], row)
        for row, point in enumerate(points.tolist())
    )
    return QgsFields(), kind, QgsCoordinateReferenceSystem.fromWkt(result["crs"] or ""), rows


def _new_polygons(result: dict[str, Any]) -> tuple[QgsFields, Any, Any, Rows]:
    rows: Rows = ((QgsGeometry.fromWkt(wkt), [], row) for row, wkt in enumerate(result["polygons"]))
    crs = QgsCoordinateReferenceSystem.fromWkt(result["crs"] or "")
    return QgsFields(), QgsWkbTypes.Type.Polygon, crs, rows


def _copies(run: Run, name: str) -> tuple[QgsFields, Any, Any, Rows]:
    """Multipoints were read point by point, so each of their points becomes a feature."""
    source = open_source(run, name)
    kind = source.wkbType()
    split = QgsWkbTypes.flatType(kind) == QgsWkbTypes.Type.MultiPoint
    rows_of = defaultdict(list)
    for row, feature_id in enumerate(run.feature_ids[name].tolist()):
        rows_of[feature_id].append(row)

    def rows() -> Rows:
        for feature in each_feature(run, source, QgsFeatureRequest()):
            whole = feature.geometry()
            pieces = whole.asGeometryCollection() if split and not whole.isEmpty() else [whole]
            for piece, row in zip(pieces, rows_of[feature.id()]):
                yield piece, feature.attributes(), row

    kind = QgsWkbTypes.singleType(kind) if split else kind
    return source.fields(), kind, revived(source.sourceCrs()), rows()


def _with_columns(own: QgsFields, result: dict[str, Any]) -> QgsFields:
    added = QgsFields()
    for name, values in result["columns"].items():
        kind = values.dtype.kind if isinstance(values, np.ndarray) else "U"
        added.append(new_field(name, {"f": float, "U": str}.get(kind, int)))
    fields = QgsProcessingUtils.combineFields(own, added)
    for name, used in zip(added.names(), fields.names()[len(own) :]):
        if used != name:
            note(
                "The layer has a field “{name}”, so the new one is “{used}”.", name=name, used=used
            )
            if result["style"] and result["style"]["column"] == name:
                result["style"]["column"] = used
    return fields


def _attributes(values: Any) -> list[Any]:
    if not isinstance(values, np.ndarray):
        return values
    if values.dtype.kind == "f":
        return [value if math.isfinite(value) else None for value in values.tolist()]
    return (values.astype(int) if values.dtype.kind == "b" else values).tolist()
