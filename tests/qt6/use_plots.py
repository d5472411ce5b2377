"""Paints each plot and works it with the pointer, and prints what it saw as JSON."""

import json
import sys

import numpy as np
from qgis.PyQt.QtCore import PYQT_VERSION_STR, QEvent, QPoint, Qt
from qgis.PyQt.QtGui import QHelpEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QToolTip

from indikrig.core.models import Model
from indikrig.ui.plots.experimental import Panel, Series
from indikrig.ui.plots.scatter import Cloud, ScatterPlot
from indikrig.ui.plots.thresholds import ThresholdsPlot, ThresholdsScene
from indikrig.ui.plots.variogram import VariogramPlot, VariogramScene
from indikrig.ui.plots.variogram_map import MapCells, MapScene, VariogramMapPlot

LEFT = Qt.MouseButton.LeftButton
MODEL = Model.parse("0.2 nug + 0.8 sph(60, 30, azimuth=0)")
LAGS = np.arange(5.0, 100, 10)
VALUES = np.minimum([LAGS / 60, LAGS / 40], 1)
PANEL = Panel(10.0, [Series("North", np.array([[0.0, 1, 0]]), LAGS, np.full(10, 50), VALUES)])
CELLS = MapCells(np.hypot(*np.mgrid[-10:11, -10:11]), np.full((21, 21), 50), 10.0)
CURVES = [MODEL.variogram] * 2
CONTENTS = {
    VariogramPlot: ("scene", VariogramScene(PANEL, 0, 1.0, MODEL, False, "Lag", "Gamma")),
    VariogramMapPlot: ("scene", MapScene(CELLS, MODEL, len(MODEL.structures) - 1)),
    ThresholdsPlot: ("scene", ThresholdsScene(PANEL, ["a", "b"], CURVES, 0, "Lag", "Gamma")),
    ScatterPlot: ("scene", [Cloud("Kriging", LAGS, LAGS + 5)]),
}


def coloured_pixels(plot):
    image = plot.grab().toImage()
    places = np.ndindex(image.width() // 2, image.height() // 2)
    return sum(image.pixelColor(2 * x, 2 * y).saturation() > 50 for x, y in places)


def use(plot, name, content):
    plot.excuse = "Nothing yet"
    plot.resize(480, 360)
    plot.show()
    seen = {"empty": coloured_pixels(plot)}
    setattr(plot, name, content)
    seen["filled"] = coloured_pixels(plot)
    plot.dragged.connect(lambda pull: seen.update(stretch=pull.stretch, turn=pull.turn))
    plot.dropped.connect(lambda kept: seen.setdefault("kept", []).append(kept))
    for handle in [handle for handle in plot.handles if handle.subject is not None][:1]:
        start, shift = handle.place.toPoint(), QPoint(40, 0)
        QApplication.sendEvent(plot, QHelpEvent(QEvent.Type.ToolTip, start, start))
        seen["tip"] = QToolTip.text()
        for gives_up in (False, True):
            QTest.mousePress(plot, LEFT, pos=start)
            QTest.mouseMove(plot, start + shift)
            if gives_up:
                QTest.keyClick(plot, Qt.Key.Key_Escape)
            QTest.mouseRelease(plot, LEFT, pos=start + shift)
    if isinstance(plot, ThresholdsPlot):
        plot.picked.connect(lambda index: seen.update(picked=index))
        QTest.mouseClick(plot, LEFT, pos=plot.areas[1].center().toPoint())
    return seen


# PyQt ends the process at an exception in paintEvent or a slot, which fails the test.
application = QApplication(sys.argv)
found = {kind.__name__: use(kind(), *content) for kind, content in CONTENTS.items()}
print(json.dumps({"version": PYQT_VERSION_STR, "plots": found}))
