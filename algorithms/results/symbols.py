"""Draws an output's features in the colours that the job chose."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFillSymbol,
    QgsGraduatedSymbolRenderer,
    QgsPalLayerSettings,
    QgsRendererCategory,
    QgsRendererRange,
    QgsSymbol,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

_OUTLINE_MILLIMETRES = 0.5


def style_features(
    layer: QgsVectorLayer,
    column: str,
    colours: list[str],
    breaks: list[float],
    classes: list[str],
    labels: Sequence[str] = (),
    opacity: float = 1.0,
    named_by: str | None = None,
) -> None:
    """Colour features by `column`: one colour per named class, or per span between `breaks`.

    `labels` stand for them in the legend. Polygons whose `opacity` is below 1 keep a solid
    outline. The field `named_by` is written beside each feature.
    """

    def symbol(colour: str) -> QgsSymbol:
        made = QgsSymbol.defaultSymbol(layer.geometryType())
        fill = QColor(colour)
        if opacity < 1 and isinstance(made, QgsFillSymbol):
            made.symbolLayer(0).setStrokeColor(QColor(colour))
            made.symbolLayer(0).setStrokeWidth(_OUTLINE_MILLIMETRES)
            fill.setAlphaF(opacity)
        made.setColor(fill)
        return made

    if not layer.isSpatial():
        return
    if named_by:
        _write_names(layer, named_by)
    column = column if layer.fields().lookupField(column) >= 0 else column[:10]  # in a shapefile
    if classes:
        categories = [
            QgsRendererCategory(name, symbol(colour), label)
            for name, colour, label in zip(classes, colours, labels or classes)
        ]
        layer.setRenderer(QgsCategorizedSymbolRenderer(column, categories))
        return
    edges = [-1e300, *breaks, 1e300]
    ranges = [
        QgsRendererRange(low, high, symbol(colour), label)
        for low, high, colour, label in zip(edges, edges[1:], colours, labels)
    ]
    layer.setRenderer(QgsGraduatedSymbolRenderer(column, ranges))


def _write_names(layer: QgsVectorLayer, field: str) -> None:
    settings = QgsPalLayerSettings()
    settings.fieldName = field
    text = settings.format()
    text.setSize(8)
    halo = text.buffer()
    halo.setEnabled(True)
    text.setBuffer(halo)
    settings.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)
