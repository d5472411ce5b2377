"""Compiles this package's kernels."""

import numpy as np

from .histogram import Histogram
from .transform import back_transform


def warm_up() -> None:
    uniform = Histogram(np.array([0.0, 1.0]), np.array([0.0, 1.0]))
    for precision in (np.float32, np.float64):
        back_transform(np.zeros(2, dtype=precision), uniform)
