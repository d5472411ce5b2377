"""A site assessment's GeoPackage, and its layers as one group of the project."""

from __future__ import annotations

import os
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFields,
    QgsFillSymbol,
    QgsGeometry,
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsProject,
    QgsRasterLayer,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)

from ...core.messages import InputError
from ...jobs.arguments.package import Package, Table
from .compatibility import new_field
from .symbols import style_features

RESULT = "indikrig/assessment"  # marks a raster that is no covariate
_OUTLINE = {"style": "no", "outline_color": "#57606a", "outline_width": "0.3"}


def write_package(path: str, package: Package) -> None:
    crs = QgsCoordinateReferenceSystem.fromWkt(package.crs or "")
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "GPKG"
    for table in package.tables:
        options.layerName = table.key
        _write_table(path, table, crs, options)
        options.actionOnExistingFile = (
            QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        )


def _write_table(path: str, table: Table, crs: QgsCoordinateReferenceSystem, options: Any) -> None:
    fields, columns = QgsFields(), []
    for name, values in table.columns.items():
        kind = values.dtype.kind if isinstance(values, np.ndarray) else "U"
        fields.append(new_field(name, {"f": float, "U": str}.get(kind, int)))
        columns.append(values.tolist() if isinstance(values, np.ndarray) else values)
    shape = QgsWkbTypes.parseType(table.kind)
    context = QgsCoordinateTransformContext()
    writer = QgsVectorFileWriter.create(path, fields, shape, crs, context, options)
    complete = writer.hasError() == QgsVectorFileWriter.WriterError.NoError
    for wkt, *attributes in zip(table.shapes, *columns):
        feature = QgsFeature(fields)
        geometry = QgsGeometry.fromWkt(wkt)
        if QgsWkbTypes.isMultiType(shape):
            geometry.convertToMultiType()
        feature.setGeometry(geometry)
        feature.setAttributes([None if value != value else value for value in attributes])
        complete = complete and writer.addFeature(feature)
    complete, cause = complete and writer.flushBuffer(), writer.errorMessage()
    del writer  # closes the file
    if not complete:
        raise InputError(
            "{output} could not be written: {cause}", output=os.path.basename(path), cause=cause
        )


def load_package(
    project: QgsProject, package: Package, path: str, folder: str | None
) -> dict[str, QgsMapLayer]:
    """The layers by their keys. Those of an earlier run into the same files are kept."""
    present = {layer.source(): layer for layer in project.mapLayers().values()}
    layers: dict[str, QgsMapLayer] = {}
    new: list[tuple[QgsMapLayer, str, bool]] = []
    for table in package.tables:
        source = f"{path}|layername={table.key}"
        if source not in present:
            present[source] = QgsVectorLayer(source, "", "ogr")
            new.append((present[source], table.group, not table.group))
        layer = layers[table.key] = present[source]
        if table.style:
            style_features(layer, **table.style)
            _refine(layer)
        else:
            layer.renderer().setSymbol(QgsFillSymbol.createSimple(_OUTLINE))
        _name(layer, table.name, package)
    for raster in package.rasters:
        source = os.path.join(folder or "", raster.key)
        if source not in present:
            present[source] = QgsRasterLayer(source, "", "gdal")
            new.append((present[source], raster.group, False))
        layers[raster.key] = present[source]
        present[source].setCustomProperty(RESULT, True)
        _name(present[source], raster.name, package)
    if new:
        _add_group(project, package.title, new)
    return layers


def _refine(layer: QgsVectorLayer) -> None:
    """Small marks that hide no polygon, and names inside the polygons that they belong to."""
    if _holds_points(layer):
        renderer = layer.renderer()
        for index, category in enumerate(renderer.categories()):
            symbol = category.symbol().clone()
            symbol.setSize(2.4 if layer.labelsEnabled() else 1.4)
            renderer.updateCategorySymbol(index, symbol)
    elif layer.labelsEnabled():
        settings = layer.labeling().settings()
        settings.centroidInside = True
        layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))


def _name(layer: QgsMapLayer, name: str, package: Package) -> None:
    layer.setName(name.replace("[%", "[ %"))  # a layout's legend would evaluate it
    if package.crs is None:
        layer.setCrs(QgsCoordinateReferenceSystem())
    layer.triggerRepaint()


def _add_group(
    project: QgsProject, title: str, layers: list[tuple[QgsMapLayer, str, bool]]
) -> None:
    top = project.layerTreeRoot().insertGroup(0, title)
    groups = {"": top}
    # Points lie above polygons, and the groups come last.
    layers = sorted(layers, key=lambda each: (bool(each[1]), not _holds_points(each[0])))
    for layer, group, shown in layers:
        if group not in groups:
            groups[group] = top.addGroup(group)
            groups[group].setExpanded(False)
        project.addMapLayer(layer, False)
        node = groups[group].addLayer(layer)
        node.setItemVisibilityChecked(shown)
        node.setExpanded(shown)
        if isinstance(layer, QgsRasterLayer):  # in place of "Band 1: ..."
            QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, 0, layer.name())
            layer.legend().itemsChanged.emit()
    for node in (top, *filter(lambda each: each.isExpanded(), top.children())):
        node.setExpanded(False)  # the panel opens a node only when this changes
        node.setExpanded(True)


def _holds_points(layer: QgsMapLayer) -> bool:
    return isinstance(layer, QgsVectorLayer) and layer.wkbType() == QgsWkbTypes.Type.Point
