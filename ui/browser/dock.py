"""The browser's panel."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsMapLayerProxyModel, QgsPointXY, QgsProject, QgsRasterLayer
from qgis.gui import QgsDockWidget, QgsMapLayerComboBox, QgsMapToolEmitPoint, QgsVertexMarker
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import (
    QAction,
    QFormLayout,
    QLabel,
    QLineEdit,
    QSpinBox,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ...algorithms.results.loading import read_again
from ...core.messages import InputError, tr
from ...jobs import tags
from ..background import Background
from ..numbers import read_number
from .canvas import save_as_shown, show_again, show_band, shown_band, uncover
from .cell_plot import CellPlot, summary
from .player import Player
from .series_plot import SeriesPlot, series_summary
from .stack import Cell, Stack


class RealizationBrowser(QgsDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__(tr("Realization browser"), iface.mainWindow())
        self.setObjectName("IndiKrigRealizationBrowser")
        self._iface, self._canvas = iface, iface.mapCanvas()
        self.stack: Stack | None = None
        self.cell: Cell | None = None
        self._is_open = False
        self._hidden: list[str] = []  # the layers that covered the browsed one
        self._place: QgsPointXY | None = None  # the click, in the layer's CRS
        self._background = Background(self)
        self._marker = _marker(self._canvas)

        self.layers = QgsMapLayerComboBox()
        self.layers.setFilters(QgsMapLayerProxyModel.Filter.RasterLayer)
        self.player = Player(self._canvas.isDrawing)
        self.level, self.cutoff = QSpinBox(), QLineEdit()
        self.inspect = QAction(tr("Click a cell on the map"), self)
        self.inspect.setIcon(QgsApplication.getThemeIcon("mActionIdentify.svg"))
        self.inspect.setCheckable(True)
        self._tool = QgsMapToolEmitPoint(self._canvas)
        self._tool.setAction(self.inspect)
        self.plot, self.summary = CellPlot(), QLabel()
        self.series, self.date = SeriesPlot(), QLabel()
        self._lay_out()

        self._offer_stacks()
        QgsProject.instance().layersAdded.connect(self._offer_stacks)
        QgsProject.instance().writeProject.connect(self._save_hidden)
        self.layers.layerChanged.connect(self._open_layer)
        self.player.moved.connect(self._show_item)
        self.level.valueChanged.connect(self._show_level)
        self.cutoff.textChanged.connect(self._show_cell)
        self.inspect.triggered.connect(self._use_tool)
        self._tool.canvasClicked.connect(self._pick)
        self._canvas.mapCanvasRefreshed.connect(self._show_cell)
        self.opened.connect(self._begin)
        self.closed.connect(self._end)
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self)

    def _lay_out(self) -> None:
        button = QToolButton()
        button.setDefaultAction(self.inspect)
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.summary.setTextFormat(Qt.TextFormat.PlainText)
        self.summary.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._form = QFormLayout()
        self.date.setTextFormat(Qt.TextFormat.PlainText)
        self._form.addRow(tr("Date"), self.date)
        self._form.addRow(tr("Level"), self.level)
        self._form.addRow(tr("Cutoff"), self.cutoff)
        self.setWidget(QWidget())
        column = QVBoxLayout(self.widget())
        column.addWidget(self.layers)
        column.addWidget(self.player)
        column.addLayout(self._form)
        column.addWidget(button)
        column.addWidget(self.plot, 1)
        column.addWidget(self.series, 1)
        column.addWidget(self.summary)
        column.addStretch()
        for plot in (self.plot, self.series):
            plot.setMaximumHeight(20 * self.fontMetrics().height())

    def shut_down(self) -> None:
        self._end()
        self._background.shut_down()
        QgsProject.instance().layersAdded.disconnect(self._offer_stacks)
        QgsProject.instance().writeProject.disconnect(self._save_hidden)
        self._canvas.mapCanvasRefreshed.disconnect(self._show_cell)
        self._canvas.scene().removeItem(self._marker)
        self._tool.deleteLater()
        self._iface.removeDockWidget(self)

    def _offer_stacks(self) -> None:
        layers = QgsProject.instance().mapLayers().values()
        self.layers.setExceptedLayerList([layer for layer in layers if not _is_stack(layer)])

    def _save_hidden(self, document: Any) -> None:
        save_as_shown(document, self._hidden)

    def _begin(self) -> None:
        if self._is_open:  # Qt shows it again whenever QGIS's window is restored
            return
        self._is_open = True
        if _is_stack(self._iface.activeLayer()):
            self.layers.setLayer(self._iface.activeLayer())
        self._open_layer()
        self._use_tool(self.inspect.isEnabled())

    def _end(self) -> None:
        self._is_open = False
        self._let_go()
        self._use_tool(False)

    def _let_go(self) -> None:
        self.player.play.setChecked(False)
        self._background.cancel()
        show_again(self._hidden)
        self._hidden, self._place, self.cell = [], None, None
        self._marker.hide()

    def _use_tool(self, on: bool) -> None:
        (self._canvas.setMapTool if on else self._canvas.unsetMapTool)(self._tool)

    def _catch_up(self) -> None:
        """Start again if the layer has another file by now, as after a run with the same output."""
        stack, layer = self.stack, self.layers.currentLayer()
        if stack is not None and stack.path != layer.source():
            self._open_layer()
        elif stack is not None and stack.is_outdated:
            read_again(layer)
            self._open_layer()

    def _open_layer(self) -> None:
        self._let_go()
        layer, self.stack = self.layers.currentLayer(), None
        self._say(tr("There are no realizations in the project. Run a simulation first."))
        try:
            stack = Stack.open(layer.source()) if _is_stack(layer) else None
        except InputError as error:
            stack = None
            self._say(str(error))
        if stack is not None and stack.count * stack.levels != layer.bandCount():
            read_again(layer)
        item, level = divmod(shown_band(layer) - 1, stack.levels) if stack else (0, 0)
        self.player.reset(stack.count if stack else 0, item)
        self.level.setRange(1, stack.levels if stack else 1)
        self.level.setValue(level + 1)
        self.cutoff.setText(f"{stack.facts['cutoff']:.10g}" if stack and _has_cutoff(stack) else "")
        self.stack = stack
        uncertain = stack is not None and stack.kind != tags.MAP
        self._show_row(self.level, stack is not None and stack.levels > 1)
        self._show_row(self.cutoff, uncertain and stack is not None and not stack.categories)
        dated = stack is not None and bool(stack.dates)
        self._show_row(self.date, dated)
        self.inspect.setEnabled(uncertain or dated)
        self._name_level()
        if stack is not None and dated:
            self.date.setText(stack.dates[item])
            self._say(tr("Click a cell on the map to see it through time."))
        elif uncertain:
            self._say(tr("Click a cell on the map to see its distribution."))
        elif stack is not None:
            self._say(tr("These bands are separate maps, so a cell has no distribution."))

    def _show_row(self, field: QWidget, visible: bool) -> None:
        field.setVisible(visible)
        self._form.labelForField(field).setVisible(visible)

    def _name_level(self) -> None:
        if self.stack is not None and self.stack.levels > 1:
            self.level.setSuffix(f"  (z = {self.stack.height(self.level.value() - 1):g})")

    def _show_item(self) -> None:
        self._catch_up()
        if self.stack is not None:
            layer = self.layers.currentLayer()
            self._hidden += uncover(layer)
            show_band(layer, self.stack.band(self.player.item, self.level.value() - 1))
            if self.stack.dates:
                self.date.setText(self.stack.dates[self.player.item])
            self._show_cell()

    def _show_level(self) -> None:
        self._name_level()
        self._show_item()
        self._read_cell()

    def _pick(self, point: QgsPointXY) -> None:
        self._catch_up()
        if self.inspect.isEnabled():
            settings = self._canvas.mapSettings()
            self._place = settings.mapToLayerCoordinates(self.layers.currentLayer(), point)
            self._read_cell()

    def _read_cell(self) -> None:
        stack, place, level = self.stack, self._place, self.level.value() - 1
        if stack is not None and place is not None:
            x, y = place.x(), place.y()
            self._background.start(
                lambda feedback: stack.read_cell(x, y, level),
                self._take_cell,
                lambda error: self._say(str(error)),
            )

    def _take_cell(self, cell: Cell | None) -> None:
        if cell is None or not cell.known.size:
            self._say(tr("The raster has no values there."))
        else:
            self.cell = cell
            self._show_cell()

    def _show_cell(self) -> None:
        if self.stack is None or self.cell is None:
            return
        try:
            cutoff = read_number(self.cutoff.text())
        except InputError:  # half typed
            cutoff = None
        stack, item = self.stack, self.player.item
        if stack.dates:  # the cutoff is no mark on an error or a probability
            limit = None if "quantity" in stack.facts else cutoff
            self.series.show_cell(stack, self.cell, item, limit)
            self.summary.setText(series_summary(stack, self.cell, item))
        else:
            self.plot.show_cell(stack, self.cell, item, cutoff)
            self.summary.setText(summary(stack, self.cell, cutoff))
        self.plot.setVisible(not stack.dates)
        self.series.setVisible(bool(stack.dates))
        layer, centre = self.layers.currentLayer(), QgsPointXY(*self.cell.centre)
        self._marker.setCenter(self._canvas.mapSettings().layerToMapCoordinates(layer, centre))
        self._marker.show()

    def _say(self, reason: str) -> None:
        self.cell = None
        self.plot.show_reason(reason)
        self.plot.show()
        self.series.hide()
        self.summary.clear()
        self._marker.hide()


def _is_stack(layer: Any) -> bool:
    is_file = isinstance(layer, QgsRasterLayer) and layer.providerType() == "gdal"
    return bool(is_file and layer.isValid() and layer.bandCount() > 1)


def _has_cutoff(stack: Stack) -> bool:
    return isinstance(stack.facts.get("cutoff"), (int, float))


def _marker(canvas: Any) -> QgsVertexMarker:
    marker = QgsVertexMarker(canvas)
    marker.setIconType(QgsVertexMarker.IconType.ICON_BOX)
    marker.setColor(QColor("black"))  # with the fill, it shows on dark and on pale ramps
    marker.setFillColor(QColor("#ff2d55"))
    marker.setIconSize(15)
    marker.setPenWidth(2)
    marker.hide()
    return marker
