"""The model of a job: typed, read from a file, or fitted."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Callable

import numpy as np
from rasterio.crs import CRS

from ...core.messages import InputError, tr
from ...core.methods.variogram import chosen_model
from ...core.models import CategoryModel, Coregionalization, Model, SavedModel
from ..arguments import ModelOptions
from .crs import length_unit, unit_symbol
from .ledger import Ledger
from .survey import Survey

MAX_MODEL_BYTES = 10_000_000


def given_model(model: ModelOptions, crs: CRS | None, transform: str) -> Any:
    """What `parts.model()` holds: the text, the file's model, or None.

    A file must have been fitted under `transform`, and in the unit of `crs`.
    """
    text, path = model.model, model.model_file
    if text and path:
        raise InputError("Give a model as text (MODEL) or as a file (MODEL_FILE), but not both.")
    if not path:
        return text
    saved = read_model_file(path)
    if saved.transform != transform:
        raise InputError(
            "The model in {path} was fitted under the transform “{found}”, but this method needs "
            "“{needed}”. Fit one under that transform, or leave the model empty.",
            path=path,
            found=transform_name(saved.transform),
            needed=transform_name(transform),
        )
    unit = length_unit(crs)
    if saved.unit and unit and saved.unit != unit:
        raise InputError(
            "The ranges in {path} are in the unit “{found}”, but the work is in “{needed}”. Fit "
            "the model again, or choose an output CRS in its unit.",
            path=path,
            found=unit_symbol(saved.unit),
            needed=unit_symbol(unit),
        )
    return saved.model


def given_variogram(model: ModelOptions, crs: CRS | None, transform: str) -> Model | str | None:
    given = given_model(model, crs, transform)
    if given is None or isinstance(given, (Model, str)):
        return given
    raise InputError(
        "The file {path} holds several models, but this method needs a single variogram.",
        path=model.model_file,
    )


def given_coregionalization(
    model: ModelOptions, crs: CRS | None, transform: str
) -> Coregionalization | str | None:
    given = given_model(model, crs, transform)
    if given is None or isinstance(given, (Coregionalization, str)):
        return given
    raise InputError(
        "The file {path} holds no coregionalization. Save one with “Variogram” and its "
        "secondary fields, or leave the model empty.",
        path=model.model_file,
    )


def given_indicator_model(
    model: ModelOptions, data: Survey, thresholds: np.ndarray | None
) -> SavedModel | str | None:
    """Text, or a file's model of any indicator method or of the normal scores.

    A file that has thresholds must have the typed `thresholds`.
    """
    path = model.model_file
    saved = read_model_file(path) if path else None
    scores = saved and saved.transform == "normal score" and isinstance(saved.model, Model)
    given = given_model(model, data.crs, "normal score" if scores else "indicator")
    if saved is None:
        return model.model
    serves_both = isinstance(given, Model) and not scores
    if not serves_both and isinstance(given, CategoryModel) != bool(data.categories):
        raise InputError(
            "The model in {path} and this run disagree on whether the field holds classes "
            "(CATEGORICAL). Choose another file, or leave the model empty.",
            path=path,
        )
    own = getattr(given, "thresholds", None)
    if own is None or thresholds is None:
        return saved
    if len(own) != len(thresholds) or not np.allclose(own, thresholds, 1e-5, 0):
        raise InputError(
            "The model in {path} was fitted at other thresholds: {thresholds}. Leave THRESHOLDS "
            "empty to use those.",
            path=path,
            thresholds=", ".join(f"{t:.6g}" for t in own),
        )
    return saved


def transform_name(transform: str) -> str:
    """A model file's transform as the dialogs call it."""
    return {
        "none": tr("None"),
        "normal score": tr("Normal score"),
        "logarithm": tr("Logarithm"),
        "indicator": tr("Indicator"),
    }[transform]


def read_model_file(path: str) -> SavedModel:
    if Path(path).stat().st_size > MAX_MODEL_BYTES:
        raise InputError(
            "The model file {path} is larger than the limit of 10 MB. Choose a file that IndiKrig "
            "saved as a model.",
            path=path,
        )
    try:
        return SavedModel.from_json(Path(path).read_text("utf-8-sig", errors="replace"))
    except InputError as error:
        raise InputError(
            "The model file {path} cannot be used. {cause}", path=path, cause=error.message
        ) from error


def read_model(
    model: ModelOptions,
    crs: CRS | None,
    outputs: Ledger,
    fit: Callable[[], Model] | None,
    transform: str = "none",
) -> Model:
    """The given model, or else the result of `fit()`. It is logged, tagged and saved."""
    used = chosen_model(given_variogram(model, crs, transform), fit or _unfittable)
    outputs.save_model(used, crs, transform)
    return used


def _unfittable() -> Model:
    raise InputError("Without samples no model can be fitted. Give MODEL or MODEL_FILE.")
