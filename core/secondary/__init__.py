"""Covariates known everywhere, as one standardised secondary variable."""

from .calibration import Secondary, calibrate
from .correlations import check_correlation, correlation_matrix, nearest_correlations
from .merge import Merge, merge_weights

__all__ = [
    "Merge",
    "Secondary",
    "calibrate",
    "check_correlation",
    "correlation_matrix",
    "merge_weights",
    "nearest_correlations",
]
