"""The spatial bootstrap (Deutsch 2004): what a survey would have found in Gaussian fields."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..messages import InputError, note
from ..models import Model
from ..samples import Samples
from ..simulation.lu import covariance_factor

MOST_SAMPLES = 5000
MOST_FIELDS = 2000
_BATCH = 64


class SpatialBootstrap:
    """`count` fields of the model, drawn exactly at the places of `samples`.

    Each takes the samples' own values in the order of its scores, so that it has their histogram
    and their ties. Of a large survey, `samples` keeps a random part.
    """

    def __init__(self, samples: Samples, model: Model, count: int = 200, seed: int = 0) -> None:
        model.require_bounded()
        if not 0 <= count <= MOST_FIELDS:
            raise InputError(
                "The bootstrap takes 0 to {limit:,} fields, not {count:,}.",
                limit=MOST_FIELDS,
                count=count,
            )
        rows = np.lexsort(samples.coordinates.T)
        if count and len(rows) > MOST_SAMPLES:
            note("The bootstrap uses a random {kept:,} of the samples.", kept=MOST_SAMPLES)
            rows = rows[np.sort(np.random.default_rng(0).permutation(len(rows))[:MOST_SAMPLES])]
        self.samples, self.model = samples.subset(rows), model.with_sill(1.0)
        scores = np.empty((0, len(rows)))
        if count:
            noise = np.random.default_rng(seed).standard_normal((count, len(rows)))
            scores = noise @ covariance_factor(self.model, self.samples.coordinates).T
        self._ranks = np.vstack([self.samples.values, scores]).argsort().argsort().astype(np.int32)

    def __len__(self) -> int:
        return len(self._ranks) - 1

    def batches(self, values: np.ndarray) -> Iterator[np.ndarray]:
        """Values that rise with the samples', as (some, samples): theirs, then each field's."""
        ordered = np.sort(values)
        for first in range(0, len(self._ranks), _BATCH):
            yield ordered[self._ranks[first : first + _BATCH]]
