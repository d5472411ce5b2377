"""A print layout whose maps, legends and scale bars show the project's layers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPage,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsPrintLayout,
    QgsProject,
    QgsRasterLayer,
    QgsRectangle,
)
from qgis.PyQt.QtCore import Qt

from ...jobs.arguments.package import Package, Sheet
from .compatibility import MILLIMETRES
from .layout import literal, new_layout

_WIDTH, _HEIGHT, _MARGIN, _GAP = 297.0, 210.0, 12.0, 5.0  # A4 landscape, in millimetres
_MAP_TOP, _MAP_HEIGHT, _LEGEND_HEIGHT = 36.0, 118.0, 42.0
_ARROW = ":/images/north_arrows/layout_default_north_arrow.svg"

Box = tuple[float, float, float, float]  # left, top, width, height


def add_sheets(project: QgsProject, package: Package, layers: Mapping[str, QgsMapLayer]) -> str:
    """Add a layout with one page for each of the package's sheets, and give its name."""
    layout = new_layout(project, package.title)
    for number, sheet in enumerate(package.sheets):
        paper = QgsLayoutItemPage(layout)
        paper.setPageSize(QgsLayoutSize(_WIDTH, _HEIGHT, MILLIMETRES))
        layout.pageCollection().addPage(paper)
        _Page(layout, number, package).fill(sheet, layers)
    project.layoutManager().addLayout(layout)
    return layout.name()


class _Page:
    def __init__(self, layout: QgsPrintLayout, number: int, package: Package) -> None:
        self._layout, self._number, self._package = layout, number, package

    def fill(self, sheet: Sheet, layers: Mapping[str, QgsMapLayer]) -> None:
        whole = _WIDTH - 2 * _MARGIN
        self._label(sheet.heading, 16, (_MARGIN, 10, whole, 9))
        self._label(sheet.text, 10, (_MARGIN, 20, whole, 15))
        self._label(self._package.credit, 7, (_MARGIN, _HEIGHT - 11, whole, 6))
        width = (whole + _GAP) / len(sheet.maps) - _GAP
        for index, keys in enumerate(sheet.maps):
            left, shown = _MARGIN + index * (width + _GAP), [layers[key] for key in keys]
            view = self._map(shown, (left, _MAP_TOP, width, _MAP_HEIGHT))
            self._bearings(view, left, width)
            rasters = [layer for layer in shown if isinstance(layer, QgsRasterLayer)]
            box = (left, _MAP_TOP + _MAP_HEIGHT + 1, width, _LEGEND_HEIGHT)
            self._legend(view, rasters or shown, box)

    def _place(self, item: Any, box: Box) -> None:
        self._layout.addLayoutItem(item)
        item.attemptResize(QgsLayoutSize(*box[2:], MILLIMETRES))
        item.attemptMove(QgsLayoutPoint(*box[:2], MILLIMETRES), page=self._number)

    def _label(self, text: str, points: float, box: Box) -> None:
        label = QgsLayoutItemLabel(self._layout)
        label.setText(literal(text))
        label.setHAlign(Qt.AlignmentFlag.AlignLeft)
        _resize_text(label, points)
        self._place(label, box)

    def _map(self, layers: Sequence[QgsMapLayer], box: Box) -> QgsLayoutItemMap:
        view = QgsLayoutItemMap(self._layout)
        self._place(view, box)
        view.setCrs(QgsCoordinateReferenceSystem.fromWkt(self._package.crs or ""))
        view.setLayers(layers)
        view.setKeepLayerSet(True)
        view.setFrameEnabled(True)
        extent = QgsRectangle(*self._package.bounds)
        extent.setYMinimum(extent.yMinimum() - 0.1 * extent.height())  # for the scale bar
        view.zoomToExtent(extent.scaled(1.06))
        return view

    def _bearings(self, view: QgsLayoutItemMap, left: float, width: float) -> None:
        bar = QgsLayoutItemScaleBar(self._layout)
        bar.setLinkedMap(view)
        bar.setStyle("Single Box")
        _resize_text(bar, 8)
        if self._package.crs is None:  # plain coordinates, which the areas took for metres
            bar.applyDefaultSize(QgsCoordinateReferenceSystem().mapUnits())
            bar.setUnitLabel("m")
        else:
            bar.applyDefaultSize(bar.guessUnits())
        bar.setHeight(1.5)
        bar.setLabelBarSpace(1)
        self._place(bar, (left + 2, _MAP_TOP + _MAP_HEIGHT - 10, 0, 0))

        arrow = QgsLayoutItemPicture(self._layout)
        arrow.setPicturePath(_ARROW)
        arrow.setLinkedMap(view)
        self._place(arrow, (left + width - 11, _MAP_TOP + _MAP_HEIGHT - 13, 8, 10))

    def _legend(self, view: QgsLayoutItemMap, layers: Sequence[QgsMapLayer], box: Box) -> None:
        legend, parts = QgsLayoutItemLegend(self._layout), QgsLegendStyle.Style
        legend.setAutoUpdateModel(False)
        legend.setLinkedMap(view)
        root = legend.model().rootGroup()
        root.clear()
        for layer in layers:
            node = root.addLayer(layer)
            if isinstance(layer, QgsRasterLayer):  # without its first entry, "Band 1: ..."
                count = len(legend.model().layerLegendNodes(node))
                QgsMapLayerLegendUtils.setLegendNodeOrder(node, list(range(1, count)))
                legend.model().refreshLayerLegend(node)
            else:
                QgsLegendRenderer.setNodeLegendStyle(node, parts.Hidden)
        for part in (parts.Subgroup, parts.SymbolLabel):
            _resize_text(legend.rstyle(part), 8)
        legend.setSymbolHeight(3)
        self._place(legend, box)


def _resize_text(item: Any, points: float) -> None:
    if hasattr(item, "textFormat"):
        lettering = item.textFormat()
        lettering.setSize(points)
        item.setTextFormat(lettering)
    else:  # a label before QGIS 3.24, and a legend before 3.30
        font = item.font()
        font.setPointSizeF(points)
        item.setFont(font)
