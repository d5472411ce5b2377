"""Where further samples would do most to prevent misclassification.

Each place exceeds the cutoff if a hidden normal variable is above zero, and its probability fixes
that variable's mean. A sample explains part of the variance at the places around it, by simple
kriging of the error. The chance of classifying a place wrongly afterwards, averaged over what the
samples may show, is then one value of Owen's T function.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares
from scipy.spatial import cKDTree
from scipy.special import ndtri, owens_t
from scipy.stats import rankdata

from ..compiled import kernel
from ..messages import InputError, progress
from ..models import Model, Structure

_TABLE_STEPS = 64
_NEIGHBOUR_RANKS = (2, 3, 4, 5, 6, 8, 11, 15, 20, 28, 40, 60, 90, 140)


@dataclass(frozen=True, eq=False)
class SamplingPlan:
    """The chosen places' indices, best first.

    `misclassified` is the expected number of misclassified places: now, and after each sample.
    """

    sites: np.ndarray
    misclassified: np.ndarray


def choose_sites(
    points: np.ndarray,
    exceedance: np.ndarray,
    error_model: Model,
    count: int,
    cells_per_point: float = 1.0,
) -> SamplingPlan:
    """Pick places one by one, each to cut the expected misclassification most, given those before.

    `points` (n, d) stand for equal areas, and are both the candidates and the places to classify.
    Time and memory grow with n squared. `error_model` is the variogram of the present errors,
    of any sill. A sample settles its own cell, which is one of the `cells_per_point` that its
    point stands for. Fewer than `count` are picked if nothing more is to be gained.
    """
    if count < 1:
        raise InputError("At least one sample is needed, but {count} was given.", count=count)
    model = error_model.with_sill(1.0)
    noise = model.nugget + 1e-4
    covariance = np.empty((len(points), len(points)), dtype=np.float32)
    for start in range(0, len(points), 256):
        rows = slice(start, start + 256)
        covariance[rows] = model.covariance_between(points[rows], points)
    np.fill_diagonal(covariance, 1 - model.nugget)
    margins = ndtri(np.clip(exceedance, 1e-12, 1 - 1e-12))
    table = _risk(margins[:, None], np.linspace(0, 1, _TABLE_STEPS + 1) ** 2).astype(np.float32)
    explained = np.zeros(len(points))
    misclassified = [_risk(margins, explained).sum()]
    sites: list[int] = []
    update = np.zeros(len(points), dtype=np.float32)
    unsettled = np.ones(len(points))
    for _ in range(min(count, len(points))):
        after = _risk_after_each(covariance, update, noise, explained, table)
        variances = np.maximum(covariance.diagonal(), 0) + noise
        own = np.minimum(explained + covariance.diagonal() ** 2 / variances, 1.0)
        after -= _risk(margins, own) / cells_per_point
        after[sites] = np.inf
        site = int(np.argmin(after))
        update = (covariance[site] / np.sqrt(variances[site])).astype(np.float32)
        explained = np.minimum(explained + update**2, 1.0)
        unsettled[site] -= 1 / cells_per_point
        table[site] *= unsettled[site]
        remaining = _risk(margins, explained) @ unsettled
        if misclassified[-1] - remaining < 1e-6:
            break
        sites.append(site)
        misclassified.append(remaining)
        progress(len(sites) / count)
    return SamplingPlan(np.array(sites, dtype=int), np.array(misclassified))


def remaining_error_model(model: Model, remaining: float, indicator: bool = False) -> Model:
    """The variogram of kriging errors whose variance is the share `remaining` of the model's sill.

    Errors vary over short distances as the variable does, but level off at their lower variance.
    An `indicator` is less correlated than the hidden variable behind it, so its nugget is lowered
    by the arcsine law.
    """
    if not model.continuous:
        return model
    structured = model.sill - model.nugget
    share = float(np.clip((remaining * model.sill - model.nugget) / structured, 0.2, 1.0))
    correlated = share * structured / (share * structured + model.nugget)
    if indicator:
        correlated = float(np.sin(np.pi / 2 * correlated))
    shrunk = (
        replace(
            part,
            sill=part.sill * correlated / structured,
            ranges=tuple(r * share for r in part.ranges),
        )
        for part in model.continuous
    )
    return Model((Structure("nug", 1 - correlated), *shrunk))


def fit_error_model(points: np.ndarray, values: np.ndarray) -> Model:
    """A nugget and an exponential structure for how realizations (R, n) vary together."""
    if len(points) < 2:
        return Model((Structure("nug", 1.0),))
    scores = ndtri((rankdata(values, axis=0) - 0.5) / len(values)).T
    scores -= scores.mean(axis=1, keepdims=True)
    scores /= np.maximum(np.linalg.norm(scores, axis=1, keepdims=True), 1e-12)
    # In units of each axis's own spacing, so that thin levels do not take all the neighbours.
    spacing = np.array([np.diff(np.unique(axis)).min(initial=np.inf) for axis in points.T])
    ranks = [rank for rank in _NEIGHBOUR_RANKS if rank <= len(points)]
    lattice = np.rint((points - points.min(axis=0)) / spacing)
    others = cKDTree(lattice).query(lattice, ranks)[1].T
    lags = np.concatenate([points[other] - points for other in others])
    found = np.concatenate([(scores[other] * scores).sum(axis=1) for other in others])
    unit = float(spacing[:2].min() if np.isfinite(spacing[:2]).any() else spacing.min())
    units = np.array([unit, unit, min(spacing[-1], unit * 1e3)][: points.shape[1]])

    def build(x: np.ndarray) -> Model:
        structure = Structure("exp", x[0], tuple(units * np.exp(x[2:])), azimuth=x[1] * 90 % 180)
        return Model((Structure("nug", 1 - x[0]), structure))

    def misfit(x: np.ndarray) -> np.ndarray:
        # The last term prefers a circle, and so a stable answer, where the data do not care.
        return np.append(build(x).covariance(lags) - found, 0.1 * (x[2] - x[3]))

    start = [0.8, 0.3, 2.0, 1.8, 2.0][: 2 + len(units)]
    bounds = ([0.05, -9] + [-1.0] * len(units), [1.0, 9] + [9.0] * len(units))
    return build(least_squares(misfit, start, bounds=bounds, xtol=1e-4, max_nfev=40).x)


def _risk(margin: np.ndarray, explained: np.ndarray) -> np.ndarray:
    """The expected chance of a wrong class once a share of the hidden variance is explained."""
    return 2 * owens_t(margin, np.sqrt((1 - explained) / np.maximum(explained, 1e-300)))


@kernel
def _risk_after_each(
    covariance: np.ndarray,
    update: np.ndarray,
    noise: float,
    explained: np.ndarray,
    table: np.ndarray,
) -> np.ndarray:
    """The total risk after a sample at each place, once `update` is taken out of `covariance`.

    covariance (n, n) is changed in place. table (n, steps + 1) holds each place's risk against
    the square root of the explained share.
    """
    count = len(update)
    totals, gains = np.zeros(count), np.empty(count)
    for site in range(count):
        gains[site] = 1 / (max(covariance[site, site] - update[site] ** 2, 0.0) + noise)
    for place in range(count):
        row, risks = covariance[place], table[place]
        for site in range(count):
            row[site] -= update[place] * update[site]
            share = min(explained[place] + row[site] ** 2 * gains[site], 0.999999)
            position = np.sqrt(share) * _TABLE_STEPS
            step = np.uint32(position)
            totals[site] += risks[step] + (position - step) * (risks[step + 1] - risks[step])
    return totals
