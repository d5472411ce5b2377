"""Gaussian simulation of several correlated variables."""

from .joint import JointSimulation, Variable
from .lmc import LmcSimulation
from .residuals import CorrelatedResiduals

__all__ = ["CorrelatedResiduals", "JointSimulation", "LmcSimulation", "Variable"]
