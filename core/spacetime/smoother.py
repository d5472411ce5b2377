"""Kriging from all readings of all dates, in a time that is linear in the number of dates.

The passing part at the stations and the common level are the state of a Kalman filter. What lasts
(each station's level and trend, the mean and the slope) enters as coefficients: the filter whitens
their columns along with the scores, and generalised least squares follows. A pass backwards then
gives each date its share of the inverse covariance matrix. Nothing is approximated.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag, solve_triangular

from ..messages import progress
from .model import SpaceTimeModel
from .readings import Readings

_JITTER = 1e-10
_VAGUE = 1e-10  # the precision of the mean and the slope, in case one date alone has readings


class Weights(NamedTuple):
    """One date's kriging in dual form, for a place that is no station.

    With its lasting correlations to the stations l, and its passing ones p followed by a 1, the
    estimate is [l, p] `mean`. The variance gains [l, p] `spread` p, and a term in l alone.
    """

    mean: np.ndarray
    spread: np.ndarray


@dataclass(frozen=True, eq=False)
class Smoothed:
    """`coefficients` are the whitened levels and trends, then the mean and the slope.

    `loadings` (2, stations, stations) turn lasting correlations into weights of those levels and
    trends. `dual` and `diagonal` are, for each reading, those of the inverse covariance matrix.
    """

    coefficients: np.ndarray
    covariance: np.ndarray
    loadings: np.ndarray
    roots: np.ndarray  # as `loadings`, for the stations themselves
    dual: np.ndarray
    diagonal: np.ndarray
    station_mean: np.ndarray  # (dates, stations), of a new reading
    station_variance: np.ndarray
    weights: list[Weights]


class _Update(NamedTuple):
    precision: np.ndarray  # of the innovations
    gain: np.ndarray
    innovations: np.ndarray  # of the scores, then of each coefficient's column


def smooth(
    model: SpaceTimeModel,
    readings: Readings,
    scores: np.ndarray,
    noise: np.ndarray,
    anywhere: bool = True,
) -> Smoothed:
    """`noise` is each reading's further variance. Without `anywhere`, `weights` stays empty."""
    network = _Network(model, readings, scores, noise)
    states, gram = network.forwards()
    count, dates = len(readings.stations), len(readings.times)
    covariance = np.linalg.inv(gram[1:, 1:] + np.diag([1.0] * 2 * count + [_VAGUE] * 2))
    coefficients = covariance @ gram[1:, 0]
    residual = np.append(1.0, -coefficients)

    dual, diagonal = np.empty((2, len(readings)))
    mean, variance = np.empty((2, dates, count))
    weights, prior = [], model.variance(readings.times)
    for date, share in network.backwards(states):
        rows, whitened = network.rows[date], share.columns[:, 1:]
        dual[rows] = share.columns @ residual
        diagonal[rows] = share.inverse.diagonal() - _squares(whitened, covariance)

        sudden = network.sudden[:, readings.station[rows]]
        kriged, explained = share.seen_by(network.observed, sudden)
        left = network.design(date, np.arange(count)) - kriged[:, 1:]
        mean[date] = kriged[:, 0] + left @ coefficients
        lasting = np.sum(network.design(date, np.arange(count))[:, :-2] ** 2, axis=1)
        variance[date] = prior[date] - lasting - explained.diagonal() + _squares(left, covariance)
        if anywhere:
            weights.append(network.weights(date, share, coefficients, covariance))
    parts = network.loadings, network.roots, dual, diagonal, mean, variance, weights[::-1]
    return Smoothed(coefficients, covariance, *parts)


def _squares(rows: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    return np.asarray(np.einsum("ij,ij->i", rows @ matrix, rows))


class _Share(NamedTuple):
    """What all readings say of one date, had the coefficients been known."""

    state: np.ndarray  # smoothed, for each column
    explained: np.ndarray  # the covariance of that estimate
    columns: np.ndarray  # this date's rows of the inverse covariance matrix times the columns
    inverse: np.ndarray  # this date's block of that matrix
    crossed: np.ndarray  # the covariance of `state` and `columns`

    def seen_by(self, of_state: np.ndarray, sudden: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The kriged columns of some targets, and the covariance that the readings explain.

        `of_state` weighs the state, and `sudden` are covariances with the date's own readings.
        """
        with_state = of_state @ self.explained + sudden @ self.crossed.T
        with_own = of_state @ self.crossed + sudden @ self.inverse
        kriged = of_state @ self.state + sudden @ self.columns
        return kriged, with_state @ of_state.T + with_own @ sudden.T


class _Network:
    """The model as a state space. The state is the passing part, then the common level."""

    def __init__(
        self, model: SpaceTimeModel, readings: Readings, scores: np.ndarray, noise: np.ndarray
    ) -> None:
        self.model, self.readings, self.scores = model, readings, scores
        self.noise = noise + model.sudden.own
        self.rows, self.elapsed = readings.by_date(), model.elapsed(readings.times)
        count = len(readings.stations)
        lasting, passing = model.correlations(readings.stations, readings.stations)
        jitter = _JITTER * np.eye(count)
        parts = model.lasting, model.trend
        self.roots = np.array([np.linalg.cholesky(each.among(lasting) + jitter) for each in parts])
        self.loadings = np.array(
            [
                solve_triangular(root, each.shared * np.eye(count), lower=True)
                for root, each in zip(self.roots, parts)
            ]
        )
        among = model.passing.among(passing) + jitter
        self.prior = block_diag(among, model.common.shared)
        self.of_state = block_diag(model.passing.shared * np.linalg.inv(among), 1.0)
        self.observed = np.column_stack([np.eye(count), np.ones(count)])
        self.sudden = model.sudden.shared * passing + model.common.own
        self.own_date = np.vstack([model.sudden.shared * np.eye(count), [model.common.own] * count])
        durations = [model.passing_duration] * count + [model.common_duration]
        self.fading = np.exp(-np.diff(readings.times, append=np.inf)[:, None] / durations)

    def design(self, date: int, stations: np.ndarray) -> np.ndarray:
        elapsed, ones = self.elapsed[date], np.ones((len(stations), 1))
        levels, trends = self.roots[:, stations]
        return np.hstack([levels, elapsed * trends, ones, elapsed * ones])

    def forwards(self) -> tuple[list[tuple[np.ndarray, np.ndarray]], np.ndarray]:
        """Each date's state as the earlier ones predict it, and the whitened columns' products."""
        size = len(self.prior)
        state, spread = np.zeros((size, 2 * size + 1)), self.prior
        states, gram = [], np.zeros((2 * size + 1,) * 2)
        for date, fading in enumerate(self.fading):
            progress(0.3 * date / len(self.fading))
            states.append((state, spread))
            precision, gain, innovations = self._update(date, state, spread)
            gram += innovations.T @ (precision @ innovations)
            state = fading[:, None] * (state + gain @ innovations)
            spread = spread - gain @ self._read(date, spread)
            spread = self.prior + np.outer(fading, fading) * ((spread + spread.T) / 2 - self.prior)
        return states, gram

    def backwards(
        self, states: list[tuple[np.ndarray, np.ndarray]]
    ) -> Iterator[tuple[int, _Share]]:
        """Empties `states`, whose memory the weights then take."""
        later, later_spread = np.zeros_like(states[0][0]), np.zeros_like(self.prior)
        for date in reversed(range(len(states))):
            progress(1 - 0.7 * date / len(self.fading))
            (state, spread), fading = states.pop(), self.fading[date]
            later, later_spread = fading[:, None] * later, np.outer(fading, fading) * later_spread
            precision, gain, innovations = self._update(date, state, spread)
            observed = self.observed[self.readings.station[self.rows[date]]]
            columns, damped = precision @ innovations - gain.T @ later, later_spread @ gain
            inverse = precision + gain.T @ damped
            crossed = observed.T @ inverse - damped
            later = later + observed.T @ columns
            later_spread = later_spread + crossed @ observed - (damped @ observed).T
            later_spread = (later_spread + later_spread.T) / 2
            explained = self.prior - spread + spread @ later_spread @ spread
            yield (
                date,
                _Share(state + spread @ later, explained, columns, inverse, spread @ crossed),
            )

    def weights(
        self, date: int, share: _Share, coefficients: np.ndarray, covariance: np.ndarray
    ) -> Weights:
        elapsed, stations = self.elapsed[date], self.readings.station[self.rows[date]]
        kriged, explained = share.seen_by(self.of_state, self.own_date[:, stations])
        left = -kriged[:, 1:]
        left[-1, -2:] += 1, elapsed
        lasting = np.vstack([self.loadings[0], elapsed * self.loadings[1]]).T
        uncertain = covariance @ left.T
        return Weights(
            np.append(lasting @ coefficients[:-2], kriged[:, 0] + left @ coefficients),
            np.vstack([2 * lasting @ uncertain[:-2], left @ uncertain - explained]),
        )

    def _read(self, date: int, of_state: np.ndarray) -> np.ndarray:
        return np.asarray(of_state[self.readings.station[self.rows[date]]] + of_state[-1])

    def _update(self, date: int, state: np.ndarray, spread: np.ndarray) -> _Update:
        rows = self.rows[date]
        stations, seen = self.readings.station[rows], self._read(date, spread).T
        own = self.sudden[np.ix_(stations, stations)] + np.diag(self.noise[rows])
        precision = np.linalg.inv(self._read(date, seen) + own)
        columns = np.column_stack([self.scores[rows], self.design(date, stations)])
        return _Update(precision, seen @ precision, columns - self._read(date, state))
