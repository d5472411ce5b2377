"""Variogram maps of points and of grids, and the anisotropy that a map suggests."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from ..messages import InputError
from ..models import Model, Structure
from ..threads import thread_count
from . import family as f
from .lags import OMNIDIRECTIONAL, Lags
from .pairs import PairSearch


@dataclass(frozen=True, eq=False)
class VariogramMap:
    """The variogram by horizontal offset, north up, with no offset at the centre cell.

    `values` and `pairs` are (rows, columns). A cell without pairs holds NaN.
    """

    values: np.ndarray
    pairs: np.ndarray
    cell_width: float
    cell_height: float

    @property
    def offsets(self) -> np.ndarray:
        """(rows, columns, 2): each cell's offset east and north."""
        rows, columns = np.indices(self.values.shape)
        east = (columns - self.values.shape[1] // 2) * self.cell_width
        return np.stack([east, (self.values.shape[0] // 2 - rows) * self.cell_height], axis=-1)

    @property
    def reach(self) -> tuple[float, float]:
        """From the centre to the map's east and north edges."""
        rows, columns = self.values.shape
        return columns * self.cell_width / 2, rows * self.cell_height / 2


def point_variogram_map(coordinates: np.ndarray, values: np.ndarray, lags: Lags) -> VariogramMap:
    """A map of square cells one lag wide, `lags.count` to each side of the centre.

    In 3-D it is the horizontal slice: pairs at most half a lag apart in height.
    """
    pairs, squares = PairSearch(coordinates, lags, OMNIDIRECTIONAL).sum_by_offset(
        values, lags.count
    )
    with np.errstate(invalid="ignore"):
        return VariogramMap(squares / pairs / 2, pairs.astype(np.int64), lags.width, lags.width)


def grid_variogram_map(
    grid: np.ndarray, count: int, cell_width: float = 1.0, cell_height: float = 1.0
) -> VariogramMap:
    """The exact map of a north-up grid with NaN gaps, to `count` cells, by FFT (Marcotte 1996)."""
    known = np.isfinite(grid)
    if np.count_nonzero(known) < 3:
        raise InputError("A variogram map needs at least 3 cells with a value.")
    centred = np.where(known, grid - grid[known].mean(dtype=float), 0.0)
    shape = [fft.next_fast_len(size + count, real=True) for size in grid.shape]

    def spectrum(field: np.ndarray) -> np.ndarray:
        return np.asarray(fft.rfft2(field, shape, workers=thread_count()))

    def by_offset(product: np.ndarray) -> np.ndarray:
        steps = np.arange(-count, count + 1)
        sums = fft.irfft2(product, shape, workers=thread_count())
        inside = np.outer(np.abs(steps) < grid.shape[0], np.abs(steps) < grid.shape[1])
        return np.asarray(sums[np.ix_(steps % shape[0], steps % shape[1])] * inside)

    presence = spectrum(known.astype(float))
    pairs = np.rint(by_offset(np.abs(presence) ** 2)).astype(np.int64)
    halves = by_offset(
        (presence.conj() * spectrum(centred**2)).real - np.abs(spectrum(centred)) ** 2
    )
    values = np.where(pairs > 0, halves.clip(0) / pairs.clip(1), np.nan)
    values[count, count] = 0.0
    return VariogramMap(values, pairs, cell_width, cell_height)


def fit_map(variogram_map: VariogramMap) -> Model:
    """A nugget and one anisotropic structure, by least squares with most weight on short lags."""
    offsets = variogram_map.offsets
    lengths = np.linalg.norm(offsets, axis=-1)
    used = np.isfinite(variogram_map.values) & (lengths > 0)
    # A fine map says no more with every cell than with a sample, apart from its centre.
    stride = max(1, max(used.shape) // 60)
    rows, columns = np.indices(used.shape)
    central = lengths <= 8 * stride * max(variogram_map.cell_width, variogram_map.cell_height)
    used &= central | ((rows % stride == 0) & (columns % stride == 0))
    if np.count_nonzero(used) < 8 or not variogram_map.values[used].any():
        raise InputError(
            "Too few cells of the variogram map hold pairs of different values. "
            "Use a longer lag, or more lags."
        )
    weights = (variogram_map.pairs * np.where(central, 1, stride**2))[used] / lengths[used] ** 2
    variance = float(np.average(variogram_map.values[used], weights=variogram_map.pairs[used]))
    length = 3 * max(variogram_map.reach)
    targets = variogram_map.values[used] / variance
    products = f.lag_products(offsets[used] / length)
    # Pairs share their points, so the map weighs about as much as the points, not the pairs.
    weights *= min(math.sqrt(variogram_map.pairs.sum()), 1e5) / weights.sum()

    def fit(shape: Structure) -> tuple[float, Model]:
        family = f.Family((shape,), 2, anisotropic=True)

        def objective(parameters: np.ndarray) -> tuple[float, np.ndarray]:
            correlations, slopes = family.correlation(parameters, products)
            sill = math.exp(parameters[f.SILL])
            curve = sill * (1 - correlations)
            by_curve = 2 * weights * (curve - targets)
            by_parameter = slopes(-sill * by_curve)
            by_parameter[f.SILL] = by_curve @ curve
            penalty, pull = f.VAGUE.penalty(parameters, family.free)
            return float(weights @ (curve - targets) ** 2) + penalty, by_parameter + pull

        value, parameters = f.minimise(objective, f.VAGUE.means, family.free, tolerance=1e-4)
        return value, family.model(parameters, length, variance)

    return min(map(fit, (f.SPHERICAL, f.EXPONENTIAL, f.MATERN)), key=lambda each: each[0])[1]
