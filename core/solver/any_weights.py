"""The error variance of weights that are not kriging's (Babak 2008, equation 3.34)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..compiled import lean_kernel
from ..lanes import LANES, aligned, like, load, store, where
from ..models import Model
from ..search.samples import Neighbours
from .cholesky import SPARE_ROWS
from .covariances import PackedModel, fill_covariances, pack
from .weights import POINT, Support, Weights

# The matrices of one chunk stay in the processor's cache.
_CHUNK_BYTES = 800_000


@dataclass(frozen=True, eq=False)
class LocalCovariances:
    """Those of a block of targets and their neighbours, as shares of the model's sill.

    `noise` (batches, capacity, LANES) is each neighbour's error variance.
    """

    neighbours: Neighbours
    model: Model
    support: Support = POINT
    noise: np.ndarray | None = None

    @property
    def present(self) -> np.ndarray:
        """(batches, capacity, LANES): which places hold a neighbour."""
        places = np.arange(self.neighbours.ids.shape[1], dtype=np.int32)
        return places[:, None] < self.neighbours.counts.reshape(-1, 1, LANES)

    def chunks(self) -> Iterator[tuple[slice, np.ndarray]]:
        """Slices of the batches with their matrices (batches, rows, columns, LANES).

        A matrix holds its lower triangle, with 0 on the diagonal for an absent neighbour. Row
        `capacity` is the target's, and one more is free. Each chunk overwrites the one before.
        """
        offsets, points = self.neighbours.offsets, self.support.points
        batches, dimensions, capacity, _ = offsets.shape
        shape = (capacity + 2 + SPARE_ROWS, capacity | 1)
        step = min(batches, max(1, _CHUNK_BYTES // (8 * LANES * shape[0] * shape[1])))
        room = aligned((step, *shape), float, zeroed=True)
        scaled = aligned((3, capacity + len(points)), float, zeroed=True)
        counts = self.neighbours.counts.reshape(batches, LANES).astype(float)
        packed, diagonal = pack(self.model, dimensions), np.arange(capacity)
        for first in range(0, batches, step):
            part, matrices = slice(first, first + step), room[: batches - first]
            _fill(matrices, offsets[part], counts[part], packed, points, scaled)
            if self.noise is not None:
                matrices[:, diagonal, diagonal] *= 1 + self.noise[part] / self.model.sill
            yield part, matrices

    def empty(self) -> tuple[np.ndarray, np.ndarray]:
        """Room for weights (batches, capacity, LANES), and for the sums of `weigh`."""
        batches, _, capacity, _ = self.neighbours.offsets.shape
        return aligned((batches, capacity), float, zeroed=True), aligned((batches, 2), float)

    def judged(self, weights: np.ndarray, sums: np.ndarray | None = None) -> Weights:
        """With their variance. As in kriging, the multiplier is the covariance of the estimate
        with the target, less the estimate's own variance.
        """
        if sums is None:
            weights, sums = np.ascontiguousarray(weights), aligned((len(weights), 2), float)
            for part, matrices in self.chunks():
                weigh(matrices, weights[part], sums[part])
        shared, own = sums[:, 0], sums[:, 1]
        variance = np.maximum(self.support.variance - 2 * shared + own, 0.0)
        return Weights(weights, variance * self.model.sill, (shared - own) * self.model.sill)


def squared_distances(neighbours: Neighbours, scaling: np.ndarray) -> np.ndarray:
    """(batches, capacity, LANES), as the search with this scaling measures them."""
    batches, dimensions, capacity, _ = neighbours.offsets.shape
    scaled = scaling @ neighbours.offsets.reshape(batches, dimensions, -1)
    return np.asarray(np.einsum("bai,bai->bi", scaled, scaled).reshape(batches, capacity, LANES))


@lean_kernel
def _fill(
    matrices: np.ndarray,
    offsets: np.ndarray,
    counts: np.ndarray,
    model: PackedModel,
    support: np.ndarray,
    scaled: np.ndarray,
) -> None:
    size = offsets.shape[2]
    for batch in range(len(matrices)):
        matrix = matrices[batch]
        fill_covariances(matrix, size, offsets[batch], model, support, scaled)
        for j in range(size):
            store(matrix, (j, j), where(load(counts, (batch,)) > j, like(matrix, 1.0), 0.0))


@lean_kernel
def weigh(matrices: np.ndarray, weights: np.ndarray, sums: np.ndarray) -> None:
    """Fill `sums` (batches, 2, LANES): each estimate's covariance with its target and itself."""
    size = weights.shape[1]
    for batch in range(len(matrices)):
        shared, own = like(weights, 0.0), like(weights, 0.0)
        for i in range(size):
            weight = load(weights, (batch, i))
            row = 0.5 * weight * load(matrices, (batch, i, i))
            for j in range(i):
                row += load(weights, (batch, j)) * load(matrices, (batch, i, j))
            shared += weight * load(matrices, (batch, size, i))
            own += 2.0 * weight * row
        store(sums, (batch, 0), shared)
        store(sums, (batch, 1), own)
