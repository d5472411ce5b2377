"""Which correction to make, and what it needs to know of the strings."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..messages import InputError

CORRECTIONS = (
    "none",
    "distance constrained",
    "finite domain I",
    "finite domain II",
    "limit per string",
    "extend",
    "wrap",
    "Deutsch 1994",
)
# These go by distance alone, whichever string a sample is in.
_WITHOUT_LABELS = CORRECTIONS[:3]
# Two samples of a string are equally redundant (Babak 2008, section 3.2.1).
_QUICK_FIX = 2
# The search ranks squared distances in single precision.
_TIED = 1e-6


@dataclass(frozen=True, eq=False, init=False)
class Strings:
    """One of CORRECTIONS (Babak 2008, chapter 3). `labels` name each sample's string.

    The search takes at most `limit` samples from a string. 0 means any number, but 2 for the
    correction "limit per string".
    """

    correction: str
    labels: np.ndarray | None
    limit: int

    def __init__(self, correction: str, labels: ArrayLike | None = None, limit: int = 0) -> None:
        if correction not in CORRECTIONS:
            raise InputError(
                "“{name}” is not a string correction. Use one of: {known}.",
                name=correction,
                known=", ".join(CORRECTIONS),
            )
        if limit < 0:
            raise InputError("A number of neighbours cannot be negative.")
        if labels is None and (limit or correction not in _WITHOUT_LABELS):
            raise InputError(
                "This correction or limit needs to know each sample's string. Choose the field "
                "that names the drillhole or line (STRING_FIELD)."
            )
        codes = None if labels is None else np.unique(np.asarray(labels), return_inverse=True)[1]
        limit = limit or _QUICK_FIX * (correction == "limit per string")
        object.__setattr__(self, "correction", correction)
        object.__setattr__(self, "labels", codes)
        object.__setattr__(self, "limit", limit)

    @property
    def changes_weights(self) -> bool:
        """Whether the weights are other than kriging's from the same neighbours."""
        return self.correction not in ("none", "limit per string")

    def subset(self, rows: np.ndarray | slice) -> Strings:
        labels = None if self.labels is None else self.labels[rows]
        return Strings(self.correction, labels, self.limit)


def distance_ranks(squared: np.ndarray) -> np.ndarray:
    """How many neighbours are nearer than each, for distances that ascend along axis 1."""
    ranks = np.zeros(squared.shape, np.int32)
    farther = squared[:, 1:] > squared[:, :-1] * (1 + _TIED)
    np.multiply(farther, np.arange(1, squared.shape[1], dtype=np.int32)[:, None], out=ranks[:, 1:])
    return np.maximum.accumulate(ranks, axis=1)
