"""Compiles the kernels by running the `warm_up` module of each core package that has one."""

from __future__ import annotations

import importlib
import pkgutil
import re
import shutil
import warnings

from ... import core
from ...core.compiled import cache_folder, cache_root
from ...core.messages import DataWarning, note, stage
from .waiting import with_steady_progress

_USUAL_SECONDS = 10


def run() -> None:
    note("Compiling the numerical code for this computer. Later runs reuse it.")
    names = [found.name for found in pkgutil.walk_packages(core.__path__, f"{core.__name__}.")]
    modules = [importlib.import_module(name) for name in names]
    steps = [module.warm_up for module in modules if module.__name__.endswith(".warm_up")]
    steps.append(_index_fonts)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)  # about the toy data
        for index, step in enumerate(steps):
            with stage(index / len(steps), (index + 1) / len(steps)):
                with_steady_progress(step, _USUAL_SECONDS)
    _remove_stale_kernels({cache_folder(name).name for name in names})


def _index_fonts() -> None:
    """matplotlib does this when it is first imported, which would hold up the first report."""
    importlib.import_module("matplotlib.font_manager")


def _remove_stale_kernels(in_use: set[str]) -> None:
    for folder in cache_root().glob("*"):
        if re.fullmatch(r"[0-9a-f]{16}", folder.name) and folder.name not in in_use:
            shutil.rmtree(folder, ignore_errors=True)
