"""The power and number of neighbours that cross-validate best (as in table A.1)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..messages import InputError, progress
from ..models import Model
from ..samples import Samples
from ..search import Neighbourhood
from ..search.neighbourhood import MAX_NEIGHBOURS
from ..search.samples import SampleSearch
from .local_choice import POWERS, closeness

MOST_TRIALS = 10_000


@dataclass(frozen=True, eq=False)
class ValidatedChoices:
    """The root mean square `errors` (POWERS, counts) of leaving one sample out."""

    counts: np.ndarray
    errors: np.ndarray

    @property
    def best(self) -> tuple[float, int]:
        """The power and the count. Of equally good ones, the lowest."""
        row, column = np.argwhere(self.errors <= self.errors.min() * (1 + 1e-12))[0]
        return float(POWERS[row]), int(self.counts[column])


def validate_choices(
    samples: Samples, model: Model, neighbourhood: Neighbourhood = Neighbourhood(anisotropic=False)
) -> ValidatedChoices:
    """Every count that the neighbourhood allows is tried. Of many samples, a part is left out."""
    require_count_limit(neighbourhood, len(samples))
    search = SampleSearch(samples.coordinates, neighbourhood, [model])
    rows = search.rows[:: 1 + len(samples) // MOST_TRIALS]
    near = search.around(samples.coordinates[rows], leave_out=rows)
    fewest = max(neighbourhood.min_count, 1)
    enough = np.flatnonzero(near.counts >= fewest)
    if len(enough) == 0:
        raise InputError(
            "No sample has enough neighbours to be cross-validated. Use a larger search radius, "
            "or fewer neighbours as the minimum."
        )
    rows, ids = rows[enough], near.ids[enough, : near.counts.max()]
    lags = samples.coordinates[ids] - samples.coordinates[rows, None]
    present = np.arange(ids.shape[1]) < near.counts[enough, None]
    ratios = closeness(((lags @ search.scaling.T) ** 2).sum(axis=-1), present)
    differences = samples.values[ids] - samples.values[rows, None]
    errors = np.empty((len(POWERS), ids.shape[1]))
    for index, power in enumerate(POWERS):
        weights = ratios**power
        misses = (weights * differences).cumsum(axis=1) / weights.cumsum(axis=1)
        errors[index] = np.sqrt((misses**2).mean(axis=0))
        progress((index + 1) / len(POWERS))
    return ValidatedChoices(np.arange(fewest, ids.shape[1] + 1), errors[:, fewest - 1 :])


def require_count_limit(neighbourhood: Neighbourhood, samples: int) -> None:
    if neighbourhood.takes_all and samples > MAX_NEIGHBOURS:
        raise InputError(
            "The best number of neighbours is sought among at most {limit}. Set the most "
            "neighbours, for example to 32.",
            limit=MAX_NEIGHBOURS,
        )
