"""Every difference between QGIS 3.22 and 4.x that the algorithms meet."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    Qgis,
    QgsField,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFile,
    QgsUnitTypes,
    QgsWkbTypes,
)
from qgis.PyQt import QtCore

ADVANCED = (
    Qgis.ProcessingParameterFlag.Advanced
    if Qgis.QGIS_VERSION_INT >= 33600
    else QgsProcessingParameterDefinition.Flag.FlagAdvanced
)
OPTIONAL = (
    Qgis.ProcessingParameterFlag.Optional
    if Qgis.QGIS_VERSION_INT >= 33600
    else QgsProcessingParameterDefinition.Flag.FlagOptional
)
FOLDER = (
    Qgis.ProcessingFileParameterBehavior.Folder
    if Qgis.QGIS_VERSION_INT >= 33600
    else QgsProcessingParameterFile.Behavior.Folder
)
POLYGONS = (
    Qgis.GeometryType.Polygon
    if Qgis.QGIS_VERSION_INT >= 33000
    else QgsWkbTypes.GeometryType.PolygonGeometry
)
MILLIMETRES = (
    Qgis.LayoutUnit.Millimeters
    if Qgis.QGIS_VERSION_INT >= 33000
    else QgsUnitTypes.LayoutUnit.LayoutMillimeters
)


def new_field(name: str, kind: type) -> QgsField:
    """A field that holds `kind`: float, int or str."""
    if Qgis.QGIS_VERSION_INT >= 33800:
        types = QtCore.QMetaType.Type
        return QgsField(name, {float: types.Double, int: types.LongLong, str: types.QString}[kind])
    old = QtCore.QVariant
    return QgsField(name, {float: old.Double, int: old.LongLong, str: old.String}[kind])


def is_null(value: Any) -> bool:
    """NULL is a QVariant under Qt 5 and None under Qt 6."""
    return value is None or (isinstance(value, QtCore.QVariant) and value.isNull())


def set_band(renderer: Any, band: int) -> None:
    """Choose the band of a pseudocolour renderer."""
    (renderer.setInputBand if Qgis.QGIS_VERSION_INT >= 33800 else renderer.setBand)(band)


def processing_history() -> Any:
    """The registry that keeps it, or None in QGIS 3.22, which has a log file instead."""
    from qgis.gui import QgsGui

    return QgsGui.historyProviderRegistry() if hasattr(QgsGui, "historyProviderRegistry") else None
