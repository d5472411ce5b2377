"""Conditional and unconditional simulation on grids."""

from .ensemble import Ensemble, Simulation
from .gaussian import simulate_gaussian
from .indicator import simulate_categories, simulate_indicators

__all__ = [
    "Ensemble",
    "Simulation",
    "simulate_categories",
    "simulate_gaussian",
    "simulate_indicators",
]
