"""A linear model of coregionalization by penalised likelihood, however the variables are sampled.

A cross variogram needs places where both variables are known. The likelihood learns from any two
samples that lie near each other. Compact blocks of the data count as independent.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import lapack
from scipy.optimize import minimize
from scipy.spatial import cKDTree

from ..checks import as_points, as_variables
from ..messages import InputError, progress, stage
from ..models import Coregionalization, Model, Structure
from ..samples import Samples
from .coregionalization import LEAST_NUGGET, choose_basis
from .fitting import fit_model
from .layout import snapped

_BLOCK_DATA = 200
_MOST_BLOCKS = 10
_MOST_STEPS = 60
# Priors: one keeps each matrix of sills off the edge, and one each total near the variance.
_RANK_PRIOR = 0.25
_SILL_PRIOR = 4.0


class _Block(NamedTuple):
    members: np.ndarray  # (data, V): 1 for each datum's variable
    values: np.ndarray
    correlations: np.ndarray  # (structures, data, data)


def fit_coregionalization(
    coordinates: ArrayLike, values: ArrayLike, *, names: Sequence[str] = ()
) -> Coregionalization:
    """A linear model of the variables in `values` (V, n), which is NaN where one is missing."""
    points = as_points(coordinates)
    variables = as_variables(values, len(points))
    if len(names) not in (0, len(variables)):
        raise InputError("A coregionalization needs one name for each of its variables.")
    return fit_by_likelihood(points, variables, names)


def fit_by_likelihood(
    coordinates: np.ndarray,
    variables: np.ndarray,
    names: Sequence[str] = (),
    guides: Sequence[Model] | None = None,
) -> Coregionalization:
    """Of `variables` (V, n), NaN where missing, with the structures of their own models."""
    known, count = np.isfinite(variables), len(variables)
    if guides is None:
        guides = []
        for index, (values, kept) in enumerate(zip(variables, known)):
            with stage(0.5 * index / count, 0.5 * (index + 1) / count):
                guides.append(fit_model(Samples(coordinates[kept], values[kept])))
    basis = choose_basis(guides, coordinates.shape[1])
    spreads = np.nanstd(variables, axis=1)
    scores = snapped((variables - np.nanmean(variables, axis=1, keepdims=True)) / spreads[:, None])
    order = np.lexsort(coordinates.T)
    points, scores = coordinates[order] - coordinates.min(axis=0), scores[:, order]
    blocks = [_block(points, scores, chosen, basis) for chosen in _divide(points, known[:, order])]

    lower, steps = np.tril_indices(count), iter(range(_MOST_STEPS + 1))

    def factors_of(parameters: np.ndarray) -> np.ndarray:
        factors = np.zeros((len(basis), count, count))
        factors[:, lower[0], lower[1]] = parameters[count:].reshape(len(basis), -1)
        return factors

    def objective(parameters: np.ndarray) -> tuple[float, np.ndarray]:
        value, by_mean, by_factor = _misfit(blocks, parameters[:count], factors_of(parameters))
        return value, np.concatenate([by_mean, by_factor[:, lower[0], lower[1]].ravel()])

    start = np.tile(np.eye(count)[lower] / len(basis) ** 0.5, len(basis))
    found = minimize(
        objective,
        np.concatenate([np.zeros(count), start]),
        jac=True,
        method="L-BFGS-B",
        bounds=[(None, None)] * count + [(1e-3 if each else None, None) for each in start],
        options={"maxiter": _MOST_STEPS, "ftol": 1e-6, "maxcor": 30},
        callback=lambda _: progress(0.5 + 0.5 * next(steps, _MOST_STEPS) / _MOST_STEPS),
    )
    sills = _sills(factors_of(found.x))
    return Coregionalization(basis, sills * np.outer(spreads, spreads), names)


def _sills(factors: np.ndarray) -> np.ndarray:
    sills = factors @ factors.swapaxes(1, 2)
    sills[0] += LEAST_NUGGET * np.eye(factors.shape[1])
    return np.asarray(sills)


def _misfit(
    blocks: Sequence[_Block], means: np.ndarray, factors: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray]:
    """The deviance plus the priors' penalties, and its slopes by the means and by the factors."""
    sills = _sills(factors)
    value, by_mean, by_sill = 0.0, np.zeros(len(means)), np.zeros_like(sills)
    for members, values, correlations in blocks:
        matrix = sum(members @ sill @ members.T * each for sill, each in zip(sills, correlations))
        factor, _ = lapack.dpotrf(matrix, lower=True)
        inverse, _ = lapack.dpotri(factor, lower=True)
        inverse += np.tril(inverse, -1).T
        residuals = values - members @ means
        dual = inverse @ residuals
        value += 2 * np.log(factor.diagonal()).sum() + residuals @ dual
        by_mean -= 2 * dual @ members
        inverse -= np.outer(dual, dual)
        for slope, each in zip(by_sill, correlations):
            slope += members.T @ (inverse * each) @ members
    totals, pivots = sills.sum(axis=0).diagonal(), np.einsum("svv->sv", factors)
    value += _SILL_PRIOR * (np.log(totals) ** 2).sum() - 2 * _RANK_PRIOR * np.log(pivots).sum()
    by_sill += np.diag(2 * _SILL_PRIOR * np.log(totals) / totals)
    by_factor = 2 * by_sill @ factors - 2 * _RANK_PRIOR / pivots[:, :, None] * np.eye(len(means))
    return float(value), by_mean, by_factor


def _block(
    points: np.ndarray, scores: np.ndarray, chosen: np.ndarray, basis: Sequence[Structure]
) -> _Block:
    variables, places = chosen
    lags = points[places, None] - points[places]
    correlations = np.array([structure.correlation(lags) for structure in basis])
    return _Block(np.eye(len(scores))[variables], scores[variables, places], correlations)


def _divide(points: np.ndarray, known: np.ndarray) -> list[np.ndarray]:
    """Each block as (2, data): the data's variables and places."""
    if known.sum() > _BLOCK_DATA * _MOST_BLOCKS:
        return _patches(points, known)
    pending, blocks = [np.array(np.nonzero(known))], []
    while pending:
        block = pending.pop()
        if block.shape[1] <= _BLOCK_DATA:
            blocks.append(block)
            continue
        places = points[block[1]]
        order = np.lexsort((block[1], places[:, np.ptp(places, axis=0).argmax()]))
        pending += np.array_split(block[:, order], 2, axis=1)
    return blocks


def _patches(points: np.ndarray, known: np.ndarray) -> list[np.ndarray]:
    """Of many data: patches of the rarest variable, from dense and small to thin and whole, each
    with the nearest samples of the others.
    """
    rows = [np.flatnonzero(each) for each in known]
    trees = [cKDTree(points[each]) for each in rows]
    random, size = np.random.default_rng(0), max(_BLOCK_DATA // len(rows), 20)
    rarest = min(rows, key=len)
    blocks = []
    count = min(_MOST_BLOCKS, -(-len(rarest) // size))
    for pool in np.geomspace(len(rarest), size, count).astype(int):
        drawn = random.permutation(rarest)[:pool]
        distances = np.linalg.norm(points[drawn] - points[drawn[0]], axis=1)
        patch = drawn[np.argsort(distances, kind="stable")[:size]]
        near = [np.unique(own[tree.query(points[patch])[1]]) for own, tree in zip(rows, trees)]
        variables = np.repeat(np.arange(len(near)), [len(each) for each in near])
        blocks.append(np.array([variables, np.concatenate(near)]))
    return blocks
