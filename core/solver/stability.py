"""A nugget for models so smooth that their kriging systems are nearly singular."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..messages import warn
from ..models import Model, Structure
from ..models.coregionalization import Coregionalization, JointModel
from ..search import Neighbourhood
from ..search.samples import SampleSearch
from .weights import solve, weighted_sums

NUGGET_SHARES = (1e-4, 1e-3, 1e-2, 1e-1)
JOINT_NUGGET_SHARE = 1e-3
MOST_TRIALS = 2000
# A smaller smooth share leaves a part as rough as the least nugget would be.
_NEARLY_ALL = 1 - NUGGET_SHARES[0] / 2


def _is_smooth(structure: Structure) -> bool:
    limit = {"sta": 1.95, "mat": 3.0}.get(structure.shape, np.inf)
    return structure.shape in ("gau", "hol") or (structure.exponent or 0.0) > limit


def stabilised(
    models: Sequence[Model],
    coordinates: np.ndarray | None = None,
    values: Sequence[np.ndarray] | np.ndarray = (),
) -> list[Model]:
    """The models, with a warning and a nugget for each that has neither one nor a rough part.

    Given the values that each model describes, the nugget is the smallest that cross-validates
    nearly as well as any: noisy data need more than numerical safety to stay within bounds.
    """
    stable, largest = list(models), 0.0
    for index, model in enumerate(models):
        smooth = sum(structure.sill for structure in model.continuous if _is_smooth(structure))
        if smooth > _NEARLY_ALL * model.sill:
            trials = [
                model.with_nugget(s * model.sill).with_sill(model.sill) for s in NUGGET_SHARES
            ]
            chosen = 0 if coordinates is None else _best(trials, coordinates, values[index])
            stable[index], largest = trials[chosen], max(largest, NUGGET_SHARES[chosen])
    if largest:
        _warn_of_nugget(largest)
    return stable


def stable_joint(model: JointModel) -> JointModel:
    """With a warning and a small nugget if some variable has neither one nor a rough part."""
    if not isinstance(model, Coregionalization):
        return model
    variances = model.sill.diagonal()
    smooth = model.sills[[_is_smooth(each) for each in model.basis]].sum(axis=0).diagonal()
    if not (smooth > _NEARLY_ALL * variances).any():
        return model
    _warn_of_nugget(JOINT_NUGGET_SHARE)
    sills = [JOINT_NUGGET_SHARE * np.diag(variances), *(1 - JOINT_NUGGET_SHARE) * model.sills]
    return Coregionalization((Structure("nug", 1.0), *model.basis), sills, model.names)


def _warn_of_nugget(share: float) -> None:
    warn(
        "So smooth a model is unstable without a nugget, so {percent:g}% of its sill was made "
        "one. Give the model a nugget to choose your own.",
        percent=100 * share,
    )


def _best(trials: list[Model], coordinates: np.ndarray, values: np.ndarray) -> int:
    search = SampleSearch(coordinates, Neighbourhood(), trials[:1])
    rows = search.rows[:: 1 + len(coordinates) // MOST_TRIALS]
    neighbours = search.around(coordinates[rows], leave_out=rows)
    errors = []
    for model in trials:
        weights = solve(neighbours, model, ordinary_from=1).weights
        estimates = weighted_sums(weights, neighbours.ids, values)[: len(rows)]
        errors.append(np.linalg.norm(estimates - values[rows]))
    return int(np.argmax(np.array(errors) <= 1.05 * min(errors)))
