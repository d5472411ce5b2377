"""Several variables at points, and their linear model of coregionalization."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Callable

import numpy as np
from rasterio.crs import CRS
from scipy.spatial import cKDTree

from ...core.messages import InputError, note, stage, warn
from ...core.models import Coregionalization, Model
from ...core.models.joint_text import format_coregionalization, parse_coregionalization
from ...core.multivariate.joint import MAX_VARIABLES
from ...core.samples import Samples
from ...core.variograms import fit_model
from .. import inputs
from ..outputs import Outputs

# Of the survey's size: what a change of CRS or of file format can put between two layers' points.
_SAME_PLACE = 1e-6


def read_secondary_fields(
    layer: dict[str, Any] | None, samples: dict[str, Any], data: inputs.Survey
) -> list[inputs.Survey]:
    """Those of `parts.secondary.fields()`, cleaned by the rules of the primary `samples`."""
    if layer is None:
        return []
    columns = layer["columns"]["secondary_fields"]
    if not columns:
        raise InputError(
            "Choose the fields of “{layer}” to use (SECONDARY_FIELDS).", layer=layer["layer"]
        )
    check_count(len(columns) + 1)
    own = {**samples, **layer, "columns": {"z_field": layer["columns"]["secondary_z_field"]}}
    if data.samples.dimensions == 2:
        own["columns"] = {}
    surveys = [_aligned(inputs.read_samples(own, like=data, field=c), data) for c in columns]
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


def _aligned(survey: inputs.Survey, data: inputs.Survey) -> inputs.Survey:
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
    model: dict[str, Any],
    names: Sequence[str],
    crs: CRS | None,
    outputs: Outputs,
    fit: Callable[[], Coregionalization] | None,
    transform: str = "none",
) -> Coregionalization:
    """The given model, or else the result of `fit()`. It is logged, tagged and saved."""
    given = inputs.given_model(model, crs, transform)
    if isinstance(given, str):
        used = parse_coregionalization(given, names)
    elif given is not None:
        used = matched(given, names, model["model_file"])
    elif fit is None:
        raise InputError("Without samples no model can be fitted. Give MODEL or MODEL_FILE.")
    else:
        used = fit()
        note(
            "Fitted coregionalization of {names}: {model}",
            names=", ".join(names),
            model=used.text(3),
        )
    if not (used.sill.diagonal() > 0).all():
        raise InputError("Each variable of the coregionalization needs a positive sill.")
    if given is not None and not np.triu(used.sills, 1).any():
        warn("The model's cross sills are all 0, so it takes the variables to be unrelated.")
    outputs.save_model(used, crs, transform)
    outputs.facts["model"] = format_coregionalization(used)
    return used


def matched(model: Any, names: Sequence[str], path: str) -> Coregionalization:
    """A file's model of the named variables, in their order."""
    if not isinstance(model, Coregionalization):
        raise InputError(
            "The file {path} holds no coregionalization. Save one with “Variogram” and its "
            "secondary fields, or leave the model empty.",
            path=path,
        )
    if not names:
        return model
    if len(set(names)) == len(names) and set(names) <= set(model.names):
        return model.subset([model.names.index(name) for name in names])
    described = {"path": path, "found": ", ".join(model.names), "needed": ", ".join(names)}
    if len(model) != len(names):
        raise InputError(
            "The model in {path} describes {found}, but this run has {needed}. Fit one to these "
            "fields, or leave the model empty.",
            **described,
        )
    if model.names and list(model.names) != list(names):
        warn("The model in {path} describes {found}. It is used for {needed}.", **described)
    return Coregionalization(model.basis, model.sills, names)
