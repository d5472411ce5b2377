"""Experimental variograms as the plots take them, and how they are drawn with a model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np
from qgis.PyQt.QtCore import QPointF, Qt

from ...core.messages import tr
from ...core.models import Model
from .axes import Axes
from .colours import ink, series_colour

FEW_PAIRS = 30
Curve = Callable[[np.ndarray], np.ndarray]  # from lag vectors (..., 3) to semivariances


@dataclass(frozen=True, eq=False)
class Series:
    """One direction. `values` is (variable, lag), and a model is averaged over `axes` (m, 3)."""

    label: str
    axes: np.ndarray
    distances: np.ndarray
    pairs: np.ndarray
    values: np.ndarray

    def along(self, curve: Curve, distances: np.ndarray) -> np.ndarray:
        return np.asarray(curve(distances[:, None, None] * self.axes).mean(axis=1))


@dataclass(frozen=True, eq=False)
class Panel:
    """Directions that share their lags."""

    lag: float
    series: Sequence[Series]

    @property
    def name(self) -> str:
        return "; ".join(each.label for each in self.series)

    @property
    def reach(self) -> float:
        return self.lag * len(self.series[0].pairs)

    def highest(self, variable: int) -> float:
        """The top of what is worth seeing. A lag of a few pairs may lie far above it."""
        trusted = [
            each.values[variable, each.pairs >= min(FEW_PAIRS, each.pairs.max())]
            for each in self.series
        ]
        return float(np.nan_to_num(np.concatenate(trusted)).max(initial=0))


def gaussian_indicator_curve(model: Model, table: np.ndarray) -> Curve:
    """`table` holds the indicator's variogram at even steps of the correlation's arc cosine."""

    def curve(lags: np.ndarray) -> np.ndarray:
        angles = np.arccos(np.clip(model.covariance(lags) / model.sill, -1, 1))
        return np.asarray(np.interp(angles, np.linspace(0, np.pi, len(table)), table))

    return curve


def draw_panel(
    axes: Axes, panel: Panel, variable: int, curve: Curve, level: float, radius: float = 3.4
) -> list[tuple[QPointF, str]]:
    """Draw the marks, the curves and the samples' variance, and return the marks' tool tips."""
    axes.line(axes.x, [level, level], ink(axes.palette, 0.6), 1, Qt.PenStyle.DotLine)
    # Closer near the origin, where a short structure bends.
    distances = np.linspace(1e-4, 1, max(round(axes.area.width() / 4), 20)) ** 2 * panel.reach
    curves = [each.along(curve, distances) for each in panel.series]
    shared = len(curves) > 1 and all(np.allclose(curves[0], other) for other in curves[1:])
    for index, heights in enumerate(curves[:1] if shared else curves):
        colour = ink(axes.palette, 0.8) if shared else series_colour(axes.palette, index)
        axes.line(distances, heights, colour)
    tips = []
    for index, each in enumerate(panel.series):
        colour, values = series_colour(axes.palette, index), each.values[variable]
        few = each.pairs < FEW_PAIRS
        axes.marks(each.distances[few], values[few], colour, radius - 0.4, hollow=True)
        axes.marks(each.distances[~few], values[~few], colour, radius)
        for lag in np.flatnonzero(np.isfinite(values)):
            text = tr(
                "{direction}: {value:.4g} at a distance of {distance:.4g}, from {pairs:,} pairs",
                direction=each.label,
                value=values[lag],
                distance=each.distances[lag],
                pairs=each.pairs[lag],
            )
            tips.append((axes.point(each.distances[lag], values[lag]), text))
    return tips
