"""The model of a job: typed, read from a file, or fitted."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any, Callable

from rasterio.crs import CRS

from ...core.messages import InputError, note, tr
from ...core.models import Model, SavedModel
from .crs import length_unit, unit_symbol

if TYPE_CHECKING:
    from ..outputs import Outputs

MAX_MODEL_BYTES = 10_000_000


def given_model(model: dict[str, Any], crs: CRS | None, transform: str) -> Any:
    """What `parts.model()` holds: the text, the file's model, or None.

    A file must have been fitted under `transform`, and in the unit of `crs`.
    """
    text, path = model.get("model"), model.get("model_file")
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
    model: dict[str, Any],
    crs: CRS | None,
    outputs: Outputs,
    fit: Callable[[], Model] | None,
    transform: str = "none",
) -> Model:
    """The given model, or else the result of `fit()`. It is logged, tagged and saved."""
    given = given_model(model, crs, transform)
    if given is None and fit is None:
        raise InputError("Without samples no model can be fitted. Give MODEL or MODEL_FILE.")
    used = Model.parse(given) if isinstance(given, str) else given or (fit and fit())
    if not isinstance(used, Model):
        raise InputError(
            "The file {path} holds several models, but this method needs a single variogram.",
            path=model["model_file"],
        )
    if given is None:
        note("Fitted model: {model}", model=used.text())
    outputs.save_model(used, crs, transform)
    return used
