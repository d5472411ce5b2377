"""The predictions or the realizations of several zones, as those of one map."""

from __future__ import annotations

import math
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from ..grid import Grid
from ..messages import stage
from ..simulation.ensemble import Ensemble, Simulation
from ..validation import Prediction


@dataclass(frozen=True, eq=False)
class Mosaic:
    """By zone: the numbers of its targets, and its prediction there. NaN elsewhere."""

    shape: tuple[int, ...]
    parts: Mapping[int, tuple[np.ndarray, Prediction]]

    def mean(self) -> np.ndarray:
        return self._each(lambda part: part.mean())

    def variance(self) -> np.ndarray:
        return self._each(lambda part: part.variance())

    def quantile(self, probability: float) -> np.ndarray:
        return self._each(lambda part: part.quantile(probability))

    def exceedance(self, cutoff: float) -> np.ndarray:
        return self._each(lambda part: part.exceedance(cutoff))

    @property
    def details(self) -> dict[str, np.ndarray]:
        own = [(cells, getattr(part, "details", {})) for cells, part in self.parts.values()]
        return {
            name: assembled((), self.shape, [(cells, d[name]) for cells, d in own if name in d])
            for name in {name for _, details in own for name in details}
        }

    def _each(self, ask: Callable[[Prediction], np.ndarray]) -> np.ndarray:
        return assembled(
            (), self.shape, ((cells, ask(each)) for cells, each in self.parts.values())
        )


def assembled(
    layers: tuple[int, ...], shape: tuple[int, ...], parts: Iterable[tuple[np.ndarray, np.ndarray]]
) -> np.ndarray:
    whole = np.full((*layers, math.prod(shape)), np.nan)
    for cells, values in parts:
        whole[..., cells] = values
    return whole.reshape(*layers, *shape)


class ZonedSimulation(Simulation):
    """`simulate(zone, window, ensemble)` serves each zone that `locate` finds, independently.

    One zone at a time has the memory budget, while the others' realizations wait on disk.
    """

    def __init__(
        self,
        grid: Grid,
        ensemble: Ensemble,
        locate: Callable[[np.ndarray], np.ndarray],
        simulate: Callable[[int, Grid, Ensemble], Simulation | None],
    ) -> None:
        self.grid, self.ensemble, self._simulate = grid, ensemble, simulate
        self._codes = np.empty((grid.rows, grid.columns), np.int16)
        for rows, strip in replace(grid, levels=None, mask=None).strips(2**20):
            self._codes[rows] = locate(strip.centres()).reshape(strip.shape)

    def batches(self) -> Iterator[np.ndarray]:
        count, written, done = self.ensemble.count, [], 0.0
        zones, sizes = np.unique(self._codes[self._codes >= 0], return_counts=True)
        with tempfile.TemporaryFile() as file:
            for zone, share in zip(zones.tolist(), sizes / sizes.sum()):
                window, own = self._window(zone)
                seed = int(np.random.SeedSequence([self.ensemble.seed, zone]).generate_state(1)[0])
                mask = np.asarray(own.mask)
                with stage(done, done := done + 0.9 * share):
                    ensemble = replace(self.ensemble, seed=seed)
                    if mask.any() and (simulation := self._simulate(zone, own, ensemble)):
                        written.append((file.tell(), window, mask))
                        for batch in simulation.batches():
                            file.write(batch[:, mask].astype(np.float32).tobytes())
            for number in range(count):
                with stage(0.9 + 0.1 * number / count, 0.9 + 0.1 * (number + 1) / count):
                    values = np.full((1, *self.grid.shape), np.nan, np.float32)
                    for start, window, mask in written:
                        size = 4 * int(np.count_nonzero(mask))
                        file.seek(start + number * size)
                        values[0][(..., *window)][mask] = np.frombuffer(file.read(size), np.float32)
                yield values

    def _window(self, zone: int) -> tuple[tuple[slice, slice], Grid]:
        grid, inside = self.grid, self._codes == zone
        rows, columns = (np.flatnonzero(inside.any(axis=axis)).tolist() for axis in (1, 0))
        window = slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)
        mask = inside[window] if grid.mask is None else inside[window] & grid.mask[(..., *window)]
        left, top = grid.left + columns[0] * grid.cell_width, grid.top - rows[0] * grid.cell_height
        height, width = mask.shape[-2:]
        return window, replace(grid, left=left, top=top, rows=height, columns=width, mask=mask)
