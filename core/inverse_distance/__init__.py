"""Inverse distance weighting with a variance (Babak 2008, appendix A)."""

from .estimator import DistanceEstimate, InverseDistance
from .global_choice import ValidatedChoices, validate_choices
from .local_choice import POWERS

__all__ = ["POWERS", "DistanceEstimate", "InverseDistance", "ValidatedChoices", "validate_choices"]
