"""For a client's eyes: rounded figures, and maps with a scale bar and a north arrow."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from rasterio.crs import CRS
from shapely.geometry.polygon import orient

from ...core.messages import tr
from ..inputs.crs import length_unit, reproject, unit_symbol
from ..inputs.sizes import is_mercator
from .content import shown

_METRES_PER_DEGREE = 111_200
_MARGIN, _FOOT = 0.03, 0.1


def rough(number: float) -> str:
    """An estimate to three digits, which is all that it is good for."""
    return shown(float(f"{number:.3g}"))


def with_unit(name: str, unit: str) -> str:
    return tr("{name} ({unit})", name=name, unit=unit) if unit else name


def draw_shape(axes: Any, shape: shapely.Geometry, **style: Any) -> None:
    """Polygons with their holes. `style` is that of a matplotlib patch."""
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    parts = [orient(part) for part in shapely.get_parts(shapely.get_parts(shape)) if part.area]
    rings = [Path(shapely.get_coordinates(ring), closed=True) for ring in shapely.get_rings(parts)]
    if rings:
        axes.add_patch(PathPatch(Path.make_compound_path(*rings), **style))


def plan_height(bounds: Sequence[float], crs: CRS | None, width: float) -> float:
    """The inches that a map of this width needs."""
    west, south, east, north = bounds
    aspect = (north - south) / ((east - west) * _squeeze(bounds, crs) or 1)
    return width * float(np.clip(aspect + _FOOT, 0.35, 1.3))


def finish_plan(axes: Any, bounds: Sequence[float], crs: CRS | None) -> None:
    """Frame the bounds true to shape, with a scale bar and a north arrow in a strip below."""
    west, south, east, north = bounds
    squeeze = _squeeze(bounds, crs)
    side = max((east - west) * squeeze, north - south)
    spare = max(_MARGIN * side, (0.5 * side - (east - west) * squeeze) / 2) / squeeze
    west, east, foot = west - spare, east + spare, south - _FOOT * side
    axes.set(xlim=(west, east), ylim=(foot, north + _MARGIN * side), xticks=[], yticks=[])
    axes.set_aspect(1 / squeeze)
    axes.spines[:].set_visible(True)
    axes.spines[:].set_color("#d0d7de")

    per_unit, unit = _ground_length(bounds, crs)
    most = (east - west) * per_unit / 3
    power = 10 ** math.floor(math.log10(most))
    length = max(step * power for step in (1, 2, 5) if step * power <= most * (1 + 1e-9))
    left, level = west + 0.05 * (east - west), foot + 0.025 * side
    right = left + length / per_unit
    axes.plot([left, right], [level, level], color="black", linewidth=2, solid_capstyle="butt")
    text = f"{length / 1000:g} km" if unit == "m" and length >= 1000 else f"{length:g} {unit}"
    above = {"xytext": (0, 3), "textcoords": "offset points", "ha": "center", "size": 8}
    axes.annotate(text.strip(), ((left + right) / 2, level), **above)
    x = east - 0.06 * (east - west)
    arrow = {"arrowstyle": "-|>", "color": "black", "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", (x, foot + 0.085 * side), (x, foot + 0.015 * side), arrowprops=arrow)
    axes.annotate(tr("N"), (x, level), (-5, 0), textcoords="offset points", ha="right", size=8)


def _squeeze(bounds: Sequence[float], crs: CRS | None) -> float:
    """The length of a unit of x, in units of y."""
    if crs is None or not crs.is_geographic:
        return 1.0
    return max(math.cos(math.radians((bounds[1] + bounds[3]) / 2)), 0.01)


def _ground_length(bounds: Sequence[float], crs: CRS | None) -> tuple[float, str]:
    """Of one unit of x, at the middle of the map."""
    if crs is not None and crs.is_geographic:
        return _METRES_PER_DEGREE * _squeeze(bounds, crs), "m"
    if is_mercator(crs):
        y = (bounds[1] + bounds[3]) / 2
        (west, latitude), (east, _) = reproject(
            np.array([[0, y], [1, y]]), crs, CRS.from_epsg(4326)
        )
        return (east - west) * _METRES_PER_DEGREE * math.cos(math.radians(latitude)), "m"
    return 1.0, unit_symbol(length_unit(crs))
