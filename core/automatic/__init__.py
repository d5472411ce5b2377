"""The automatic map: a stack of Gaussian processes that needs no decision."""

from .diagnostics import extrapolation, importance, members, validation
from .method import AutomaticMap, FittedMap
from .simulation import error_correlations, simulate, simulate_together

__all__ = [
    "AutomaticMap",
    "FittedMap",
    "error_correlations",
    "extrapolation",
    "importance",
    "members",
    "simulate",
    "simulate_together",
    "validation",
]
