"""Estimates and risks that follow from local uncertainty. Journel (1989), Lesson IV."""

from __future__ import annotations

import numpy as np

from ..messages import InputError
from .local import Uncertainty


def interval_probability(local: Uncertainty, lower: float, upper: float) -> np.ndarray:
    """P(lower < Z <= upper)."""
    if not lower < upper:
        raise InputError(
            "The interval's upper end, {upper}, must be above its lower end, {lower}.",
            lower=float(lower),
            upper=float(upper),
        )
    return np.maximum(local.exceedance(lower) - local.exceedance(upper), 0.0)


def least_loss_estimate(local: Uncertainty, under_cost: float, over_cost: float) -> np.ndarray:
    """The estimate of least expected loss, given the cost per unit of error either way (eq. 41)."""
    if not (0 < under_cost < np.inf and 0 < over_cost < np.inf):
        raise InputError("The costs of underestimating and overestimating must be above zero.")
    return local.quantile(under_cost / (under_cost + over_cost))


def misclassification_risks(
    local: Uncertainty, estimate: np.ndarray, cutoff: float
) -> tuple[np.ndarray, np.ndarray]:
    """Alpha and beta, equations 45 and 46, each NaN where the other applies.

    Alpha is the chance that a place estimated above the cutoff is not, and beta the chance that
    a place estimated at or below it exceeds it.
    """
    above = local.exceedance(cutoff)
    # In single precision, since estimates taken from realizations may be a stored tie.
    flagged = estimate.astype(np.float32) > np.float32(cutoff)
    return np.where(flagged, 1 - above, np.nan), np.where(flagged, np.nan, above)
