"""The inputs of the algorithms that start from a distribution or from realizations."""

from __future__ import annotations

from ...core.messages import tr
from .layers import Raster
from .part import Bundle, Part
from .values import Number


def stack_and_cutoff(distributions: bool) -> Part:
    """The job's `input` and `cutoff`. Realizations are always accepted."""
    if distributions:
        stack = Raster(
            "INPUT",
            tr("Distribution or realizations"),
            tr("The main result of indicator kriging or of a simulation."),
        )
    else:
        stack = Raster(
            "INPUT", tr("Realizations"), tr("The result of a simulation: one band per realization.")
        )
    cutoff = Number(
        "CUTOFF",
        tr("Cutoff (the input's own if empty)"),
        tr(
            "The value that matters, such as a legal limit. If empty, the cutoff that the input "
            "was made with, or else the median."
        ),
    )
    return Bundle(None, [stack, cutoff])
