"""The normal-score transform and its inverse."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from ..checks import as_floats
from ..compiled import kernel
from ..samples import Samples
from .histogram import Histogram

_LIMIT = 7.0  # scores beyond it give the histogram's bounds
_KNOTS_PER_UNIT = 256
_SLOTS_PER_UNIT = 2048
_TIE_SEED = 1989


def normal_scores(samples: Samples, histogram: Histogram | None = None) -> np.ndarray:
    """Scores that are standard normal under the samples' weights.

    Tied samples share out their jump of the histogram in a shuffled order that depends on
    neither the rows' order nor the units. `back_transform` returns each of them to its value.
    """
    if histogram is None:
        histogram = Histogram.of(samples)
    start = histogram.cdf(samples.values, strict=True)
    jump = histogram.cdf(samples.values) - start
    tied = np.flatnonzero(jump > 0)
    if len(tied):
        tied = tied[np.lexsort(samples.coordinates[tied].T)]
        tied = tied[np.random.RandomState(_TIE_SEED).permutation(len(tied))]
        tied = tied[np.argsort(samples.values[tied], kind="stable")]
        _, first, counts = np.unique(samples.values[tied], return_index=True, return_counts=True)
        # The floor keeps weightless samples inside their jump.
        weights = np.maximum(samples.weights[tied], 1e-6 * samples.weights.mean())
        before = np.cumsum(weights) - weights
        middle = before - np.repeat(before[first], counts) + weights / 2
        start[tied] += jump[tied] * middle / np.repeat(np.add.reduceat(weights, first), counts)
    return np.clip(ndtri(start), -_LIMIT, _LIMIT)


def rank_scores(values: np.ndarray) -> np.ndarray:
    """Normal scores in which tied values share the score of their middle rank."""
    _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray(ndtri((counts.cumsum() - counts / 2) / len(values))[which])


def back_transform(
    scores: ArrayLike, histogram: Histogram, *, out: np.ndarray | None = None
) -> np.ndarray:
    """The histogram's quantiles at normal scores. float32 stays float32, and NaN stays NaN.

    `out` is a contiguous array like `scores`, and may be `scores` itself.
    """
    scores = np.require(as_floats(scores), requirements=["C", "W"])
    if out is None:
        out = np.empty_like(scores)
    elif not (out.flags.c_contiguous and out.shape == scores.shape and out.dtype == scores.dtype):
        raise ValueError("out must be contiguous, with the shape and type of scores.")
    _look_up(scores.reshape(-1), *_table(histogram), out.reshape(-1))
    return out


def _table(histogram: Histogram) -> tuple[np.ndarray, np.ndarray]:
    """The transform as straight pieces in the score, so that no value needs the normal cdf.

    The histogram's own knots are among them, so samples and ties come back exactly.
    """
    extra = np.linspace(-_LIMIT, _LIMIT, int(2 * _LIMIT * _KNOTS_PER_UNIT) + 1)
    own = np.clip(ndtri(histogram.probabilities), -_LIMIT, _LIMIT)
    scores = np.sort(np.concatenate([own, extra]))
    values = np.sort(np.concatenate([histogram.values, histogram.quantile(ndtr(extra))]))
    widths = np.diff(scores)
    slopes = np.divide(np.diff(values), widths, out=np.zeros_like(widths), where=widths > 0)
    pieces = np.column_stack([scores, values, np.append(slopes, 0.0)])
    pieces = np.vstack([pieces, [np.inf, values[-1], 0.0]])
    slots = np.arange(int(2 * _LIMIT * _SLOTS_PER_UNIT) + 1) / _SLOTS_PER_UNIT - _LIMIT
    return pieces, (np.searchsorted(scores, slots, side="right") - 1).astype(np.uint32)


@kernel
def _look_up(scores: np.ndarray, pieces: np.ndarray, first: np.ndarray, out: np.ndarray) -> None:
    """scores, out (n,); pieces (m, 3) of score, value and slope; first: each slot's first piece."""
    for i in range(len(scores)):
        score = float(np.float64(scores[i]))
        if np.isnan(score):
            out[i] = np.nan
            continue
        score = min(max(score, -_LIMIT), _LIMIT)
        piece = np.int64(first[np.uint32((score + _LIMIT) * _SLOTS_PER_UNIT)])
        while pieces[piece + 1, 0] <= score:
            piece += 1
        out[i] = pieces[piece, 1] + pieces[piece, 2] * max(score - pieces[piece, 0], 0.0)
