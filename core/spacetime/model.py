"""The covariance of a monitored variable, as a sum of parts that behave differently in time.

    z(s, t) = lasting(s) + trend(s) (t - origin) + passing(s, t) + sudden(s, t)
              + common(t) + a mean and a slope, which are unknown

`passing` and `common` fade exponentially in time, which makes them Markov processes. `sudden`
is new on every date.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist


class Sills(NamedTuple):
    """The variance that a part shares with places nearby, and that which is one place's own."""

    shared: float
    own: float

    @property
    def total(self) -> float:
        return self.shared + self.own

    def among(self, correlations: np.ndarray) -> np.ndarray:
        """The covariances of stations with these correlations."""
        return np.asarray(self.shared * correlations + self.own * np.eye(len(correlations)))


class Reach(NamedTuple):
    """The correlation exp(-(h / scale) ** power)."""

    scale: float
    power: float = 1.0

    def at(self, distances: np.ndarray) -> np.ndarray:
        return np.asarray(np.exp(-((distances / self.scale) ** self.power)))

    @property
    def range(self) -> float:
        """The distance at which the correlation has fallen to 5%."""
        return float(self.scale * 3 ** (1 / self.power))


@dataclass(frozen=True, eq=False)
class SpaceTimeModel:
    """`lasting` and `trend` have the `lasting_reach`; `passing` and `sudden` the other.

    The `own` part of `sudden` is the noise of a reading, and that of `common` is new on every date.
    Times count from `origin` in steps of `unit` for the trend. Offsets times `axes` are isotropic.
    """

    lasting: Sills
    trend: Sills
    passing: Sills
    sudden: Sills
    common: Sills
    lasting_reach: Reach
    passing_reach: Reach
    passing_duration: float
    common_duration: float
    origin: float = 0.0
    unit: float = 1.0
    axes: np.ndarray | None = None

    def elapsed(self, times: np.ndarray) -> np.ndarray:
        return (times - self.origin) / self.unit

    def correlations(self, points: np.ndarray, others: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The lasting and the passing ones, each (points, others)."""
        distances = cdist(self._isotropic(points - others[0]), self._isotropic(others - others[0]))
        return self.lasting_reach.at(distances), self.passing_reach.at(distances)

    def in_space(self, offsets: np.ndarray) -> np.ndarray:
        """The covariances (4, offsets) of the lasting, trend, passing and sudden parts."""
        distances = np.linalg.norm(self._isotropic(offsets), axis=1)
        lasting, passing = self.lasting_reach.at(distances), self.passing_reach.at(distances)
        shared = lasting, lasting, passing, passing
        parts = zip((self.lasting, self.trend, self.passing, self.sudden), shared)
        return np.array(
            [sills.shared * near + sills.own * (distances == 0) for sills, near in parts]
        )

    def in_time(self, lags: np.ndarray) -> np.ndarray:
        """The correlation of the passing part and the covariance of the common one, (2, lags)."""
        common = self.common.shared * np.exp(-lags / self.common_duration)
        fading = np.exp(-lags / self.passing_duration)
        return np.array([fading, common + self.common.own * (lags == 0)])

    def variance(self, times: np.ndarray) -> np.ndarray:
        steady = self.lasting, self.passing, self.sudden, self.common
        return sum(sills.total for sills in steady) + self.trend.total * self.elapsed(times) ** 2

    def _isotropic(self, offsets: np.ndarray) -> np.ndarray:
        return offsets if self.axes is None else offsets @ self.axes
