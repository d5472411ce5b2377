"""Estimates against measurements."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QPainter

from ...core.messages import tr
from .axes import legend
from .colours import faded, ink, series_colour
from .plot import Plot

_MOST_MARKS = 3000


@dataclass(frozen=True, eq=False)
class Cloud:
    label: str
    measured: np.ndarray
    estimate: np.ndarray


class ScatterPlot(Plot):
    """The last cloud of the scene is in colour, over the others in grey."""

    def draw(self, painter: QPainter, scene: Sequence[Cloud]) -> None:
        palette = self.palette()
        colours = [ink(palette, 0.3)] * (len(scene) - 1)
        colours.append(faded(series_colour(palette), 0.75))
        names = [(cloud.label, colour) for cloud, colour in zip(scene, colours)]
        values = np.concatenate([[cloud.measured, cloud.estimate] for cloud in scene], axis=1)
        margin = 0.03 * float(np.ptp(values))
        span = float(values.min()) - margin, float(values.max()) + margin
        axes = self.axes(painter, span, span, legend(painter, palette, QRectF(self.rect()), names))
        axes.frame(tr("Measured"), tr("Estimate"))
        axes.line(span, span, ink(palette, 0.6), 1, Qt.PenStyle.DashLine)
        for cloud, colour in zip(scene, colours):
            step = 1 + len(cloud.measured) // _MOST_MARKS
            axes.marks(cloud.measured[::step], cloud.estimate[::step], colour, 2.4)
