"""Scores one or several methods on the same hidden samples."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core.messages import InputError, note, stage, tr, warn
from ..core.validation import Scores
from . import inputs
from .estimation.kriging_plan import rasters_for
from .estimation.strings import string_labels
from .outputs import Outputs, job, styles
from .validation.contenders import chosen_contenders
from .validation.ranking_report import report_ranking
from .validation.schemes import Scheme, read_scheme
from .validation.trial import Contender, Trial


@job
def run(
    outputs: Outputs,
    samples: dict[str, Any],
    method: list[str],
    scheme: str,
    hold_out_input: dict[str, Any] | None,
    folds: int,
    spatial_block_size: float | None,
    seed: int,
    search: dict[str, Any],
    **options: Any,
) -> dict[str, Any]:
    chosen = chosen_contenders(method, options["string_correction"], options["max_per_string"])
    _check_choice(chosen, options["model"], outputs)
    options["drift"] = rasters_for(method, options["drift"])
    options["samples"], rasters = samples, options["drift"] + options["secondary"]
    data = inputs.read_samples(samples, usable=inputs.covered_by(rasters))
    strings = string_labels(data)
    split = read_scheme(
        scheme, data, hold_out_input, samples, folds, spatial_block_size, seed, strings
    )
    trial = Trial(data, inputs.read_search(search, data), outputs, options, strings)
    cutoffs = [options["cutoff"]]
    if options["cutoff"] is None:
        cutoffs = np.unique(np.quantile(data.samples.values, [0.25, 0.5, 0.75])).tolist()

    results = {}
    for index, contender in enumerate(chosen):
        note("Scoring: {method}.", method=contender.name)
        with stage(index / len(chosen), (index + 0.5) / len(chosen)):
            predict = contender.prepare(trial)
        with stage((index + 0.5) / len(chosen), (index + 1) / len(chosen)):
            results[contender] = split.score(predict, cutoffs)

    scored = _scored_by_all(list(results.values()))
    order = sorted(results, key=lambda each: results[each].crps[scored].mean())
    ranked = {each: results[each].subset(scored) for each in order}
    _write_residuals(outputs, split, order[0].name, results[order[0]])
    outputs.report.about(data)
    report_ranking(outputs.report, ranked, cutoffs, data.field)
    best = ranked[order[0]]
    return {
        "RMSE": best.rmse,
        "BIAS": best.bias,
        "COVERAGE": best.coverage(),
        "CRPS": float(best.crps.mean()),
        "BRIER": float(best.brier.mean()),
        "BEST_METHOD": order[0].key,
    }


def _check_choice(chosen: list[Contender], model: dict[str, Any], outputs: Outputs) -> None:
    if not chosen:
        raise InputError("Tick at least one method.")
    if any(model.values()) and len({contender.transform for contender in chosen}) > 1:
        raise InputError(
            "One model cannot serve these methods, which work on different transforms of the "
            "values. Leave the model empty to fit one for each, or score them one at a time."
        )
    if outputs.wants("OUTPUT_MODEL") and len(chosen) > 1:
        raise InputError("Each method has its own model. To save one, tick only its method.")


def _scored_by_all(results: list[Scores]) -> np.ndarray:
    scored = np.isfinite([scores.estimate for scores in results]).all(axis=0)
    if not scored.any():
        raise InputError(
            "No sample could be predicted. Use a larger search radius or fewer neighbours as the "
            "minimum, and check that the rasters cover the samples."
        )
    if not scored.all():
        warn(
            "{count} samples are left out of the scores: a method had too few neighbours or no "
            "covariate there.",
            count=int((~scored).sum()),
        )
    return np.asarray(scored)


def _write_residuals(outputs: Outputs, split: Scheme, method: str, scores: Scores) -> None:
    columns = {
        "measured": scores.truth,
        "estimate": scores.estimate,
        "variance": scores.variance,
        "residual": scores.errors,
        "std_error": scores.standardised,
        "crps": scores.crps,
    }
    if split.folds is not None:
        columns["fold"] = split.folds + 1
    name = tr("{field}: residuals ({method})", field=split.data.field, method=method)
    place: dict[str, Any] = {"points": split.tested.samples.coordinates, "crs": split.data.crs}
    if split.tested is split.data:
        columns, place = {key: split.data.per_row(each) for key, each in columns.items()}, {}
    outputs.features("OUTPUT", name, columns, "residual", styles.DIFFERENCE, **place)
