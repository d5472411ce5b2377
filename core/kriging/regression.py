"""A drift whose coefficients come from all samples, by generalised least squares."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_solve

from ..messages import InputError
from ..models import Model
from ..search import Neighbourhood
from ..search.samples import SampleSearch
from ..solver.weights import solve, weighted_sums
from ..threads import parallel_map
from .equations import Equations
from .unique import UniqueSystem

MOST_CLASSES = 100
_MOST_FOR_EXACT = 1500
_GROWTH = 1.5
_BLOCK = 2048


class Classes:
    """One term for each class that has samples. Their effects are random: a class with few samples
    leans towards the others, and one with none gets the overall mean and the effects' variance.
    """

    def __init__(self, codes: np.ndarray, values: np.ndarray, sill: float) -> None:
        self.codes, numbers, counts = np.unique(codes, return_inverse=True, return_counts=True)
        check_class_count(len(self.codes), len(codes))
        self.shares = counts / len(codes)
        means = np.bincount(numbers, values) / counts
        self.variance = float(np.mean((means - values.mean()) ** 2) + sill / 4)

    def terms(self, codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(n, classes), and the variance (n,) that a class without samples adds."""
        matches = codes[:, None] == self.codes
        sampled = matches.any(axis=1)
        return np.where(sampled[:, None], matches, self.shares), self.variance * ~sampled


def check_class_count(classes: int, samples: int) -> None:
    if classes > min(MOST_CLASSES, max(samples // 2, 1)):
        raise InputError(
            "The {samples:,} samples fall into {count:,} classes, which are too many to have a "
            "mean each. Merge classes, or give a covariate of numbers as a drift raster.",
            samples=samples,
            count=classes,
        )


class Regression(NamedTuple):
    coefficients: np.ndarray
    covariance: np.ndarray
    centre: np.ndarray  # the terms' means, as generalised least squares weighs the samples

    @classmethod
    def of(
        cls,
        coordinates: np.ndarray,
        values: np.ndarray,
        terms: np.ndarray,
        precisions: np.ndarray,
        equations: Equations,
    ) -> Regression:
        """Of the values on an unknown constant and `terms` (n, terms), whose coefficients have
        normal priors about 0 with these `precisions`.
        """
        order = np.lexsort(coordinates.T)[np.random.default_rng(0).permutation(len(values))]
        points, columns = coordinates[order], np.vstack([values[order], *terms[order].T])
        noise = np.zeros(len(values)) if equations.noise is None else equations.noise[order]
        # In a shuffled order, the first samples are taken together, and later ones one by one.
        first = slice(_MOST_FOR_EXACT)
        system = UniqueSystem(points[first], Equations(equations.model, noise=noise[first]))
        means = columns[:, first] @ system.solved_terms @ system.schur_inverse
        centred = columns[:, first] - means
        products = centred @ cho_solve(system.factor, centred.T)
        for contrasts in _later_contrasts(points, columns, noise, equations.model):
            products += contrasts @ contrasts.T
        information = products[1:, 1:] + np.diag(precisions)
        scales = np.outer(*[np.sqrt(information.diagonal())] * 2)
        covariance = np.linalg.pinv(information / scales, 1e-13, hermitian=True) / scales
        return cls(covariance @ products[1:, 0], covariance, means[1:, 0])


def _later_contrasts(
    points: np.ndarray, columns: np.ndarray, noise: np.ndarray, model: Model
) -> Iterator[np.ndarray]:
    """Each sample less its estimate from earlier ones, with unit variance (Vecchia 1988)."""
    done, count = _MOST_FOR_EXACT, len(points)

    def contrasts(task: tuple[SampleSearch, np.ndarray]) -> np.ndarray:
        search, rows = task
        near = search.around(points[rows])
        solved = solve(near, model, ordinary_from=1, noise=near.in_lanes(noise))
        kriged = [weighted_sums(solved.weights, near.ids, each)[: len(rows)] for each in columns]
        variance = solved.variance.ravel()[: len(rows)] + noise[rows] + 1e-9 * model.sill
        return np.asarray((columns[:, rows] - kriged) / np.sqrt(variance))

    while done < count:
        search, stop = SampleSearch(points[:done], Neighbourhood(), [model]), int(_GROWTH * done)
        rows = np.arange(done, min(stop, count))
        pieces = np.array_split(rows, 1 + len(rows) // _BLOCK)
        yield from parallel_map(contrasts, [(search, each) for each in pieces])
        done = stop
