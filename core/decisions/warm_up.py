"""Compiles this package's kernels."""

import numpy as np

from ..models import Model
from .sampling import choose_sites


def warm_up() -> None:
    choose_sites(np.eye(2), np.full(2, 0.5), Model.parse("1 exp(3)"), 1)
