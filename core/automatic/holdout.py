"""Which samples are held out to weigh the members and to score the map, and how.

Each is left out alone, unless the samples lie along tracks or drillholes. There a neighbour is far
nearer than the map's cells are to any sample, so whole stretches are left out.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ..messages import stage
from .covariance import Covariance
from .survey import Survey
from .warps import Scale

_MOST_ROWS = 2000
_CLUMP = 25  # neighbours share a patch, and so its cost
_FOLDS = 8
_MOST_STRETCHES = 40


@dataclass(frozen=True, eq=False)
class Holdout:
    """On tracks, `folds` numbers every sample, and a stretch is `stretch` long in plan."""

    rows: np.ndarray
    folds: np.ndarray | None = None
    stretch: float = 0.0

    @classmethod
    def of(cls, survey: Survey) -> Holdout:
        places = survey.places
        if len(places) < 100:
            return cls(np.arange(len(places)))
        tree, centres = survey.tree, survey.spread_rows(_MOST_ROWS // _CLUMP)
        if spacing := _track_spacing(tree, places[centres]):
            return cls._of_tracks(survey, spacing)
        if len(places) <= _MOST_ROWS:
            return cls(np.arange(len(places)))
        return cls(np.unique(tree.query(places[centres], _CLUMP)[1]))

    @classmethod
    def _of_tracks(cls, survey: Survey, spacing: float) -> Holdout:
        """Squares in plan as wide as the tracks are apart, so that drillholes go whole."""
        space = survey.places if survey.coding.isotropic else survey.places[:, :2]
        if np.ptp(space, axis=0).max() < 2 * spacing:
            space = survey.places
        cells = np.floor((space - space.min(axis=0)) / spacing + 0.3183).astype(np.int64)
        numbers = np.ravel_multi_index(tuple(cells.T), tuple(cells.max(axis=0) + 1))
        stretches = np.unique(numbers, return_inverse=True)[1]
        # Cells that touch get different folds, or their stretches would join.
        folds = cells @ np.array([1, 3, 5])[: cells.shape[1]] % _FOLDS
        if np.bincount(folds).max() > len(folds) / 2:
            return cls(np.unique(survey.spread_rows(min(len(folds), _MOST_ROWS))))
        chosen = stretches[survey.spread_rows(_MOST_STRETCHES)]
        order = np.lexsort((*survey.places.T, stretches))
        rows = order[np.isin(stretches[order], chosen)]
        rows = np.sort(rows[:: -(-len(rows) // _MOST_ROWS)])
        return cls(rows, folds, spacing * survey.coding.radius)

    def predict(self, survey: Survey, models: Sequence[tuple[Scale, Covariance]]) -> np.ndarray:
        """(2, members, rows): the means and variances of the scores."""
        if self.folds is None:
            return survey.predictor(models).left_out(self.rows)
        result = np.empty((2, len(models), len(self.rows)))
        for k, fold in enumerate(folds := np.unique(self.folds[self.rows])):
            held = self.folds[self.rows] == fold
            others = replace(survey, data=survey.data.subset(self.folds != fold))
            inputs = survey.coded[0][self.rows[held]]
            with stage(k / len(folds), (k + 1) / len(folds)):
                result[..., held] = others.predictor(models).at(inputs, blend=False)
        return result


def _track_spacing(tree: cKDTree, centres: np.ndarray) -> float:
    """The distance between tracks, or 0 if the samples do not lie along any.

    Along a line, twice as many neighbours reach twice as far, and in a plane only 1.4 times. The
    next track lies where that changes.
    """
    ranks = 1 + 2 ** np.arange(1, min(int(np.log2(tree.n - 1)), 13) + 1)
    reach = np.median(tree.query(centres, ranks)[0], axis=0)
    linear = reach[1:] > 1.75 * reach[:-1]
    if reach[0] == 0 or not linear[:2].all():
        return 0.0
    if linear.all():
        return 0.0  # one transect, along which the map will be read
    return float(reach[np.argmin(linear)])
