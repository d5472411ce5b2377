"""Which samples cross-validation hides together, and whether that resembles the map."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ...core.messages import InputError, note, warn
from ...core.validation import block_folds, random_folds
from ...core.validation.folds import choose_block_size, group_folds
from ...core.validation.reach import fold_distances, map_distances, map_like_folds
from ..arguments import SentLayer
from .covariate_fields import with_classes
from .evidence import Evidence
from .samples import read_samples
from .survey import Survey

_UNLIKE = 2.0  # the ratio of mean distances from which a scheme says little about the map
_FEWEST_TO_JUDGE = 20


@dataclass(frozen=True)
class SchemeOptions:
    scheme: str
    hold_out_input: SentLayer | None
    folds: int
    spatial_block_size: float | None
    seed: int


@dataclass(frozen=True, eq=False)
class Split:
    """`tested` is the survey itself, or a hold-out layer. Without `folds`, there is one pass."""

    tested: Survey
    folds: np.ndarray | None = None


def read_split(options: SchemeOptions, evidence: Evidence) -> Split:
    survey, hold_out = evidence.survey, options.hold_out_input
    points = survey.samples.coordinates
    cells = map_distances(points)
    if options.scheme != "hold-out":
        if hold_out is not None:
            warn(
                "HOLD_OUT_INPUT plays no part in this scheme. Choose the hold-out scheme to use it."
            )
        folds = _folds(options, points, evidence.strings, cells)
        _compare(fold_distances(points, folds), cells, options.scheme)
        return Split(survey, folds)
    if hold_out is None or not hold_out.columns.get("hold_out_field"):
        raise InputError(
            "The hold-out scheme needs a layer (HOLD_OUT_INPUT) and its field (HOLD_OUT_FIELD)."
        )
    (field,) = hold_out.columns["hold_out_field"]
    layer = with_classes(hold_out.cleaned_as(replace(evidence.layer, unit=survey.unit)), survey)
    tested = read_samples(layer, like=survey, field=field, fewest=1)
    _compare(cKDTree(points).query(tested.samples.coordinates)[0], cells, options.scheme)
    return Split(tested)


def _folds(
    options: SchemeOptions, points: np.ndarray, strings: np.ndarray | None, cells: np.ndarray
) -> np.ndarray | None:
    count, seed = options.folds, options.seed
    if options.scheme == "leave one out":
        return None
    if options.scheme == "k-fold":
        return random_folds(points, count, seed)
    if options.scheme == "strings":
        if strings is None or strings.max() == 0:
            raise InputError(
                "To hide whole drillholes or lines, choose a field that names at least two of "
                "them (STRING_FIELD)."
            )
        return group_folds(strings, min(count, strings.max() + 1), seed)
    if options.scheme == "like the map":
        folds, size = map_like_folds(points, count, seed, cells)
    else:
        size = options.spatial_block_size or choose_block_size(points, count)
        folds = block_folds(points, count, seed, size)
    if size:
        note("The blocks that are hidden together have sides of {size:.4g}.", size=size)
    return folds


def _compare(hidden: np.ndarray, cells: np.ndarray, scheme: str) -> None:
    near, far = float(hidden.mean()), float(cells.mean())
    note(
        "On average a hidden sample lies {hidden:.3g} from the nearest one that predicts it, and a "
        "place on the map {cell:.3g} from the nearest sample.",
        hidden=near,
        cell=far,
    )
    if len(hidden) < _FEWEST_TO_JUDGE or scheme == "like the map":
        return
    if far > _UNLIKE * near:
        warn(
            "These scores flatter the map: its places lie much farther from the samples than the "
            "hidden samples do, as happens with lines and clusters. Choose the scheme “Like the "
            "map” (SCHEME)."
        )
    elif near > _UNLIKE * far:
        note("The hidden samples are the harder to predict, so the map is better than its scores.")
