"""Scores at any place and date, once the readings are solved for."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ..automatic.system import Evidence, System
from ..messages import progress, stage
from ..threads import parallel_map
from .model import SpaceTimeModel
from .readings import Readings
from .smoother import Smoothed, smooth

Moments = tuple[np.ndarray, np.ndarray]  # the means and the variances

_TILE = 1024
_NEGLIGIBLE = 1e-5  # of a correlation, in the root mean square over a tile
_SAME_PLACE = 1e-6  # of the network's size: what a change of CRS or of file format can do
_MOST_SWEEPS, _SETTLED = 10, 1e-3


@dataclass(frozen=True, eq=False)
class Solution:
    """Variances are those of a new reading, so they include its noise."""

    model: SpaceTimeModel
    readings: Readings
    evidence: Evidence
    smoothed: Smoothed

    @classmethod
    def of(
        cls, model: SpaceTimeModel, readings: Readings, evidence: Evidence, anywhere: bool = True
    ) -> Solution:
        """Without `anywhere` it serves the stations alone. Censored readings take a few sweeps."""
        sweeps = _MOST_SWEEPS if evidence.censored.any() else 0
        before = np.full(len(readings), np.inf)
        for sweep in range(sweeps):
            with stage(sweep / (sweeps + 1), (sweep + 1) / (sweeps + 1)):
                smoothed = smooth(model, readings, evidence.scores, evidence.noise, False)
            system = _system(evidence, smoothed)
            (mean, variance), evidence = system.left_out(), system.propagated()
            if np.mean((mean - before) ** 2 / variance) < _SETTLED:
                break
            before = mean
        with stage(sweeps / (sweeps + 1), 1):
            smoothed = smooth(model, readings, evidence.scores, evidence.noise, anywhere)
        return cls(model, readings, evidence, smoothed)

    def left_out(self) -> Moments:
        """Each reading from all the others."""
        return _system(self.evidence, self.smoothed).left_out()

    def at(self, points: np.ndarray, times: np.ndarray) -> Moments:
        """Each point at its own time, which is one of the readings' `times`."""
        stations, dates = self.readings.stations, np.searchsorted(self.readings.times, times)
        distances, nearest = cKDTree(stations).query(points)
        mean = self.smoothed.station_mean[dates, nearest]
        variance = self.smoothed.station_variance[dates, nearest]
        elsewhere = np.flatnonzero(distances > _SAME_PLACE * np.ptp(stations, axis=0).max())
        elsewhere = elsewhere[np.argsort(dates[elsewhere], kind="stable")]
        for rows in np.split(elsewhere, np.flatnonzero(np.diff(dates[elsewhere])) + 1):
            for tile in np.split(rows, range(_TILE, len(rows), _TILE)) if len(rows) else ():
                progress(dates[tile[0]] / len(self.readings.times))
                means, variances = self._tile(points[tile], dates[tile[:1]])
                mean[tile], variance[tile] = means[0], variances[0]
        return mean, variance

    def maps(self, points: np.ndarray, dates: np.ndarray) -> Moments:
        """Every point on each of the numbered dates, as (dates, points). None is a station."""
        order = cKDTree(points, leafsize=_TILE // 4).indices
        tiles = np.split(order, range(_TILE, len(order), _TILE))
        mean, variance = np.empty((2, len(dates), len(points)))
        solved = parallel_map(lambda tile: self._tile(points[tile], dates), tiles)
        for done, (tile, moments) in enumerate(zip(tiles, solved), 1):
            mean[:, tile], variance[:, tile] = moments
            progress(done / len(tiles))
        return mean, variance

    def slopes(self, points: np.ndarray | None = None) -> Moments:
        """The trend per `model.unit` of time at these points, or at the stations."""
        smoothed, stations = self.smoothed, self.readings.stations
        if points is None:
            loadings = smoothed.roots[1]
        else:
            loadings = self.model.correlations(points, stations)[0] @ smoothed.loadings[1].T
        own = np.r_[len(stations) : 2 * len(stations), -1]
        design = np.column_stack([loadings, np.ones(len(loadings))])
        uncertain = np.sum(design @ smoothed.covariance[np.ix_(own, own)] * design, axis=1)
        unexplained = np.maximum(self.model.trend.total - np.sum(loadings**2, axis=1), 0)
        return design @ smoothed.coefficients[own], uncertain + unexplained

    @cached_property
    def _lasting_forms(self) -> np.ndarray:
        """The variance's term in the lasting correlations, by the power of the elapsed time."""
        count, (levels, trends) = len(self.readings.stations), self.smoothed.loadings
        change = self.smoothed.covariance[:-2, :-2] - np.eye(2 * count)
        return np.array(
            [
                levels.T @ change[:count, :count] @ levels,
                2 * levels.T @ change[:count, count:] @ trends,
                trends.T @ change[count:, count:] @ trends,
            ]
        )

    def _tile(self, points: np.ndarray, dates: np.ndarray) -> Moments:
        lasting, passing = self.model.correlations(points, self.readings.stations)
        passing = np.column_stack([passing, np.ones(len(points))])
        both, times = np.hstack([lasting, passing]), self.readings.times[dates]
        weights = [self.smoothed.weights[date] for date in dates]
        forms = np.sum(lasting @ self._lasting_forms * lasting, axis=2)
        variance = self.model.elapsed(times)[:, None] ** np.arange(3) @ forms
        variance += self.model.variance(times)[:, None]
        # Over a small tile the correlations have few patterns, which all dates can share.
        shares, patterns = _patterns(passing) if len(dates) > 8 else (passing, None)
        for row, each in zip(variance, weights):
            spread = each.spread if patterns is None else each.spread @ patterns
            row += np.einsum("ij,ij->i", both @ spread, shares)
        floor = self.model.sudden.own
        return np.array([each.mean for each in weights]) @ both.T, np.maximum(variance, floor)


def _patterns(correlations: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    squares, patterns = np.linalg.eigh(correlations.T @ correlations)
    patterns = patterns[:, squares > len(correlations) * _NEGLIGIBLE**2]
    return correlations @ patterns, patterns


def _system(evidence: Evidence, smoothed: Smoothed) -> System:
    """Leaving a reading out needs no factor."""
    return System(evidence, np.empty((0, 0)), np.empty((0, 0)), smoothed.diagonal, smoothed.dual)
