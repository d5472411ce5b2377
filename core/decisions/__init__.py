"""What realizations and distributions say for a decision: connectivity, totals, where to sample."""

from .connectivity import connected, multistep_connectivity
from .sampling import SamplingPlan, choose_sites, fit_error_model, remaining_error_model
from .zones import zone_sums

__all__ = [
    "SamplingPlan",
    "choose_sites",
    "connected",
    "fit_error_model",
    "multistep_connectivity",
    "remaining_error_model",
    "zone_sums",
]
