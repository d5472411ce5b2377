"""Scores one or several methods on the same hidden samples."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...core.messages import InputError, note, stage, tr, warn
from ...core.methods.kriging import KINDS, FittedKriging
from ...core.methods.protocol import Fitted
from ...core.methods.validation import Validation, validate
from ...core.validation import Scores
from .. import inputs
from ..arguments import GridOptions, MethodOptions, SentLayer
from ..inputs.boundaries import Boundaries, read_boundaries
from ..inputs.covariate_fields import field_covariates
from ..inputs.directions import estimates_on_sphere
from ..inputs.evidence import Evidence
from ..inputs.folds import SchemeOptions, Split, read_split
from ..inputs.methods import METHODS
from ..names import correction_names, method_names
from ..outputs import Outputs, job, styles
from ..report.validation import Contender, report_ranking
from .shared.boundaries import tell_whether_they_helped

_CORRECTABLE = (*KINDS, "lognormal")


@job
def run(
    outputs: Outputs,
    samples: SentLayer,
    method: list[str],
    string_correction: list[str],
    folding: SchemeOptions,
    options: MethodOptions,
) -> dict[str, object]:
    keys, corrections = list(dict.fromkeys(method)), list(dict.fromkeys(string_correction))
    _check_choice(keys, corrections, options, outputs)
    spherical = estimates_on_sphere(options) and set(corrections) <= {"none"}
    evidence = Evidence.read(keys, samples, options, GridOptions(spherical=spherical), False)
    survey, split = evidence.survey, read_split(folding, evidence)
    held_out = replace(split.tested.data, covariates=field_covariates(split.tested, survey))
    folds = split.folds if split.tested is survey else held_out
    cutoffs = np.unique(np.quantile(survey.samples.values, [0.25, 0.5, 0.75])).tolist()
    cutoffs = cutoffs if options.cutoff is None else [options.cutoff]
    # A given correlation takes the covariates' moments from the map, so it needs one here too.
    grid = None
    if options.correlation is not None:
        grid = inputs.read_grid(GridOptions(), survey, outputs).grid

    boundaries = read_boundaries(options.boundaries, survey.crs, survey.samples.coordinates)

    def fit(key: str, correction: str, within: Boundaries) -> Fitted:
        method = evidence.method(key, grid, string_correction=correction)
        return within.around(method).fit(evidence.data(key))

    results, fits = {}, {}
    for index, key in enumerate(keys):
        note("Scoring: {method}.", method=method_names()[key])
        with stage(index / len(keys), (index + 0.5) / len(keys)):
            fitted = fit(key, "none", boundaries)
        outputs.save_fit(fitted, survey.crs)
        with stage((index + 0.5) / len(keys), (index + 1) / len(keys)):
            for contender, correction in _contenders(key, corrections):
                variant, fits[contender] = fitted, partial(fit, key, correction)
                if isinstance(fitted, FittedKriging):
                    variant = replace(fitted, method=replace(fitted.method, correction=correction))
                elif correction != "none":
                    variant = fit(key, correction, boundaries)
                results[contender] = validate(variant, folds, cutoffs)

    scored = _scored_by_all(list(results.values()))
    order = sorted(results, key=lambda each: results[each].subset(scored).crps)
    ranked = {each: results[each].subset(scored) for each in order}
    _write_residuals(outputs, survey, split, order[0].name, results[order[0]].scores)
    outputs.report.about(survey)
    report_ranking(outputs.report, ranked, cutoffs, survey.field)
    tell_whether_they_helped(
        outputs.report,
        boundaries,
        results[order[0]],
        lambda within: validate(fits[order[0]](within), folds, cutoffs),
    )
    best = ranked[order[0]]
    return {
        "RMSE": best.rmse,
        "BIAS": best.bias,
        "COVERAGE": best.coverage,
        "CRPS": best.crps,
        "SKILL": best.skill,
        "BRIER": float(best.scores.brier.mean()),
        "BEST_METHOD": order[0].key,
    }


def _contenders(key: str, corrections: Sequence[str]) -> Iterator[tuple[Contender, str]]:
    """Each kind of kriging once for every string correction."""
    name = method_names()[key]
    for correction in corrections if corrections and key in _CORRECTABLE else ["none"]:
        contender = Contender(key, name)
        if correction != "none":
            label = correction_names()[correction]
            contender = Contender(f"{key} ({correction})", f"{name} ({label})")
        yield contender, correction


def _check_choice(
    keys: Sequence[str], corrections: Sequence[str], options: MethodOptions, outputs: Outputs
) -> None:
    if not keys:
        raise InputError("Tick at least one method.")
    correctable = not set(keys).isdisjoint(_CORRECTABLE)
    if not correctable and (options.max_per_string or set(corrections) - {"none"}):
        raise InputError(
            "String corrections and the limit per string apply to kriging. Tick ordinary or "
            "simple kriging too, or leave them out."
        )
    transforms = {METHODS[key].transform for key in keys}
    if options.model.given and len(transforms - {"automatic"}) != 1:
        raise InputError(
            "One model cannot serve these methods, which work on different transforms of the "
            "values. Leave the model empty to fit one for each, or score them one at a time."
        )
    if outputs.wants("OUTPUT_MODEL") and (len(keys) > 1 or (correctable and len(corrections) > 1)):
        raise InputError("Each method has its own model. To save one, tick only its method.")


def _scored_by_all(results: list[Validation]) -> np.ndarray:
    scored = np.isfinite([each.scores.estimate for each in results]).all(axis=0)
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


def _write_residuals(
    outputs: Outputs, survey: inputs.Survey, split: Split, method: str, scores: Scores
) -> None:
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
    name = tr("{field}: residuals ({method})", field=survey.field, method=method)
    points: np.ndarray | None = split.tested.samples.coordinates
    if split.tested is survey:
        columns, points = {key: survey.per_row(each) for key, each in columns.items()}, None
    outputs.features("OUTPUT", name, columns, "residual", styles.DIFFERENCE, points, survey.crs)
