"""A textbook cokriging, and the model and results of tests/fixtures/gstat/coregionalization.R."""

import numpy as np

from indikrig.core.models import Coregionalization
from support import examples

THRESHOLDS = np.array([80.0, 130.0, 200.0])
MODEL = Coregionalization(
    "nug + sph(150) + exp(600)",
    np.array(
        [
            [[5, 1, 0, -1], [1, 6, 1, -1], [0, 1, 4, -1], [-1, -1, -1, 2]],
            [[9, 4, 1, -3], [4, 10, 3, -4], [1, 3, 7, -3], [-3, -4, -3, 4]],
            [[6, 5, 3, -3], [5, 8, 4, -4], [3, 4, 5, -3], [-3, -4, -3, 3]],
        ]
    )
    / 100,
)


def soil():
    """The lead samples, and the fixture's targets."""
    samples = examples.soil()
    return samples, samples.coordinates[:8] + [17, -23]


def from_gstat(case, simple, count):
    """Estimates and variances, each (3, targets)."""
    table = examples.gstat("coregionalization", dtype=None)
    rows = table[(table["case"] == case) & (table["simple"] == simple) & (table["nmax"] == count)]
    return rows["estimate"].reshape(3, -1), rows["variance"].reshape(3, -1)


def dense_cokriging(points, values, covariance, target, means=None):
    """The estimates (V,) and error covariances (V, V) from all known `values` (V, n).

    `covariance` turns lag vectors (..., d) into matrices (..., V, V).
    """
    variable, row = np.nonzero(np.isfinite(values))
    among = covariance(points[:, None] - points)
    left = among[row[:, None], row, variable[:, None], variable]
    right = covariance(points - target)[row, variable]
    size, count = len(row), len(values)
    if means is None:
        terms = (variable[:, None] == np.arange(count)).astype(float)
        bordered = np.block([[left, terms], [terms.T, np.zeros((count, count))]])
        weights = np.linalg.solve(bordered, np.vstack([right, np.eye(count)]))[:size]
        means = np.zeros(count)
    else:
        weights = np.linalg.solve(left, right)
    errors = among[0, 0] - weights.T @ right - right.T @ weights + weights.T @ left @ weights
    return means + (values[variable, row] - means[variable]) @ weights, errors
