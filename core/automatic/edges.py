"""Nearness to the holes in a raster of samples, as a covariate.

Pixels are seldom lost at random: cloud, water and saturation go with the value. The samples around
the holes show how, and the holes then inherit it. Samples that were added where values were high
look alike but call for no correction, so only a lattice that is mostly complete gets one.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..threads import thread_count

_RING = np.arange(2, 10)  # the ranks of a pixel's eight neighbours
_FEWEST, _PROBES = 800, 4000


@dataclass(frozen=True, eq=False)
class Edges:
    """The log distances of the ring of neighbours: a complete one, and that of a hole's rim."""

    tree: cKDTree
    full: float
    rim: float

    @classmethod
    def of(cls, places: np.ndarray) -> Edges | None:
        if len(places) <= _FEWEST or places.shape[1] != 2:
            return None
        tree = cKDTree(places, balanced_tree=False)
        probes = places[np.lexsort(places.T)[:: max(len(places) // _PROBES, 1)]]
        rings = np.maximum(tree.query(probes, _RING)[0], 1e-12)
        logs = np.log(rings.mean(axis=1))
        tightest, full, most = np.quantile(logs, [0.02, 0.5, 0.999])
        along_lines = np.median(rings[:, -1] / rings[:, 0]) > 3
        # The corner of a whole raster lies 0.43 above a complete ring.
        if full > tightest + 0.02 or along_lines or most < full + 0.5:
            return None
        return cls(tree, float(full), float(np.quantile(logs[logs > full + 0.02], 0.8)))

    def at(self, places: np.ndarray) -> np.ndarray:
        """0 among samples on all sides, 1 on a rim, and at most 2.

        Whatever hid the pixels is taken to be as far past its threshold in a hole as it is short
        of it among the samples.
        """
        logs = np.empty(len(places))
        for first in range(0, len(places), 2**17):
            run = slice(first, first + 2**17)
            rings = self.tree.query(places[run], _RING, workers=thread_count())[0]
            logs[run] = np.log(np.maximum(rings.mean(axis=1), 1e-12))
        return np.asarray(np.clip((logs - self.full) / (self.rim - self.full), 0, 2))
