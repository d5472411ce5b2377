"""Compiles the kernels of the string corrections."""

from __future__ import annotations

import numpy as np

from ..kriging import Kriging
from ..models import Model
from ..samples import Samples
from . import Strings


def warm_up() -> None:
    samples = Samples([[0, 0], [1, 0], [0, 1]], [1, 2, 3])
    for correction in ("distance constrained", "finite domain I"):
        strings = Strings(correction, [0, 0, 1], limit=2)
        Kriging(samples, Model.parse("sph(3)"), strings=strings).at(np.ones((1, 2)))
