"""A permissible model of block averages.

Each structure becomes a sum of structures with shares that are not negative. A matrix of sills
times such a share stays positive semi-definite, so a linear model stays one (section B.5).
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares, nnls

from ..messages import InputError, progress
from ..models import Coregionalization, Model, Structure
from ..models.model import MAX_STRUCTURES
from ..models.structure import rotation
from .integration import (
    Upscalable,
    checked_sizes,
    inner_correlation,
    nugget_share,
    stretched,
    terms_of,
    unit_covariance,
    with_ranges,
)

# Lags of the fit, in ranges of the scaling laws.
_FITTED_LAGS = np.array([0.02, 0.05, 0.1, 0.16, 0.24, 0.33, 0.45, 0.6, 0.75, 0.95, 1.3, 2.0])
# No further structure is tried once the worst error is below this share of the variance.
_CLOSE = 0.004
_LEAST_SHARE = 0.02


def upscale(
    model: Upscalable, block: Sequence[float], sample: Sequence[float] = (), *, laws: bool = False
) -> Upscalable:
    """The model of block averages: fitted to the direct integrals, or by the scaling `laws`.

    The sizes are those of `block_covariance`. A fitted model has the blocks' exact variance.
    """
    large, small = checked_sizes(block, sample)
    structures, sills = terms_of(model)
    kept = [index for index, sill in enumerate(sills) if np.any(sill)]
    basis, matrices = [], []
    for done, index in enumerate(kept):
        structure = structures[index]
        if structure.shape == "nug":
            parts = [replace(structure, sill=nugget_share(large, small))]
        elif laws:
            parts = [_by_laws(structure, large, small)]
        else:
            parts = _fitted(structure, large, small, MAX_STRUCTURES // len(kept))
        basis += [part for part in parts if part.sill > 0]
        matrices += [part.sill * sills[index] for part in parts if part.sill > 0]
        progress((done + 1) / len(kept))
    if not basis:
        raise InputError(
            "The model is a pure nugget, which averages out: blocks of points would not vary at "
            "all. Give the support of the samples, or a model with a structure."
        )
    if isinstance(model, Coregionalization):
        return Coregionalization(basis, matrices, model.names)
    return Model(tuple(replace(part, sill=float(sill)) for part, sill in zip(basis, matrices)))


def _by_laws(structure: Structure, block: np.ndarray, sample: np.ndarray) -> Structure:
    """Equations B.5 and B.6."""
    share = inner_correlation(structure, block) / inner_correlation(structure, sample)
    return replace(stretched(structure, block - sample), sill=share)


def _fitted(
    structure: Structure, block: np.ndarray, sample: np.ndarray, most: int
) -> list[Structure]:
    """Averaging rounds a variogram's foot, as a cubic structure has it, and keeps its tail."""
    guide = stretched(structure, block - sample)
    lags = _lags_around(guide, len(block))
    covariances = unit_covariance(structure, block, sample, np.vstack([0 * block, lags]))
    wanted = 1 - covariances[1:] / covariances[0]
    cubic, spherical = (replace(guide, shape=name, exponent=None) for name in ("cub", "sph"))
    rounded = replace(guide, shape="mat", exponent=1.0)
    bounded_reach = structure.shape in ("sph", "cub")
    trials = [
        [guide],
        [cubic],
        [cubic, guide],
        [cubic, cubic] if bounded_reach else [cubic, rounded],
        [cubic, cubic, spherical] if bounded_reach else [cubic, rounded, guide],
    ]
    least, best = np.inf, [guide]
    for trial in trials:
        if len(trial) <= most and least > _CLOSE:
            parts = _fit(trial, lags, wanted)
            error = np.abs(Model(tuple(parts)).variogram(lags) - wanted).max()
            if error < 0.9 * least and min(part.sill for part in parts) > _LEAST_SHARE:
                least, best = error, parts
    return [replace(part, sill=part.sill * covariances[0]) for part in best]


def _lags_around(guide: Structure, dimensions: int) -> np.ndarray:
    """Along the guide's axes and their diagonals."""
    steps = [s for s in itertools.product((-1, 0, 1), repeat=dimensions) if s > (0,) * dimensions]
    units = steps / np.linalg.norm(steps, axis=1, keepdims=True)
    directions = units @ np.linalg.inv(guide.scaling(dimensions)).T
    return np.asarray((directions[:, None] * _FITTED_LAGS[:, None]).reshape(-1, dimensions))


def _fit(trial: list[Structure], lags: np.ndarray, wanted: np.ndarray) -> list[Structure]:
    """Ranges and angles by least squares, around sills that are not negative and sum to 1."""
    guide, dimensions = trial[0], lags.shape[1]
    tilted = bool(guide.dip or guide.rake)
    axes = 3 if tilted else dimensions
    # A box turns the ellipsoid of a structure that does not lie along its sides.
    askew = np.abs(rotation(guide.azimuth, guide.dip, guide.rake)).max(axis=1).min() < 1 - 1e-9
    angles = ("azimuth", "dip", "rake")[: askew * (3 if tilted else 1)]
    # Kriging feels the short lags most.
    importance = 1 / np.sqrt(wanted.clip(0) + 0.1)

    def structures(parameters: np.ndarray, digits: int = 17) -> list[Structure]:
        built = []
        for part, own in zip(trial, parameters.reshape(len(trial), -1)):
            turns = zip(angles, np.degrees(own[axes:]).tolist())
            turned = {name: round(getattr(part, name) + turn, digits - 2) for name, turn in turns}
            ranges = np.array(part.axes[:axes]) * np.exp(own[:axes])
            built.append(with_ranges(replace(part, **turned), ranges, digits))
        return built

    def shares(parts: list[Structure]) -> tuple[np.ndarray, np.ndarray]:
        curves = np.transpose([1 - part.correlation(lags) for part in parts])
        design = np.vstack([curves * importance[:, None], np.full(len(parts), 1e3)])
        found = nnls(design, np.append(wanted * importance, 1e3))[0]
        return found / found.sum(), curves

    def misfit(parameters: np.ndarray) -> np.ndarray:
        sills, curves = shares(structures(parameters))
        # The slight pull settles the ranges of a structure that gets next to no sill.
        return np.append((curves @ sills - wanted) * importance, 1e-3 * parameters)

    start = np.zeros((len(trial), axes + len(angles)))
    start[:, :axes] = np.linspace(-0.6, 0.0, len(trial))[:, None]
    found = least_squares(misfit, start.ravel(), bounds=(-4, 3), max_nfev=40, ftol=1e-6).x
    parts = structures(found, digits=3)
    return [replace(part, sill=float(sill)) for part, sill in zip(parts, shares(parts)[0])]
