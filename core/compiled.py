"""How functions are compiled, and where the compiled code is kept."""

from __future__ import annotations

import hashlib
import os
import sys
from functools import cache
from pathlib import Path
from typing import Any, Callable, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_CORE = __name__.rpartition(".")[0]
# Fused multiply-adds only: NaN, infinity and the order of sums keep their meaning.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk."""
    return _compile(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that may not allocate. It pays for no reference counts, so compiles faster too."""
    return _compile(function, _nrt=False)


def _compile(function: Function, **options: Any) -> Function:
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_folder(function.__module__))
    try:
        return cast(Function, numba.njit(nogil=True, cache=True, **_OPTIONS, **options)(function))
    finally:
        numba.config.CACHE_DIR = previous


def inline(function: Function) -> Function:
    """Let kernels call a function. It may not allocate, and so pays for no reference counts."""
    return cast(Function, register_jitable(forceinline=True, _nrt=False, **_OPTIONS)(function))


def cache_root() -> Path:
    chosen = os.environ.get("INDIKRIG_CACHE")
    if chosen:
        return Path(chosen)
    home = os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME")
    return (Path(home) if home else Path.home() / ".cache") / "indikrig" / "kernels"


@cache
def cache_folder(module: str) -> Path:
    """A folder named for a module's source and for that of all the core functions it imports.

    numba alone would miss an edit to a function that a kernel calls from another file.
    """
    digest = hashlib.sha256(str(numba.config.BOUNDSCHECK).encode())
    for name in sorted(_function_sources(module, set())):
        digest.update(name.encode() + Path(sys.modules[name].__file__ or "").read_bytes())
    return cache_root() / digest.hexdigest()[:16]


def _function_sources(module: str, found: set[str]) -> set[str]:
    found.add(module)
    for value in list(vars(sys.modules[module]).values()):
        source = getattr(value, "__module__", None) or ""
        is_function = callable(value) and not isinstance(value, type)
        if is_function and source.startswith(_CORE + ".") and source not in found:
            _function_sources(source, found)
    return found
