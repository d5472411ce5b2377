"""Compiles the kernels of inverse distance weighting."""

from __future__ import annotations

import numpy as np

from ..models import Model
from ..samples import Samples
from . import InverseDistance


def warm_up() -> None:
    samples = Samples([[0, 0], [1, 0], [0, 1]], [1, 2, 3])
    InverseDistance(samples, Model.parse("sph(3)"), power=None).at(np.ones((1, 2)))
