"""Non-detects and other censored samples, as the indicator methods take them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..messages import note, warn
from ..samples import Samples
from ..soft import SoftData
from .data import Data


def within_limits(data: Data) -> Data:
    """With the stand-in for a value such as >1000 just above its limit, where the value lies."""
    values, (lower, _) = data.samples.values, data.bounds
    above = lower * (1 + 1e-6 * np.sign(lower)) + 1e-30
    low = data.censored & (values < above)
    if not low.any():
        return data
    return replace(data, samples=data.samples.with_values(np.where(low, above, values)))


def at_limits(data: Data) -> Samples:
    """Declustered, with non-detects at their limits: thresholds there are ones that they inform."""
    _, upper = data.bounds
    return data.declustered.with_values(np.where(np.isfinite(upper), upper, data.samples.values))


def soft_data(data: Data) -> tuple[SoftData | None, np.ndarray]:
    """The censored samples and the data's own soft data, in the order of their coordinates.

    Also the position there of each censored sample.
    """
    censored, (lower, upper) = data.censored, data.bounds
    soft = SoftData.intervals(data.samples.coordinates[censored], lower[censored], upper[censored])
    soft = soft if data.soft is None else soft + data.soft
    order = np.lexsort(soft.coordinates.T[::-1])
    return soft.subset(order) if len(soft) else None, np.argsort(order)[: censored.sum()]


def account_for_soft_data(data: Data) -> None:
    censored = int(data.censored.sum())
    priors = 0 if data.soft is None else int(data.soft.has_prior.sum())
    bounded = len(data.soft or ()) - priors
    if censored or bounded:
        note(
            "Using {count} intervals as soft data: {censored} values beyond a limit, whose "
            "stand-ins serve only the histogram and the variograms, and {bounded} rows that have "
            "bounds instead of a value.",
            count=censored + bounded,
            censored=censored,
            bounded=bounded,
        )
    if priors:
        note("Using {count} prior distributions as soft data.", count=priors)


def warn_of_censoring(data: Data, thresholds: np.ndarray) -> None:
    lower, upper = (bound[data.censored] for bound in data.bounds)
    silent = (lower < thresholds[:, None]) & (thresholds[:, None] < upper)
    if silent.any():
        warn(
            "{count} samples are known only to be below or above a limit, and so say nothing at "
            "the thresholds {thresholds}. The probabilities there rest on the other samples, and "
            "are biased. Choose thresholds in the range that was measured exactly.",
            count=int(silent.any(axis=0).sum()),
            thresholds=", ".join(f"{t:.6g}" for t in thresholds[silent.any(axis=1)]),
        )
