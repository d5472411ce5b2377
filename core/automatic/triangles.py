"""LAPACK's work on lower triangles, in place. SciPy's own wrappers would hold the GIL."""

from __future__ import annotations

import ctypes
from functools import cache
from typing import Any

import numpy as np
from numba.extending import get_cython_function_address

from ..compiled import lean_kernel


def cholesky(matrix: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """The Cholesky factor of a matrix's lower triangle, with `noise` added to its diagonal."""
    lower = np.empty((len(noise), len(noise)))
    _copy_lower(matrix, noise, lower)
    return _call("dpotrf", lower, b"U")


def invert(lower: np.ndarray) -> np.ndarray:
    return _call("dtrtri", lower.copy(), b"U", b"N")


def gram(lower: np.ndarray) -> np.ndarray:
    """The transpose times the matrix."""
    product = _call("dlauum", lower.copy(), b"U")
    _mirror(product)
    return product


def _call(name: str, matrix: np.ndarray, *flags: bytes) -> np.ndarray:
    """To Fortran, a lower triangle in C order is an upper one."""
    size, status = ctypes.byref(ctypes.c_int(len(matrix))), ctypes.c_int(0)
    _routine(name, len(flags) + 4)(*flags, size, matrix.ctypes.data, size, ctypes.byref(status))
    if status.value:
        raise np.linalg.LinAlgError("The covariances are not positive definite.")
    return matrix


@cache
def _routine(name: str, arguments: int) -> Any:
    address = get_cython_function_address("scipy.linalg.cython_lapack", name)
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * arguments)(address)


@lean_kernel
def _copy_lower(matrix: np.ndarray, noise: np.ndarray, out: np.ndarray) -> None:
    for i in range(len(out)):
        for j in range(np.uint64(len(out))):
            out[i, j] = matrix[i, j] if j <= np.uint64(i) else 0.0
        out[i, i] += noise[i]


@lean_kernel
def _mirror(matrix: np.ndarray) -> None:
    for first in range(0, len(matrix), 32):
        for i in range(np.uint64(first), np.uint64(len(matrix))):
            for j in range(np.uint64(first), np.uint64(min(first + 32, i))):
                matrix[j, i] = matrix[i, j]
