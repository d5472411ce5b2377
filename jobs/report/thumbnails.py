"""Small pictures of a job's rasters, in the colours that they have in QGIS."""

from __future__ import annotations

import math
import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, ListedColormap
from matplotlib.figure import Figure

from ...core.messages import tr
from .content import Plot

if TYPE_CHECKING:
    from ..inputs import Survey
    from ..outputs import RasterWriter

_MOST_MAPS, _MOST_DOTS, _WIDTH = 12, 2000, 9.6


def plot_of(rasters: list[RasterWriter], data: Survey | None) -> Plot:
    ordered = sorted(rasters, key=lambda raster: -raster.layer.rank)
    panels = [(raster, item) for raster in ordered for item in raster.previews][:_MOST_MAPS]
    west, south, east, north = ordered[0].site.grid.bounds
    aspect = float(np.clip((north - south) / (east - west), 0.25, 1.8))
    columns = min(len(panels), 2 if len(panels) == 4 or aspect < 0.6 else 3)
    rows = math.ceil(len(panels) / columns)
    width = min(_WIDTH / columns, 5.5)
    dots = data.samples.coordinates if data and len(data.samples) <= _MOST_DOTS else None

    def draw(figure: Figure) -> None:
        for index, (raster, item) in enumerate(panels):
            _draw_map(figure, figure.add_subplot(rows, columns, index + 1), raster, item, dots)

    caption = tr("North is up.") if dots is None else tr("North is up. Dots are samples.")
    return Plot(draw, caption, (width * columns, rows * ((width - 0.8) * aspect + 0.5)))


def _draw_map(figure: Figure, axes: Any, raster: RasterWriter, item: int, dots: Any) -> None:
    layer, grid = raster.layer, raster.site.grid
    values, colours = zip(*raster.stops)
    names = layer.style.classes
    west, south, east, north = grid.bounds
    image = axes.imshow(
        raster.previews[item],
        cmap=ListedColormap(colours) if names else LinearSegmentedColormap.from_list("", colours),
        vmin=values[0] - 0.5 * bool(names),
        vmax=values[-1] + 0.5 * bool(names),
        extent=(west, east, south, north),
        interpolation="nearest",
    )
    title = layer.items[item] if layer.items else layer.name
    if grid.levels is not None:
        height = grid.bottom + (raster.level + 0.5) * grid.cell_depth
        title += f", z = {height:g}"
        dots = dots if dots is None else dots[np.abs(dots[:, 2] - height) <= grid.cell_depth / 2]
    if dots is not None:
        axes.scatter(*dots.T[:2], s=7, c="black", edgecolors="white", linewidths=0.4)
    axes.set(xlim=(west, east), ylim=(south, north), xticks=[], yticks=[])
    axes.set_title(textwrap.fill(title, 38))
    axes.spines[:].set_visible(False)
    bar = figure.colorbar(image, cax=axes.inset_axes((1.03, 0.1, 0.04, 0.8)))
    bar.outline.set_visible(False)
    if names:
        bar.set_ticks(values, labels=[name[:20] for name in names])
