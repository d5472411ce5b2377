"""The variograms of points and of blocks, plotted together."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.messages import tr
from ...core.models.structure import rotation
from ...core.upscaling.integration import Upscalable, terms_of
from ..inputs.sweeps import direction_key, direction_label
from .content import Table
from .report import Report
from .variograms.direct import distance_in

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STEPS, _MOST_VARIABLES = 50, 4
_LOOKS: dict[str, dict[str, Any]] = {
    "samples": {"color": "#555555", "lw": 1},
    "direct": {"color": "C0", "lw": 2.2},
    "scaling_laws": {"color": "C1", "ls": "--"},
    "fitted": {"color": "black", "ls": "none", "marker": "o", "ms": 3, "markevery": 2},
}


@dataclass(frozen=True, eq=False)
class Axis:
    name: str
    key: str  # its name in a table
    distances: np.ndarray
    lags: np.ndarray


def axes_of(model: Upscalable, block: list[float]) -> list[Axis]:
    """Those of the model's longest structure, less any along which nothing differs."""
    structures = [each for each in terms_of(model)[0] if each.shape != "nug"]
    widest = max(structures, key=lambda each: max(each.axes), default=None)
    angles = (widest.azimuth, widest.dip, widest.rake) if widest else (0, 0, 0)
    size = len(block)
    found: dict[tuple[str, ...], Axis] = {}
    for unit in rotation(*angles[: 1 if size == 2 else 3])[:size, :size].round(12):
        ranges = [1 / np.linalg.norm(each.scaling(size) @ unit) for each in structures]
        side = float(np.linalg.norm(unit * block))
        # A zonal structure's huge range would hide all else.
        reach = 1.15 * (max((r for r in ranges if r < 200 * min(ranges)), default=0) + side)
        distances = np.linspace(0, 1, _STEPS + 1) ** 1.5 * (reach or max(block))
        axis = Axis(*_names(unit), distances, np.outer(distances, unit))
        found.setdefault(tuple(f"{length:.6g}" for length in (*ranges, side)), axis)
    return list(found.values())


def _names(unit: np.ndarray) -> tuple[str, str]:
    dip = math.degrees(math.asin(unit[2])) if len(unit) == 3 else 0.0
    azimuth = math.degrees(math.atan2(unit[0], unit[1]))
    if abs(dip) > 89.5:
        return tr("Vertical"), "vertical"
    dip = round(dip)
    azimuth = round(azimuth) % (360 if dip else 180)
    return direction_label(azimuth, dip), direction_key(azimuth, dip)


def plot_curves(
    report: Report, axes: list[Axis], curves: dict[str, np.ndarray], names: list[str], unit: str
) -> None:
    """`curves` (axes, distances, V, V) are those of `_LOOKS`. `names` are the variables'."""
    labels = {
        "samples": tr("Samples"),
        "direct": tr("Blocks: direct integration"),
        "scaling_laws": tr("Blocks: scaling laws"),
        "fitted": tr("Blocks: fitted model"),
    }
    pairs = list(zip(*np.triu_indices(len(names))))
    titles = [names[a] if a == b else f"{names[a]} × {names[b]}" for a, b in pairs]
    drawn = [index for index, (_, b) in enumerate(pairs) if b < _MOST_VARIABLES]

    def draw(figure: Figure) -> None:
        grid = figure.subplots(len(drawn), len(axes), sharex="col", sharey="row", squeeze=False)
        for row, index in zip(grid, drawn):
            for column, (panel, axis) in enumerate(zip(row, axes)):
                for key, curve in curves.items():
                    values = curve[(column, slice(None), *pairs[index])]
                    # The nugget is a jump, not a slope.
                    first = int(key == "samples")
                    panel.plot(axis.distances[first:], values[first:], **_LOOKS[key])
                panel.set_xlim(0, axis.distances[-1])
                panel.grid()
            row[0].set_ylabel(titles[index][:40] or tr("Semivariance"))
            row[0].set_ylim(
                *((0, None) if curves["direct"][(0, -1, *pairs[index])] >= 0 else (None, 0))
            )
        for top, bottom, axis in zip(grid[0], grid[-1], axes):
            top.set_title(axis.name)
            bottom.set_xlabel(distance_in(unit))
        figure.legend(
            grid[0, 0].lines, [labels[key] for key in curves], loc="outside lower center", ncols=4
        )

    rows = [
        [title, axis.key, distance, *(curve[column, step, a, b] for curve in curves.values())]
        for title, (a, b) in zip(titles, pairs)
        for column, axis in enumerate(axes)
        for step, distance in enumerate(axis.distances)
    ]
    report.plot(
        draw,
        tr("Averaging lowers the sill, lengthens the range and rounds the variogram's foot."),
        (8 if len(axes) == 1 else 9.6, 2 + 2.3 * len(drawn)),
        Table(["variable", "direction", "lag", *curves], rows),
    )
