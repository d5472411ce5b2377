"""The inputs of the algorithms that start from a distribution or from realizations."""

from __future__ import annotations

from ...core.messages import tr
from .part import Bundle, Part
from .rasters import Raster
from .values import Number


def realizations() -> Part:
    """The job's `input`."""
    return Raster(
        "INPUT", tr("Realizations"), tr("The result of a simulation: one band per realization.")
    )


def stack_and_cutoff(distributions: bool) -> Part:
    """The job's `input` and `cutoff`. Realizations are always accepted."""
    if distributions:
        stack: Part = Raster(
            "INPUT",
            tr("Distribution or realizations"),
            tr("The main result of indicator kriging or of a simulation."),
        )
    else:
        stack = realizations()
    cutoff = Number(
        "CUTOFF",
        tr("Cutoff (the input's own if empty)"),
        tr(
            "The value that matters, such as a legal limit. If empty, the cutoff that the input "
            "was made with, or else the median."
        ),
        measured=True,
    )
    return Bundle(None, [stack, cutoff])
