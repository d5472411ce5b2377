"""Compiles the kernels of the barriers."""

from __future__ import annotations

import numpy as np

from .atlas import Atlas
from .barriers import Barriers


def warm_up() -> None:
    places = np.array([[-1.0, 0.0], [1.0, 0.0]])
    Atlas(Barriers([[(0, -1), (0, 1)]]), places, 2, np.zeros(2), np.eye(2)).sheets(places)
