"""Functions of NumPy arrays that `lanes` also defines, so that one formula can serve both."""

from __future__ import annotations

from typing import Any

import numpy as np


def minimum(a: Any, b: Any) -> Any:
    return np.minimum(a, b)


def maximum(a: Any, b: Any) -> Any:
    return np.maximum(a, b)


def floor(x: Any) -> Any:
    return np.floor(x)


def sqrt(x: Any) -> Any:
    return np.sqrt(x)


def exp(x: Any) -> Any:
    return np.exp(x)


def log(x: Any) -> Any:
    return np.log(x)


def sin(x: Any) -> Any:
    return np.sin(x)


def take(table: Any, index: Any) -> Any:
    """The entries of a 1-D table, at whole numbers held as floats."""
    return table[np.asarray(index).astype(np.intp)]
