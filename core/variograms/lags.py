"""The distance classes and directions into which pairs of samples are sorted."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..checks import as_points, require_whole
from ..messages import InputError

MAX_LAG_COUNT = 1000
DEFAULT_LAG_COUNT = 15


@dataclass(frozen=True)
class Lags:
    """`count` distance classes of one `width`. Class k is (k width, (k + 1) width], as in gstat."""

    width: float
    count: int = DEFAULT_LAG_COUNT

    def __post_init__(self) -> None:
        if not 0 < self.width < math.inf:
            raise InputError("The lag must be a positive distance, not {lag}.", lag=self.width)
        require_whole(self.count)
        if not 1 <= self.count <= MAX_LAG_COUNT:
            raise InputError(
                "The number of lags must be from 1 to {limit}, not {count}.",
                limit=MAX_LAG_COUNT,
                count=self.count,
            )

    @property
    def reach(self) -> float:
        return self.width * self.count

    @classmethod
    def covering(cls, coordinates: ArrayLike, count: int = DEFAULT_LAG_COUNT) -> Lags:
        """Lags out to a third of the points' diagonal, beyond which pairs come from the rim."""
        diagonal = float(np.linalg.norm(survey_spans(as_points(coordinates))))
        return cls(diagonal / 3 / max(count, 1), count)


def survey_spans(coordinates: np.ndarray) -> np.ndarray:
    """The sides of the points' bounding box, less any few stray points far from the rest."""
    spans = np.ptp(coordinates, axis=0)
    if not spans.any():
        raise InputError("All samples lie at one place, so they have no variogram.")
    if len(coordinates) < 20:
        return np.asarray(spans)
    ends = [len(coordinates) // 100 + 1, -(len(coordinates) // 100) - 2]
    low, high = np.partition(coordinates, ends, axis=0)[ends]
    has_strays = 0 < 3 * np.linalg.norm(high - low) < np.linalg.norm(spans)
    return np.asarray(high - low if has_strays else spans)


@dataclass(frozen=True)
class Direction:
    """The pairs that point one way, by GSLIB's rules. The default takes every pair.

    Angles are in degrees: `azimuth` clockwise from north, `dip` negative downward. Tolerances
    are half-angles. Bandwidths are the greatest horizontal and vertical distance from the axis.
    """

    azimuth: float = 0.0
    tolerance: float = 90.0
    bandwidth: float = math.inf
    dip: float = 0.0
    dip_tolerance: float = 90.0
    vertical_bandwidth: float = math.inf

    def __post_init__(self) -> None:
        if not (math.isfinite(self.azimuth) and abs(self.dip) <= 90):
            raise InputError(
                "A direction needs a finite azimuth and a dip from -90 to 90 degrees, "
                "not {azimuth} and {dip}.",
                azimuth=self.azimuth,
                dip=self.dip,
            )
        for tolerance in (self.tolerance, self.dip_tolerance):
            if not 0 < tolerance <= 90:
                raise InputError(
                    "An angular tolerance must be above 0 and at most 90 degrees, not {angle}.",
                    angle=tolerance,
                )
        for bandwidth in (self.bandwidth, self.vertical_bandwidth):
            if not bandwidth > 0:
                raise InputError("A bandwidth must be positive, not {width}.", width=bandwidth)

    @classmethod
    def vertical(cls, tolerance: float = 22.5, bandwidth: float = math.inf) -> Direction:
        return cls(dip=-90.0, dip_tolerance=tolerance, vertical_bandwidth=bandwidth)

    @property
    def is_vertical(self) -> bool:
        return abs(self.dip) == 90

    @property
    def takes_every_azimuth(self) -> bool:
        return self.tolerance == 90 and self.bandwidth == math.inf

    @property
    def takes_every_pair(self) -> bool:
        return (
            self.takes_every_azimuth
            and self.dip_tolerance == 90
            and self.vertical_bandwidth == math.inf
        )

    @property
    def axis(self) -> np.ndarray:
        """The unit vector (east, north, up)."""
        azimuth, dip = math.radians(self.azimuth), math.radians(self.dip)
        level = math.cos(dip)
        return np.array([level * math.sin(azimuth), level * math.cos(azimuth), math.sin(dip)])


OMNIDIRECTIONAL = (Direction(),)
