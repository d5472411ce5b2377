"""The model of block averages, from that of the samples."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import numpy as np

from ...core.messages import InputError, note, stage, tr, warn
from ...core.models import Coregionalization, Model, SavedModel
from ...core.models.joint_text import format_coregionalization, parse_coregionalization
from ...core.upscaling import block_variogram, upscale
from ...core.upscaling.integration import Upscalable, terms_of
from ...core.variograms import fit_model
from .. import inputs
from ..arguments import ModelOptions, SentLayer
from ..inputs.cells import round_up
from ..inputs.models import read_model_file, transform_name
from ..inputs.numbers import parse_number
from ..inputs.variables import unnamed
from ..outputs import Outputs, job
from ..report import Report, Table
from ..report.upscaling import axes_of, plot_curves

# Of the blocks' variance: beyond this, a model is no fair stand-in for the integrals.
_POOR_FIT = 0.05


@job
def run(
    outputs: Outputs,
    model: ModelOptions,
    block_size: str | None,
    method: str,
    sample_size: str | None,
    samples: SentLayer | None,
) -> dict[str, object]:
    data = None if samples is None else inputs.read_samples(samples)
    with stage(0, 0.3):
        points, unit, transform = _read_model(model, data)
    block, sample = _read_sizes(block_size, sample_size, points, data)
    with stage(0.3, 1):
        used = upscale(points, block, sample, laws=method == "scaling laws")
    note("Model of the blocks: {model}", model=_text(used, 4))
    if transform != "none":
        warn(
            "The model is under the transform “{transform}”. The result describes averages of the "
            "transformed values, which are not the transforms of averages.",
            transform=transform_name(transform),
        )
    if outputs.wants("OUTPUT_MODEL"):
        saved = SavedModel(used, unit, transform).to_json()
        Path(outputs.path("OUTPUT_MODEL")).write_text(saved, "utf-8")

    axes = axes_of(points, block)
    laws = used if method == "scaling laws" else upscale(points, block, sample, laws=True)
    curves = {
        "samples": [points.variogram(axis.lags) for axis in axes],
        "direct": [block_variogram(points, block, axis.lags, sample) for axis in axes],
        "scaling_laws": [laws.variogram(axis.lags) for axis in axes],
        **({} if used is laws else {"fitted": [used.variogram(axis.lags) for axis in axes]}),
    }
    before, after = np.atleast_2d(points.sill), np.atleast_2d(used.sill)
    stacked = {key: np.reshape(each, (len(axes), -1, *after.shape)) for key, each in curves.items()}
    names = [data.field if data else ""]
    if isinstance(points, Coregionalization):
        names = list(points.names) or unnamed(len(points))
    outputs.report.verdict(tr("Model of the blocks: {model}", model=_text(used, 4)))
    plot_curves(outputs.report, axes, stacked, names, unit)
    _compare(outputs.report, stacked, before.diagonal(), after.diagonal(), names)
    ratio = after[0, 0] / (before[0, 0] or np.nan)
    return {"MODEL_TEXT": _text(used, 17), "VARIANCE": after[0, 0], "VARIANCE_RATIO": ratio}


def _text(model: Upscalable, digits: int) -> str:
    return (
        model.text(digits) if isinstance(model, Model) else format_coregionalization(model, digits)
    )


def _read_model(model: ModelOptions, data: inputs.Survey | None) -> tuple[Upscalable, str, str]:
    """With its unit of length and its transform."""
    crs, path = data.crs if data else None, model.model_file
    saved = read_model_file(path) if path else None
    unit, transform = (saved.unit, saved.transform) if saved else (inputs.length_unit(crs), "none")
    given = inputs.given_model(model, crs, transform)
    if isinstance(given, str):
        given = parse_coregionalization(given) if "|" in given else Model.parse(given)
    elif given is None and data is not None:
        given = fit_model(data.samples)
        note("Fitted model: {model}", model=given.text())
    elif given is None:
        raise InputError("Give a model (MODEL or MODEL_FILE), or samples to fit one to.")
    if not isinstance(given, (Model, Coregionalization)):
        raise InputError(
            "The file {path} holds a model of indicators, and the average of an indicator is no "
            "indicator. Choose a model that “Variogram” saved.",
            path=path,
        )
    return given, unit, transform


def _read_sizes(
    block_size: str | None, sample_size: str | None, model: Upscalable, data: inputs.Survey | None
) -> tuple[list[float], list[float]]:
    structures = [each for each in terms_of(model)[0] if each.shape != "nug"]
    block, sample = _sides(block_size, "BLOCK_SIZE"), _sides(sample_size, "SAMPLE_SIZE")
    is_deep = any(len(each.ranges) == 3 or each.dip or each.rake for each in structures)
    dimensions = 3 if is_deep or (data and data.samples.dimensions == 3) else 2
    if max(len(block), len(sample)) > 1:
        dimensions = max(len(block), len(sample))
    if not block:
        ranges = np.max([each.axes for each in structures] or [(1, 1, 1)], axis=0)
        block = [round_up(length / 5) for length in ranges[[1, 1, 2]][:dimensions]]
    block, sample = (sides * dimensions if len(sides) == 1 else sides for sides in (block, sample))
    note(
        "Blocks of {size}, in {dimensions}-D.",
        size=" × ".join(f"{side:g}" for side in block),
        dimensions=len(block),
    )
    return block, sample


def _sides(text: str | None, parameter: str) -> list[float]:
    entries = [entry for entry in re.split(r"[\sx×X;*]+|,(?=\s)", text or "") if entry]
    if len(entries) == 1 and (entries[0].count(",") > 1 or "." in entries[0]):
        entries = entries[0].split(",")
    # A comma in a number could as well part two sides.
    sides = [None if "," in entry else parse_number(entry, ".") for entry in entries]
    numbers = [side for side in sides if side is not None and 0 <= side < np.inf]
    if len(numbers) < len(sides) or len(numbers) > 3:
        raise InputError(
            "{parameter} needs one to three lengths with spaces and decimal points, such as "
            "20 20 2.5, but is “{text}”.",
            parameter=parameter,
            text=str(text)[:40],
        )
    return numbers


def _compare(
    report: Report,
    curves: dict[str, np.ndarray],
    before: np.ndarray,
    after: np.ndarray,
    names: list[str],
) -> None:
    """The variances, and how far each model strays from the integrals."""
    scale = np.where(after > 0, after, np.nan)
    strays = {
        key: np.abs(curve - curves["direct"]).max(axis=(0, 1)).diagonal() / scale
        for key, curve in curves.items()
    }
    columns: dict[str, Any] = {
        **({tr("Variable"): names} if len(names) > 1 else {}),
        tr("Variance of samples"): before,
        tr("Variance of blocks"): after,
        tr("Worst error of the scaling laws (%)"): (100 * strays["scaling_laws"]).round(1),
    }
    if "fitted" in strays:
        columns[tr("Worst error of the fitted model (%)")] = (100 * strays["fitted"]).round(1)
        if np.nanmax(strays["fitted"]) > _POOR_FIT:
            warn(
                "The saved model strays from the exact variogram by up to {percent:.0f}% of its "
                "sill. See the report's plot.",
                percent=100 * float(np.nanmax(strays["fitted"])),
            )
    report.table(Table.of_columns(columns))
    report.text(tr("Errors are percentages of the variance of blocks."))
