"""Small pictures of a job's rasters, in the colours that they have in QGIS."""

from __future__ import annotations

import math
import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, ListedColormap
from matplotlib.figure import Figure

from ...core.messages import tr
from .content import Plot

if TYPE_CHECKING:
    from ..inputs import Survey
    from .picture import Picture

_MOST_MAPS, _MOST_DOTS, _WIDTH = 12, 2000, 9.6
_SECTION_HEIGHT = 1.4


def plot_of(rasters: list[Picture], data: Survey | None) -> Plot:
    ordered = sorted(rasters, key=lambda raster: -raster.rank)
    panels = [(raster, item) for raster in ordered for item in raster.previews][:_MOST_MAPS]
    west, south, east, north = ordered[0].site.grid.bounds
    aspect = float(np.clip((north - south) / (east - west), 0.25, 1.8))
    columns = min(len(panels), 2 if len(panels) == 4 or aspect < 0.6 else 3)
    rows = math.ceil(len(panels) / columns)
    width = min(_WIDTH / columns, 5.5)
    points = None if data is None else ordered[0].site.on_grid(data.samples.coordinates)
    if points is not None and len(points) <= 200 * _MOST_DOTS:
        points = np.unique(points, axis=0)  # a station is read on many dates
    is_solid = ordered[0].site.grid.levels is not None
    heights = [(width - 0.8) * aspect + 0.5, *[_SECTION_HEIGHT] * is_solid]

    def draw(figure: Figure) -> None:
        cells = figure.add_gridspec(rows * len(heights), columns, height_ratios=heights * rows)
        for index, (raster, item) in enumerate(panels):
            row, column = divmod(index, columns)
            axes = figure.add_subplot(cells[row * len(heights), column])
            _draw_map(figure, axes, raster, item, points)
            if raster.site.grid.levels is not None and is_solid:
                _draw_section(
                    figure.add_subplot(cells[2 * row + 1, column]), axes, raster, item, points
                )

    caption = tr("North is up. Dots are samples.")
    if is_solid:
        caption = tr(
            "The middle level, with north up, and below it the vertical section along the dashed "
            "line, which is not to scale. Dots are samples in that level, or near that line."
        )
    elif points is None or len(points) > _MOST_DOTS:
        caption = tr("North is up.")
    return Plot(draw, caption, (width * columns, rows * sum(heights)))


def _show(axes: Axes, raster: Picture, values: np.ndarray, **placement: Any) -> Any:
    """Each entry of the legend gets an equal share of the colour bar."""
    stops, colours = zip(*raster.stops)
    names = raster.classes
    return axes.imshow(
        np.interp(values, stops, range(len(stops))) + 0 * values,
        cmap=ListedColormap(colours) if names else LinearSegmentedColormap.from_list("", colours),
        vmin=-0.5 * bool(names),
        vmax=len(stops) - 1 + 0.5 * bool(names),
        interpolation="nearest",
        **placement,
    )


def _draw_section(axes: Axes, plan: Axes, raster: Picture, item: int, points: Any) -> None:
    grid = raster.site.grid
    west, south, east, north = grid.bounds
    y = north - (raster.row + 0.5) * grid.cell_height
    span = grid.bottom, grid.bottom + grid.shape[0] * grid.cell_depth
    _show(axes, raster, raster.sections[item], extent=(west, east, *span), origin="lower")
    plan.axhline(y, color="white", linestyle="--", linewidth=0.8, gapcolor="black")
    if points is not None:
        near = np.abs(points[:, 1] - y) <= max(grid.cell_height, 0.03 * (north - south))
        x, z = points[near][:_MOST_DOTS, ::2].T
        axes.scatter(x, z, s=2, c="black", linewidths=0)
    axes.set(xlim=(west, east), ylim=span, xticks=[], aspect="auto")
    axes.locator_params(axis="y", nbins=4)
    axes.spines[:].set_visible(False)


def _draw_map(figure: Figure, axes: Axes, raster: Picture, item: int, dots: Any) -> None:
    grid = raster.site.grid
    west, south, east, north = grid.bounds
    image = _show(axes, raster, raster.previews[item], extent=(west, east, south, north))
    title = raster.titles[item]
    if grid.levels is not None:
        height = raster.height
        title += f", z = {height:g}"
        if dots is not None:
            dots = np.unique(dots[np.abs(dots[:, 2] - height) <= grid.cell_depth / 2, :2], axis=0)
    if dots is not None and len(dots) <= _MOST_DOTS:
        axes.scatter(dots[:, 0], dots[:, 1], s=7, c="black", edgecolors="white", linewidths=0.4)
    axes.set(xlim=(west, east), ylim=(south, north), xticks=[], yticks=[])
    axes.set_title(textwrap.fill(title, 38))
    axes.spines[:].set_visible(False)
    bar = figure.colorbar(image, cax=axes.inset_axes((1.03, 0.1, 0.04, 0.8)))
    bar.outline.set_visible(False)
    labels = [label[:20] if raster.classes else label for label in raster.labels]
    bar.set_ticks(range(len(labels)), labels=[label.replace(" (", "\n(") for label in labels])
