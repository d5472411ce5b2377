"""How values become standard Gaussian scores, and simulated scores become values again."""

from __future__ import annotations

import math

import numpy as np
from scipy.special import ndtr

from ..distributions import Histogram, back_transform, normal_scores
from ..models import Model
from ..samples import Samples
from .lu import covariance_factor
from .random import Stream, stream_keys

# Beyond this many samples, correlation sets the histogram's uncertainty, and not their number.
MOST_BOOTSTRAPPED = 3000


class Standardised:
    """The values are Gaussian as they are."""

    def __init__(self, values: np.ndarray, mean: float, variance: float) -> None:
        self.values, self.mean, self.deviation = values, float(mean), math.sqrt(variance)

    def scores(self, realizations: np.ndarray) -> np.ndarray:
        return (self.values[:, None] - self.mean) / self.deviation

    def restore(self, fields: np.ndarray, realizations: np.ndarray) -> None:
        if self.deviation != 1:
            fields *= self.deviation
        if self.mean != 0:
            fields += self.mean


class NormalScores:
    def __init__(self, samples: Samples | None, histogram: Histogram) -> None:
        self.histogram = histogram
        self.sample_scores = np.empty(0) if samples is None else normal_scores(samples, histogram)

    def scores(self, realizations: np.ndarray) -> np.ndarray:
        return self.sample_scores[:, None]

    def restore(self, fields: np.ndarray, realizations: np.ndarray) -> None:
        back_transform(fields, self.histogram, out=fields)


class Bootstrapped:
    """Each realization has its own histogram, drawn by the spatial bootstrap (Deutsch 2004).

    The model is simulated unconditionally at the samples' places. Its values there, weighted as
    the samples are, show how far a histogram from such a survey can stray from the true one.
    """

    def __init__(self, samples: Samples, histogram: Histogram, model: Model, seed: int) -> None:
        self.samples, self.histogram, self.seed = samples, histogram, seed
        rows = np.lexsort(samples.coordinates.T[::-1])
        rows = rows[samples.weights[rows] > 0]
        self.survey = samples.subset(rows[:: 1 + len(rows) // MOST_BOOTSTRAPPED])
        self.factor = covariance_factor(model.with_sill(1.0), self.survey.coordinates)

    def histogram_of(self, realization: int) -> Histogram:
        (key,) = stream_keys(self.seed, Stream.BOOTSTRAP, np.array([realization]))
        scores = self.factor @ np.random.default_rng(int(key)).standard_normal(len(self.survey))
        order = np.argsort(scores)
        weights = self.survey.weights[order]
        # Moving the probabilities, and not the values, keeps the histogram's ties and bounds.
        true = np.concatenate([[0], ndtr(scores[order]), [1]])
        seen = np.concatenate([[0], np.cumsum(weights) - weights / 2, [1]])
        return Histogram(self.histogram.values, np.interp(self.histogram.probabilities, true, seen))

    def scores(self, realizations: np.ndarray) -> np.ndarray:
        histograms = map(self.histogram_of, realizations)
        return np.column_stack([normal_scores(self.samples, each) for each in histograms])

    def restore(self, fields: np.ndarray, realizations: np.ndarray) -> None:
        for field, realization in zip(fields, realizations):
            back_transform(field, self.histogram_of(realization), out=field)
