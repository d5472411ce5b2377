"""The maps and plots of the client's report, sized for an A4 page."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch as Key
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator
from rasterio.crs import CRS
from shapely.ops import polylabel

from ....core.messages import tr
from ...inputs.boundaries import Boundaries
from ...inputs.site import Site
from ...inputs.substances import Substance
from ..areas import ABOVE, COLOURS, Areas, Patch, status_labels
from ..content import Plot
from ..picture import Picture
from ..plans import draw_shape, finish_plan, plan_height, with_unit
from .answer import sample_labels
from .findings import Check, Finding, NextSamples

WIDTH = 6.7
_MOST_DOTS, _MOST_NAMES = 5000, 40
_SMALL = 0.003  # of the map
_LAND, _EDGE, _LINE = "#eef1f4", "#8c959f", "#00d5ff"
_HALO = [withStroke(linewidth=2.2, foreground="white")]


def inside(patch: Patch) -> tuple[float, float]:
    """The point that lies deepest in a polygon."""
    x, y = polylabel(patch.shape, patch.shape.area**0.5 / 30).coords[0]
    return x, y


def decision_map(finding: Finding, site: Site, boundaries: Boundaries) -> Plot:
    def draw(figure: Figure) -> None:
        draw_decision(figure, finding, site, boundaries)

    caption = tr("Red land is marked as above a limit, and amber land is uncertain.")
    height = min(plan_height(finding.areas.land.bounds, site.crs, WIDTH - 0.4) + 0.7, 5.6)
    return Plot(draw, caption, (WIDTH, height))


def draw_decision(figure: Figure, finding: Finding, site: Site, boundaries: Boundaries) -> None:
    axes: Any = figure.subplots()
    areas = finding.areas
    draw_shape(axes, areas.land, facecolor=_LAND, edgecolor=_EDGE, linewidth=0.6)
    for patch in areas.patches:
        draw_shape(axes, patch.shape, facecolor=COLOURS[patch.status], linewidth=0, alpha=0.85)
    for patch in areas.patches[:_MOST_NAMES]:
        lettering = {"size": 8, "weight": "bold"} if patch.status == ABOVE else {"size": 6.5}
        # A small polygon's name stands beside it, or it would hide the sample that made it.
        is_small = patch.shape.area < _SMALL * areas.land.envelope.area
        shift = {"xytext": (8, 7) if is_small else (0, 0), "textcoords": "offset points"}
        name = axes.annotate(patch.name, inside(patch), ha="center", va="center", **shift)
        name.set(zorder=5, in_layout=False, path_effects=_HALO, **lettering)
    keys: list[Any] = [
        Key(color=COLOURS[key], alpha=0.85, label=text)
        for key, text in status_labels(areas.rule).items()
    ]
    low = tr("Unlikely: chance under {low:.0%}", low=areas.rule.doubt)
    keys.append(Key(facecolor=_LAND, edgecolor=_EDGE, linewidth=0.6, label=low))
    keys += _draw_boundaries(axes, boundaries)
    places, above = finding.samples()
    high, (high_label, low_label) = above.any(axis=1), sample_labels()
    if len(places) <= _MOST_DOTS:
        size = min(11, 4000 / len(places))
        dark = {"marker": "^", "c": "black", "edgecolors": "white", "label": high_label}
        keys.append(axes.scatter(*places[high].T, 1.8 * size, linewidths=0.3, **dark))
        pale = {"c": "white", "edgecolors": "#333333", "label": low_label}
        keys.append(axes.scatter(*places[~high].T, size, linewidths=0.5, **pale))
    _frame(axes, areas.land.bounds, site)
    _add_coordinates(axes)
    west, south, east, north = areas.land.bounds
    if (north - south) / (east - west) > 1.1 and figure.get_figwidth() > figure.get_figheight():
        figure.set_layout_engine("compressed")
        axes.legend(handles=keys, loc="lower left", bbox_to_anchor=(1.01, 0), fontsize=8)
    else:
        figure.legend(handles=keys, loc="outside lower center", ncols=2, fontsize=8)


def _draw_boundaries(axes: Any, boundaries: Boundaries) -> list[Any]:
    """Gives their keys for the legend."""
    keys = []
    if boundaries.outlines is not None:
        rings = shapely.get_rings(shapely.get_parts(shapely.get_parts(boundaries.outlines)))
        lines = list(map(shapely.get_coordinates, rings))
        keys.append(LineCollection(lines, colors="#444444", lw=0.6, ls=":", label=tr("Zone")))
    if boundaries.barriers is not None:
        lines = list(boundaries.barriers.segments)
        keys.append(LineCollection(lines, colors="#0b3c8c", lw=1.3, label=tr("Barrier")))
    return list(map(axes.add_collection, keys))


def draw_places(figure: Figure, places: np.ndarray, site: Site) -> None:
    axes: Any = figure.subplots()
    axes.scatter(*places[:: 1 + len(places) // _MOST_DOTS].T, 11, "white", edgecolors="#333333")
    _frame(axes, site.grid.bounds, site)
    _add_coordinates(axes)


def substance_maps(finding: Finding, estimate: Picture, chance: Picture) -> Plot:
    [substance] = finding.substances
    bounds, crs = finding.areas.land.bounds, chance.site.crs
    height = plan_height(bounds, crs, WIDTH / 2 - 0.75) + 0.35
    stacked = plan_height(bounds, crs, 1) < 0.5  # a long, low site needs the whole width
    if stacked:
        height = 2 * (plan_height(bounds, crs, WIDTH - 1.5) + 0.2)

    def draw(figure: Figure) -> None:
        left, right = figure.subplots(*((2, 1) if stacked else (1, 2)))
        _draw_raster(figure, left, estimate, finding.areas, _amounts(estimate, substance))
        left.set_title(with_unit(tr("Estimate"), substance.survey.unit))
        right.set_title(tr("Chance of exceeding"))
        _draw_raster(figure, right, chance, finding.areas, _percentages(chance))
        _draw_outlines(right, finding.areas)
        _draw_dots(left, finding)

    caption = tr("Dots are samples. The blue line goes round the land that is marked as above.")
    return Plot(draw, caption, (WIDTH, height))


def chance_map(finding: Finding, chance: Picture, proposed: NextSamples) -> Plot:
    def draw(figure: Figure) -> None:
        axes: Any = figure.subplots()
        figure.set_layout_engine("compressed")
        _draw_raster(figure, axes, chance, finding.areas, _percentages(chance))
        _draw_outlines(axes, finding.areas)
        _draw_dots(axes, finding)
        axes.scatter(*proposed.places.T, 85, "white", edgecolors="black", lw=0.7, zorder=4)
        for number, place in enumerate(proposed.places, 1):
            axes.text(*place, number, ha="center", va="center_baseline", size=6, zorder=5)

    caption = tr(
        "The chance of {condition}. Numbers are the proposed samples, and dots the present ones. "
        "The blue line goes round the land that is marked as above.",
        condition=finding.condition,
    )
    height = min(plan_height(finding.areas.land.bounds, chance.site.crs, WIDTH - 1.3), 4.6)
    return Plot(draw, caption, (WIDTH, height))


def check_plots(checked: Sequence[tuple[Substance, Check]]) -> Plot:
    columns = 2 if len(checked) == 4 else min(len(checked), 3)
    rows, side = math.ceil(len(checked) / columns), min(WIDTH / columns, 2.9)

    def draw(figure: Figure) -> None:
        for index, (substance, check) in enumerate(checked):
            _draw_check(figure.add_subplot(rows, columns, index + 1), substance, check)

    caption = tr(
        "Each sample against the middle value that was predicted without it. A perfect map would "
        "put all on the diagonal. Dashed lines are the limit, and orange crosses are samples that "
        "were put on its wrong side."
    )
    return Plot(draw, caption, (side * columns, (side + 0.15) * rows))


def _draw_check(axes: Any, substance: Substance, check: Check) -> None:
    truth, wrong = check.validation.scores.truth, np.zeros(len(check.median), bool)
    wrong[check.decided] = check.above != check.marked
    values = np.concatenate([truth, check.median, [substance.limit]])
    ends = np.nanmin(values), np.nanmax(values)
    if ends[0] > 0 and ends[1] > 10 * ends[0]:
        axes.set(xscale="log", yscale="log")
    axes.plot(ends, ends, color="#888888", linewidth=0.8)
    for line in (axes.axhline, axes.axvline):
        line(substance.limit, color="#555555", linewidth=0.7, linestyle="--")
    axes.plot(check.median[~wrong], truth[~wrong], ".", alpha=0.6)
    axes.plot(check.median[wrong], truth[wrong], "x", markeredgewidth=1)
    title = textwrap.fill(with_unit(substance.name, substance.survey.unit), 26)
    axes.set(xlabel=tr("Predicted"), ylabel=tr("Measured"), title=title, box_aspect=1)
    axes.tick_params(labelsize=6.5)


def _amounts(raster: Picture, substance: Substance) -> list[str]:
    return [
        tr("{value:.12g} (limit)", value=value) if value == substance.limit else f"{value:.12g}"
        for value, _ in raster.stops
    ]


def _percentages(raster: Picture) -> list[str]:
    return [tr("{share:.0%}", share=value) for value, _ in raster.stops]


def _draw_raster(
    figure: Figure, axes: Any, raster: Picture, areas: Areas, labels: list[str]
) -> None:
    """In the colours that it has in QGIS."""
    (stops, colours), values = zip(*raster.stops), raster.previews[0]
    west, south, east, north = raster.site.grid.bounds
    image = axes.imshow(
        np.interp(values, stops, range(len(stops))) + 0 * values,
        LinearSegmentedColormap.from_list("", colours),
        vmin=0,
        vmax=len(stops) - 1,
        extent=(west, east, south, north),
    )
    draw_shape(axes, areas.land, fill=False, edgecolor=_EDGE, linewidth=0.6)
    _frame(axes, areas.land.bounds, raster.site)
    bar = figure.colorbar(image, cax=axes.inset_axes((1.02, 0.05, 0.03, 0.9)))
    bar.outline.set_visible(False)
    bar.set_ticks(range(len(labels)), labels=labels, size=7)


def _draw_outlines(axes: Any, areas: Areas) -> None:
    for patch in areas.having(ABOVE):
        draw_shape(axes, patch.shape, fill=False, edgecolor=_LINE, linewidth=1.2)


def _draw_dots(axes: Any, finding: Finding) -> None:
    places = finding.samples()[0]
    if len(places) <= _MOST_DOTS:
        axes.scatter(*places.T, min(5, 2000 / len(places)), "black", edgecolors="white", lw=0.3)


def _frame(axes: Any, bounds: Sequence[float], site: Site) -> None:
    """The scale bar of plain coordinates is in metres, as their areas are."""
    finish_plan(axes, bounds, site.crs or CRS.from_dict(proj="aeqd", units="m"))


def _add_coordinates(axes: Any) -> None:
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(lambda value, _: f"{value:.12g}")
    axes.tick_params(labelsize=6.5, colors="#57606a", length=2)
    axes.tick_params(axis="y", labelrotation=90)
    for label in axes.get_yticklabels():
        label.set_verticalalignment("center")
