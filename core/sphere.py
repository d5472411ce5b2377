"""Places on the globe as points in space, so that every method measures distances on the sphere.

The distance is then the chord. Any isotropic model that is valid in 3-D is valid with it, which
is not so with the arc. A direction in space means nothing on the ground, so models that are
fitted to such points must be isotropic.
"""

from __future__ import annotations

import numpy as np

EARTH_RADIUS = 6_371_008.8  # the mean, in metres


def lift(degrees: np.ndarray) -> np.ndarray:
    """Longitudes and latitudes (n, 2) as points (n, 3), in metres from the Earth's centre."""
    longitude, latitude = np.radians(degrees[:, :2]).T
    across = np.cos(latitude)
    return EARTH_RADIUS * np.column_stack(
        [across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]
    )


def to_degrees(points: np.ndarray) -> np.ndarray:
    """The longitudes, from -180 to 180, and the latitudes of points (n, 3)."""
    x, y, z = points.T
    return np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))


def on_sphere(points: np.ndarray) -> bool:
    """Whether these coordinates came from `lift`. Those with true heights never look so."""
    if points.shape[1] != 3 or not len(points):
        return False
    some = points[:: max(1, len(points) // 100)]
    return bool((np.abs(np.linalg.norm(some, axis=1) / EARTH_RADIUS - 1) < 1e-9).all())


def enclosing_cap(points: np.ndarray) -> tuple[np.ndarray, float]:
    """The centre (3,) of lifted points, on the sphere, and the angle from it to the farthest."""
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    axis = middle / np.linalg.norm(middle) if middle.any() else np.array([1.0, 0.0, 0.0])
    reach = np.arccos(np.clip((points @ axis).min() / EARTH_RADIUS, -1, 1))
    return EARTH_RADIUS * axis, float(reach)


def flatten(points: np.ndarray, centre: np.ndarray) -> np.ndarray:
    """Lifted points (n, 3) on Lambert's equal-area map about `centre`, in metres."""
    east, north, up = _axes(centre)
    cosine = points @ up / EARTH_RADIUS**2
    scale = np.sqrt(2 / np.maximum(1 + cosine, 1e-12)) / EARTH_RADIUS
    return np.column_stack([points @ east, points @ north]) * scale[:, None]


def spread_over(points: np.ndarray, count: int) -> np.ndarray:
    """`count` points, evenly along a Fibonacci spiral, over the cap that encloses these."""
    centre, reach = enclosing_cap(points)
    steps = np.arange(count) + 0.5
    up = 1 - (1 - np.cos(reach)) * steps / count
    turn, out = steps * np.pi * (3 - np.sqrt(5)), np.sqrt(1 - up**2)
    local = np.column_stack([out * np.cos(turn), out * np.sin(turn), up])
    return np.asarray(local @ _axes(centre))


def _axes(centre: np.ndarray) -> np.ndarray:
    """East, north and up at this place, as rows of the length of the radius."""
    east, north = to_degrees(centre[None])[0]
    return lift(np.array([(east + 90, 0), (east, north + 90), (east, north)]))
