"""Several variables at points, and their linear model of coregionalization."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Callable

import numpy as np
from rasterio.crs import CRS
from scipy.spatial import cKDTree

from ...core.messages import InputError, stage
from ...core.methods.coregionalization import chosen_coregionalization
from ...core.models import Coregionalization, Model
from ...core.multivariate.joint import MAX_VARIABLES
from ...core.samples import Samples
from ...core.variograms import fit_model
from ..arguments import ModelOptions, SentLayer
from .ledger import Ledger
from .models import given_coregionalization
from .samples import read_samples
from .survey import Survey

# Of the survey's size: what a change of CRS or of file format can put between two layers' points.
_SAME_PLACE = 1e-6


def read_secondary_fields(
    layer: SentLayer | None, samples: SentLayer, data: Survey
) -> list[Survey]:
    """Those of `parts.secondary.fields()`, cleaned by the rules of the primary `samples`."""
    if layer is None:
        return []
    columns = layer.columns["secondary_fields"]
    if not columns:
        raise InputError(
            "Choose the fields of “{layer}” to use (SECONDARY_FIELDS).", layer=layer.layer
        )
    check_count(len(columns) + 1)
    heights = {"z_field": layer.columns["secondary_z_field"]} if data.dimensions > 2 else {}
    rules = replace(samples, unit=None, negative_limits=False)  # those describe the primary
    own = replace(layer, columns=heights).cleaned_as(rules)
    surveys = [_aligned(read_samples(own, like=data, field=c), data) for c in columns]
    for survey in surveys:
        if np.array_equal(survey.samples.values, data.samples.values):
            raise InputError(
                "The secondary field “{field}” is the primary one again. Choose another.",
                field=survey.field,
            )
    return surveys


def unnamed(count: int) -> list[str]:
    """Names for variables without fields. They go into files, and so are not translated."""
    return [f"Z{number + 1}" for number in range(count)]


def check_count(variables: int) -> None:
    if variables > MAX_VARIABLES:
        raise InputError(
            "There are {count} variables, and the limit is {limit}. Choose fewer fields.",
            count=variables,
            limit=MAX_VARIABLES,
        )


def _aligned(survey: Survey, data: Survey) -> Survey:
    """Each primary sample draws the secondary one that all but coincides with it to its place."""
    primary, points = data.samples.coordinates, survey.samples.coordinates.copy()
    reach = _SAME_PLACE * float(np.linalg.norm(np.ptp(primary, axis=0)))
    distances, nearest = cKDTree(points).query(primary, distance_upper_bound=reach)
    close = np.flatnonzero(np.isfinite(distances))
    points[nearest[close]] = primary[close]
    return replace(survey, samples=Samples(points, survey.samples.values, survey.samples.weights))


def fit_each(variables: Sequence[Samples], **options: Any) -> list[Model]:
    models = []
    for index, samples in enumerate(variables):
        with stage(index / len(variables), (index + 1) / len(variables)):
            models.append(fit_model(samples, **options))
    return models


def read_coregionalization(
    model: ModelOptions,
    names: Sequence[str],
    crs: CRS | None,
    outputs: Ledger,
    fit: Callable[[], Coregionalization] | None,
    transform: str = "none",
) -> Coregionalization:
    """The given model, or else the result of `fit()`. It is logged, tagged and saved."""
    used = chosen_coregionalization(given_coregionalization(model, crs, transform), names, fit)
    outputs.save_model(used, crs, transform)
    return used
