"""The automatic space-time model: fitted, predicting and validated."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from ..automatic.powers import power_table
from ..automatic.system import Evidence
from ..automatic.warps import Limits, Ranking, Scale
from ..messages import stage
from .fitting import fit_model
from .forecast import Forecast, Warp
from .readings import Readings, check_size
from .solution import Solution

SIGNIFICANT = 0.05
_FOLDS = 10
_VALIDATION_WORK = 2e9  # stations cubed times dates, over all the folds: a few seconds


class Trend(NamedTuple):
    slope: np.ndarray  # per unit of time
    p_value: np.ndarray


class Score(NamedTuple):
    """Of readings that the prediction had not seen. Censored ones count by their stand-ins."""

    readings: int
    rmse: float
    flat: float  # the RMSE of the mean of the date's other readings
    coverage: float  # of the 90% intervals


def fit(readings: Readings, times: np.ndarray | None = None) -> FittedSeries:
    """`times` are further ones at which to predict, besides those of the readings."""
    extended = readings if times is None else readings.with_times(times)
    check_size(len(extended.stations), len(extended.times))
    data = readings.data
    limits = Limits.of(data, None, None)
    ranking = Ranking.of(data, data.samples.weights, limits)
    tables = {
        Scale.VALUES: ranking.plain,
        Scale.POWER: power_table(ranking, readings.values, None),
        Scale.NORMAL_SCORES: ranking.normal_scores(),
    }
    with stage(0, 0.6):
        model, scale = fit_model(readings, tables, limits)
    with stage(0.6, 1):
        solution = Solution.of(model, extended, Evidence.of(data, tables[scale], limits))
    return FittedSeries(solution, Warp(tables[scale], limits), scale, readings.times)


@dataclass(frozen=True, eq=False)
class FittedSeries:
    """`times` are those that the readings came with."""

    solution: Solution
    warp: Warp
    scale: Scale
    times: np.ndarray

    def at(self, points: np.ndarray, times: np.ndarray) -> Forecast:
        """Each point at its own time, which `fit` must have been told of."""
        return Forecast(self.warp, *self.solution.at(points, times))

    def maps(self, points: np.ndarray) -> Forecast:
        """(dates, points)."""
        return Forecast(self.warp, *self.solution.maps(points, self._dates))

    def at_stations(self) -> Forecast:
        """(dates, stations)."""
        smoothed, dates = self.solution.smoothed, self._dates
        return Forecast(self.warp, smoothed.station_mean[dates], smoothed.station_variance[dates])

    def trend(self, estimates: np.ndarray, points: np.ndarray | None = None) -> Trend:
        """Of the `estimates` (dates, places) at these points, or at the stations.

        The slope is theirs, by least squares. Estimates are smoother than readings and lean on
        each other, so the p-value is the model's: twice the chance of a trend the other way.
        """
        centred = self.times - self.times.mean()
        slope = centred @ estimates / (centred @ centred)
        mean, variance = self.solution.slopes(points)
        against = stdtr(max(len(self.times) - 2, 1), -np.sign(slope) * mean / np.sqrt(variance))
        return Trend(slope, np.minimum(2 * against, 1))

    def score_readings(self) -> Score:
        """With each reading left out in turn: how well a gap in a series is filled."""
        return self._score(*self.solution.left_out())

    def score_stations(self) -> Score:
        """With whole stations left out: how good the maps are between the stations."""
        solution, readings = self.solution, self.solution.readings
        count = len(readings.stations)
        folds = np.random.default_rng(0).permutation(count) % _FOLDS
        affordable = int(_VALIDATION_WORK / (count**3 * len(readings.times)))
        tried = min(max(affordable, 1), _FOLDS, count)
        mean, variance = np.full((2, len(readings)), np.nan)
        for fold in range(tried):
            hidden = folds[readings.station] == fold
            rest, evidence = readings.subset(~hidden), solution.evidence.subset(~hidden)
            with stage(fold / tried, (fold + 1) / tried):
                smoothed = Solution.of(solution.model, rest, evidence, anywhere=False).smoothed
            where = readings.date[hidden], readings.station[hidden]
            mean[hidden] = smoothed.station_mean[where]
            variance[hidden] = smoothed.station_variance[where]
        return self._score(mean, variance)

    @property
    def _dates(self) -> np.ndarray:
        return np.searchsorted(self.solution.readings.times, self.times)

    def _score(self, mean: np.ndarray, variance: np.ndarray) -> Score:
        readings = self.solution.readings
        rows = np.isfinite(mean)
        forecast, values = Forecast(self.warp, mean[rows], variance[rows]), readings.values[rows]
        errors = forecast.mean() - values
        inside = (forecast.quantile(0.05) <= readings.upper[rows]) & (
            readings.lower[rows] <= forecast.quantile(0.95)
        )
        sums, counts = (np.bincount(readings.date, each) for each in (readings.values, None))
        others = counts[readings.date[rows]] - 1
        means = (sums[readings.date[rows]] - values) / np.maximum(others, 1)
        flat = np.where(others > 0, means, readings.values.mean()) - values
        rmse, flat_rmse = np.sqrt(np.mean(np.square([errors, flat]), axis=1)).tolist()
        return Score(len(values), rmse, flat_rmse, float(inside.mean()))
