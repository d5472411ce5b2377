"""Linear models of coregionalization, fitted as by Goulard and Voltz (1992)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..checks import as_points, as_variables
from ..messages import InputError
from ..models import Model, Structure
from ..models.coregionalization import Coregionalization, deviations
from ..samples import Samples
from ..search import Neighbourhood
from ..sphere import on_sphere
from .experimental import cross_variograms
from .fitting import fit_model
from .lags import DEFAULT_LAG_COUNT, Direction, Lags

MOST_SWEEPS = 2000
MOST_BASIS = 6
# What the expected curves count for at each lag, in pairs. They settle lags with few or none.
EXPECTED_PAIRS = 30.0
# Of each variance: it keeps the systems regular where a matrix of sills has a lower rank.
LEAST_NUGGET = 1e-4
_MOST_POINTS = 5000


def goulard_voltz(
    basis: Sequence[Structure],
    lags: np.ndarray,
    values: np.ndarray,
    weights: np.ndarray,
    tolerance: float = 1e-6,
) -> np.ndarray:
    """The positive semi-definite sills (structures, V, V) with the least weighted squared error.

    `lags` is (n, 2 or 3) and `values` (n, V, V), best standardised. `weights` is (n,), or
    (n, V, V) where the variograms have different pairs. A value that is NaN has no weight.
    """
    shapes = np.array([1 - structure.correlation(lags) for structure in basis])
    given = weights[:, None, None] if weights.ndim == 1 else weights
    given, observed = np.where(np.isnan(values), 0.0, given), np.nan_to_num(values)
    normal = np.einsum("sn,tn,nab->stab", shapes, shapes, given)
    right = np.einsum("sn,nab->sab", shapes, given * observed)
    # With equal weights a step is the exact minimum for one structure. Otherwise it is that of a
    # bound on the error, so the error still falls.
    steps = 1 / np.maximum(np.einsum("ssab->sab", normal).max(axis=(1, 2)), 1e-300)
    sills = np.zeros_like(right)
    for _ in range(MOST_SWEEPS):
        before = sills.copy()
        for s in range(len(sills)):
            moved = sills[s] + steps[s] * (right[s] - (normal[s] * sills).sum(axis=0))
            strengths, axes = np.linalg.eigh(moved)
            sills[s] = axes * np.maximum(strengths, 0) @ axes.T
        if np.abs(sills - before).max() <= tolerance * np.abs(sills).max():
            break
    return sills


def fit_by_least_squares(
    coordinates: ArrayLike,
    values: ArrayLike,
    *,
    names: Sequence[str] = (),
    guides: Sequence[Model] | None = None,
    sill: np.ndarray | None = None,
    expected: Callable[[np.ndarray], np.ndarray] | None = None,
) -> Coregionalization:
    """A linear model of the variables in `values` (V, n), which is NaN where one is missing.

    The structures come from `guides`, by default each
    variable's own automatic model. `sill` (V, V) fixes the covariances at one place. `expected`
    gives variograms (n, V, V) at lag vectors, on which the fit leans where pairs are few; by
    default they follow from the guides.
    """
    coordinates = as_points(coordinates)
    variables = as_variables(values, len(coordinates))
    if len(names) not in (0, len(variables)):
        raise InputError("A coregionalization needs one name for each of its variables.")
    known = np.isfinite(variables)
    if guides is None:
        guides = [fit_model(Samples(coordinates[k], v[k])) for v, k in zip(variables, known)]
    total = _covariances(variables, names) if sill is None else np.asarray(sill, dtype=float)
    scales = np.outer(deviations(total), deviations(total))
    basis = choose_basis(guides, coordinates.shape[1])
    lags, observed, pairs = _experiment(coordinates, variables, guides)

    if expected is None:
        own = [guides[a % len(guides)] for a in range(len(total))]
        roots = np.sqrt([np.maximum(model.variogram(lags), 0) / model.sill for model in own])
        curves = total * np.einsum("an,bn->nab", roots, roots)
    else:
        curves = expected(lags)
    blended = (pairs * np.nan_to_num(observed) + EXPECTED_PAIRS * curves) / (pairs + EXPECTED_PAIRS)
    # Short lags rule the kriging weights.
    ranks = np.arange(len(lags)) % DEFAULT_LAG_COUNT + 0.5
    weights = (pairs + EXPECTED_PAIRS) / ranks[:, None, None] ** 2
    if sill is not None:
        lags = np.vstack([lags, 1e6 * np.abs(lags).max(axis=0)])
        blended = np.concatenate([blended, [total]])
        weights = np.concatenate([weights, [weights.sum(axis=0)]])
    sills = goulard_voltz(basis, lags, blended / scales, weights, 1e-4)
    sills[0] += LEAST_NUGGET * np.diag(total.diagonal() > 0)
    if sill is not None:
        # The same change of variables in every matrix keeps each positive semi-definite.
        change = matrix_power(total / scales, 0.5) @ matrix_power(sills.sum(axis=0), -0.5)
        sills = change @ sills @ change.T
    varies = total.diagonal() > 0
    sills *= np.outer(varies, varies)
    used = [s for s in range(len(basis)) if s == 0 or sills[s].trace() > 1e-12]
    return Coregionalization([basis[s] for s in used], sills[used] * scales, names)


def matrix_power(matrix: np.ndarray, exponent: float) -> np.ndarray:
    strengths, axes = np.linalg.eigh(matrix)
    kept = strengths > 1e-12
    return np.asarray(axes[:, kept] * strengths[kept] ** exponent @ axes[:, kept].T)


def _covariances(variables: np.ndarray, names: Sequence[str]) -> np.ndarray:
    """Each variable's own variance, with the correlations of the places that pairs share."""
    known, result = np.isfinite(variables), np.eye(len(variables))
    for a, b in combinations(range(len(variables)), 2):
        shared = variables[[a, b]][:, known[a] & known[b]]
        if shared.shape[1] < 3 or not np.ptp(shared, axis=1).all():
            raise InputError(
                "“{first}” and “{second}” vary together at fewer than 3 places, so they have no "
                "cross variogram. Give a model, or sample both at some places.",
                first=names[a] if names else str(a + 1),
                second=names[b] if names else str(b + 1),
            )
        result[a, b] = result[b, a] = np.corrcoef(shared)[0, 1]
    spreads = np.nanstd(variables, axis=1)
    return np.asarray(result * np.outer(spreads, spreads))


def choose_basis(guides: Sequence[Model], dimensions: int) -> list[Structure]:
    """A nugget, the guides' structures that differ, and a shorter and a longer one."""
    found = [(s.sill / model.sill, s) for model in guides for s in model.continuous]
    candidates = [structure for _, structure in sorted(found, key=lambda pair: -pair[0])]
    for main in candidates[:1]:
        for shape, stretch in (("sph", 0.35), ("sph", 1.0), ("sph", 2.0)):
            ranges = tuple(stretch * length for length in main.ranges)
            candidates.append(replace(main, shape=shape, ranges=ranges, exponent=None))
    extra = candidates[len(found) :]
    basis: list[Structure] = []
    for structure in [*candidates[:1], *extra[:1], *candidates[1 : len(found)], *extra[1:]]:
        if len(basis) < MOST_BASIS - 1 and all(_differ(structure, s, dimensions) for s in basis):
            basis.append(structure)
    return [Structure("nug", 1.0), *sorted(basis, key=lambda structure: structure.ranges)]


def _differ(first: Structure, second: Structure, dimensions: int) -> bool:
    axes = np.hstack([np.linalg.inv(each.scaling(dimensions)) for each in (first, second)]).T
    lags = np.array([0.1, 0.25, 0.5, 0.8])[:, None, None] * axes
    return bool(np.abs(first.correlation(lags) - second.correlation(lags)).max() > 0.12)


def _experiment(
    coordinates: np.ndarray, variables: np.ndarray, guides: Sequence[Model]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Lag vectors (n, d), variograms (n, V, V) and their pairs, direction by direction.

    They are taken in the space where the guides are about isotropic.
    """
    dimensions = coordinates.shape[1]
    scaling = Neighbourhood().scaling(guides, dimensions)
    rows = np.lexsort(coordinates.T)
    if len(rows) > _MOST_POINTS:
        # Each variable keeps its share of places, however few it has.
        rows = np.random.default_rng(0).permutation(rows)
        kept = np.isfinite(variables[:, rows])
        rows = rows[(kept & (kept.cumsum(axis=1) <= _MOST_POINTS)).any(axis=0)]
    points = (coordinates[rows] - coordinates.min(axis=0)) @ scaling.T
    classes = Lags.covering(points)
    longest = max((max(s.ranges) for model in guides for s in model.continuous), default=np.inf)
    classes = Lags(min(classes.width, 1.5 * longest / classes.count))
    dip_tolerance = 90.0 if dimensions == 2 else 45.0
    directions = [Direction(a, 22.5, dip_tolerance=dip_tolerance) for a in (0, 45, 90, 135)]
    directions += [Direction.vertical(45.0)] * (dimensions == 3)
    if on_sphere(coordinates):
        directions = [Direction()]

    shape = (len(directions), classes.count, len(variables), len(variables))
    values, pairs, lengths = np.zeros((3, *shape))
    for (a, b), found in cross_variograms(points, variables[:, rows], classes, directions).items():
        for index in ((..., a, b), (..., b, a)):
            values[index] = [each.values for each in found]
            pairs[index] = [each.pairs for each in found]
            lengths[index] = np.nan_to_num([each.distances * each.pairs for each in found])
    middles = classes.width * (np.arange(classes.count) + 0.5)
    distances = (lengths.sum(axis=(2, 3)) + middles) / (pairs.sum(axis=(2, 3)) + 1)
    axes = np.array([each.axis[:dimensions] for each in directions]) @ np.linalg.inv(scaling).T
    lags = (distances[..., None] * axes[:, None]).reshape(-1, dimensions)
    return lags, values.reshape(-1, *shape[2:]), pairs.reshape(-1, *shape[2:])
