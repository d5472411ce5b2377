"""Synthetic drillholes, for the tests of both sides."""

import numpy as np


def drillholes(seed=0, holes=9, length=12, regular=False):
    """Coordinates, values and hole numbers. Values follow beds that dip gently to the east.

    Regular holes stand on a lattice with samples at the same heights, so many distances tie.
    """
    random = np.random.default_rng(seed)
    side = int(np.ceil(np.sqrt(holes)))
    collars = np.column_stack([*np.divmod(np.arange(holes), side), np.zeros(holes)]) * 40.0
    if not regular:
        collars += random.uniform(-1, 1, collars.shape) * [12, 12, 1]
    points = (collars[:, None] - np.outer(np.arange(length) * 2.0, [0, 0, 1])).reshape(-1, 3)
    beds = np.sin((points[:, 2] + 0.03 * points[:, 0]) / 3) + 0.5 * np.cos(points[:, 1] / 40)
    values = np.exp(0.6 * beds + random.normal(0, 0.15, len(points)))
    return points, values, np.repeat(np.arange(holes), length)
