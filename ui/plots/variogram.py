"""The variograms of directions that share their lags, with a model that can be dragged."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter

from ...core.messages import tr
from ...core.models import Model
from .axes import Axes, legend
from .colours import faded, ink, series_colour
from .experimental import Panel, draw_panel
from .pairs import draw_pairs, pairs_strip
from .plot import Handle, Plot
from .pull import Pull, range_along


@dataclass(frozen=True, eq=False)
class VariogramScene:
    """With `fixed_sill`, the last structure's level cannot be dragged."""

    panel: Panel
    variable: int
    variance: float
    model: Model
    fixed_sill: bool
    x_label: str
    y_label: str


class VariogramPlot(Plot):
    """Sends a Pull as a handle is dragged."""

    def __init__(self) -> None:
        super().__init__()
        self._top = 1.0

    def draw(self, painter: QPainter, scene: VariogramScene) -> None:
        if not self.is_dragging:  # or the axis would slide away under the pointer
            self._top = _top(scene)
        panel, palette = scene.panel, self.palette()
        names = [(each.label, series_colour(palette, k)) for k, each in enumerate(panel.series)]
        bounds = legend(painter, palette, QRectF(self.rect()), names)
        whole = self.axes(painter, (0, panel.reach), (0, self._top), bounds)
        strip = pairs_strip(whole, panel)
        axes = replace(whole, area=whole.area.adjusted(0, 0, 0, -strip.area.height() - 8))
        axes.frame(None, scene.y_label)
        self.tips += draw_pairs(strip, panel, scene.x_label)
        self.tips += draw_panel(axes, panel, scene.variable, scene.model.variogram, scene.variance)
        self._place_handles(scene, axes)

    def _place_handles(self, scene: VariogramScene, axes: Axes) -> None:
        model, neutral = scene.model, ink(axes.palette, 0.55)
        level = model.nugget
        pull = Pull(model, None, scene.panel.series[0].axes)
        self._add_handle(axes, tr("Nugget"), (0, level), neutral, pull)
        numbers = [k for k, each in enumerate(model.structures) if each.shape != "nug"]
        for index in numbers:
            level += model.structures[index].sill
            name = tr("Range and sill of structure {number}", number=index + 1)
            ranges = [range_along(model.structures[index], s.axes) for s in scene.panel.series]
            shared = len(ranges) > 1 and np.allclose(ranges, ranges[0])
            for k, length in enumerate(ranges[:1] if shared else ranges):
                colour = neutral if shared else series_colour(axes.palette, k)
                axes.line([length] * 2, [0, level], faded(colour, 0.45), 1, Qt.PenStyle.DashLine)
                pull = Pull(model, index, scene.panel.series[k].axes)
                rises = not (scene.fixed_sill and index == numbers[-1])
                self._add_handle(axes, name, (length, level), colour, pull, rises)

    def _add_handle(
        self,
        axes: Axes,
        name: str,
        place: tuple[float, float],
        colour: QColor,
        pull: Pull,
        rises: bool = True,
    ) -> None:
        start = min(place[0], axes.x[1]), min(place[1], axes.y[1])
        moved = partial(_pulled, axes, start, place, pull, rises)
        handle = Handle(name, axes.point(*start), colour, moved, pull.index, start != place)
        self.handles.append(handle)


def _pulled(
    axes: Axes,
    start: tuple[float, float],
    place: tuple[float, float],
    pull: Pull,
    rises: bool,
    pointer: QPointF,
) -> Pull:
    """A handle that stands in at the edge takes the pointer's value once it is inside."""
    x, y = axes.values(pointer)
    x, y = (
        now if now < begun else true + now - begun for now, begun, true in zip((x, y), start, place)
    )
    stretch = max(x, axes.x[1] / 500) / place[0] if place[0] else 1.0
    # A drag that is meant to be level, or upright, seldom is to the pixel.
    shift = pointer - axes.point(*start)
    rise = y - place[1] if rises and abs(shift.y()) > 1.5 else 0.0
    return replace(pull, stretch=stretch if abs(shift.x()) > 1.5 else 1.0, rise=rise)


def _top(scene: VariogramScene) -> float:
    panel = scene.panel
    ends = [each.along(scene.model.variogram, np.array([panel.reach]))[0] for each in panel.series]
    heights = [panel.highest(scene.variable), scene.variance, scene.model.sill, *ends]
    return 1.12 * float(max(heights))
