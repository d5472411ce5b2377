"""Covariances between the averages of two blocks, by direct integration (section B.4)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import Union

import numpy as np
from numpy.typing import ArrayLike

from ..messages import InputError
from ..models import Coregionalization, Model, Structure
from ..models.structure import rotation
from ..solver.covariances import covariance_matrix

Upscalable = Union[Model, Coregionalization]

# The lags, in ranges, beyond which a structure's correlation is below 1e-5.
_REACH = {"sph": 1.0, "cub": 1.0, "gau": 2.0, "exp": 4.0}
_NODES, _SHARES = np.polynomial.legendre.leggauss(8)


def block_covariance(
    model: Upscalable, block: Sequence[float], lags: ArrayLike, sample: Sequence[float] = ()
) -> np.ndarray:
    """Equation B.11 at lag vectors (n, 2 or 3), as (n,) or as (n, V, V).

    `block` holds the sides along x, y and, in 3-D, z. Some may be 0. If the model is not that of
    points, `sample` holds the sides of its support.
    """
    large, small = checked_sizes(block, sample)
    vectors = np.asarray(lags, dtype=float)
    if vectors.shape[1:] != large.shape:
        raise InputError("The lags and the block need the same number of dimensions.")
    structures, sills = terms_of(model)
    curves = [unit_covariance(each, large, small, vectors) for each in structures]
    return np.tensordot(np.transpose(curves), sills, axes=1)


def block_variogram(
    model: Upscalable, block: Sequence[float], lags: ArrayLike, sample: Sequence[float] = ()
) -> np.ndarray:
    """Equation B.14. The arguments are those of `block_covariance`."""
    variance = block_covariance(model, block, np.zeros((1, len(block))), sample)
    return np.asarray(variance - block_covariance(model, block, lags, sample))


def terms_of(model: Upscalable) -> tuple[list[Structure], np.ndarray]:
    """Structures with a sill of 1, and the number or matrix that multiplies each."""
    if isinstance(model, Coregionalization):
        return list(model.basis), model.sills
    if not model.bounded:
        raise InputError("Upscaling needs a model with a sill, and pow has none.")
    sills = np.array([each.sill for each in model.structures])
    return [replace(each, sill=1.0) for each in model.structures], sills


def checked_sizes(block: Sequence[float], sample: Sequence[float]) -> tuple[np.ndarray, np.ndarray]:
    large = np.array(block, dtype=float)
    small = np.array(sample, dtype=float) if len(sample) else np.zeros(large.shape)
    if large.shape not in ((2,), (3,)) or not (0 <= large.min() <= large.max() < math.inf):
        raise InputError("A block needs two or three sides, and none can be negative.")
    if large.max() == 0:
        raise InputError("A block needs at least one side that is longer than 0.")
    if small.shape != large.shape or not ((small >= 0) & (small <= large)).all():
        raise InputError("A sample needs as many sides as the block, each from 0 to the block's.")
    return large, small


def unit_covariance(
    structure: Structure, block: np.ndarray, sample: np.ndarray, lags: np.ndarray
) -> np.ndarray:
    """Between blocks, of a structure that has a sill of 1 on the samples' support."""
    if structure.shape == "nug":
        return nugget_share(block, sample) * structure.correlation(lags)
    # The structure of points is unknown, so the scaling laws stand in for that small step.
    point = stretched(structure, -sample)
    return mean_correlation(point, block, lags) / inner_correlation(point, sample)


def nugget_share(block: np.ndarray, sample: np.ndarray) -> float:
    """Equation B.8. Nothing is left of the nugget of points."""
    return float((sample[block > 0] / block[block > 0]).prod())


def stretched(structure: Structure, growth: np.ndarray) -> Structure:
    """Equation B.5: each range grows by what the support does along its axis."""
    if not growth.any():
        return structure
    axes = rotation(structure.azimuth, structure.dip, structure.rake)[:, : len(growth)]
    # Measured on the ellipsoid in the box, so that a cube lengthens every direction alike.
    added = np.sign(growth.sum()) * np.linalg.norm(axes * growth, axis=1)
    count = 3 if len(growth) == 3 or structure.dip or structure.rake else 2
    ranges = (np.array(structure.axes) + added)[:count]
    if ranges.min() <= 0:
        raise InputError(
            "The samples are longer than the range of {structure}, so that cannot be their model. "
            "Check the support of the samples.",
            structure=Model((structure,)).text().partition(" ")[2],
        )
    return with_ranges(structure, ranges, 12)


def with_ranges(structure: Structure, ranges: np.ndarray, digits: int) -> Structure:
    """Rounded, and without those that repeat the one before."""
    rounded = [float(f"{length:.{digits}g}") for length in ranges]
    while len(rounded) > 1 and rounded[-1] == rounded[-2]:
        rounded.pop()
    return replace(structure, ranges=tuple(rounded))


def inner_correlation(structure: Structure, block: np.ndarray) -> float:
    """One minus gamma-bar (B.7): the share of the structure's sill that block averages keep."""
    return float(mean_correlation(structure, block, np.zeros((1, len(block))))[0])


def mean_correlation(structure: Structure, block: np.ndarray, lags: np.ndarray) -> np.ndarray:
    """The difference of two points in a block is triangular on each axis: one integral, not two."""
    widths = np.linalg.norm(np.linalg.inv(structure.scaling(len(block))), axis=1)
    means, unit = np.empty(len(lags)), Model((replace(structure, sill=1.0),))
    reaches = _REACH.get(structure.shape, math.inf) * widths
    for index, lag in enumerate(lags):
        nodes, weights = zip(*map(_axis_rule, lag, block, widths, reaches))
        points = np.stack(np.meshgrid(*nodes, indexing="ij"), axis=-1).reshape(-1, len(block))
        shares = reduce(np.multiply.outer, weights).ravel()
        origin = np.zeros((1, len(block)))
        means[index] = covariance_matrix(unit, origin, points)[0] @ shares if len(shares) else 0.0
    return means


def _axis_rule(
    lag: float, side: float, width: float, reach: float
) -> tuple[np.ndarray, np.ndarray]:
    """Gauss-Legendre points between the corners of the triangle and those of the correlation."""
    if side <= 1e-9 * max(abs(lag), width):
        return np.array([lag]), np.ones(1)
    low = max(lag - side, -reach)
    high = max(min(lag + side, reach), low)
    corners = [0.0, lag, -width, width, *([-4 * width, 4 * width] if reach == math.inf else [])]
    edges = np.unique(np.clip([low, *corners, high], low, high))
    halves = np.diff(edges)[:, None] / 2
    nodes = edges[:-1, None] + halves * (1 + _NODES)
    return nodes.ravel(), (halves * _SHARES * (side - np.abs(nodes - lag)) / side**2).ravel()
