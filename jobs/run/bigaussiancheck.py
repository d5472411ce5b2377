"""Indicator variograms of a point layer against those of a Gaussian field, or the latter alone."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...core.bigaussian.bootstrap import SpatialBootstrap
from ...core.bigaussian.check import BigaussianCheck, check_bigaussian, splitting
from ...core.distributions import Histogram, rank_scores
from ...core.messages import InputError, note, stage, tr, warn
from ...core.methods.thresholds import logged
from ...core.models import Model
from ...core.samples import Samples
from ...core.variograms import fit_model
from .. import inputs
from ..arguments import GridOptions, LagOptions, ModelOptions, SentLayer
from ..inputs.bigaus_file import Parameters, read_parameter_file
from ..inputs.bigaus_sweeps import file_sweeps, model_sweeps
from ..inputs.sweeps import note_sweeps, plan_sweeps
from ..outputs import Outputs, job
from ..report.bigaussian import verdict
from ..report.bigaussian.curves import (
    Curves,
    gslib_text,
    observed_curves,
    table_of,
    theoretical_curves,
)
from ..report.bigaussian.plot import MOST_SHOWN, draw_matrix
from ..report.variograms.direct import FEW_PAIRS, distance_label

_SHARES = np.array([0.1, 0.25, 0.5, 0.75, 0.9])
_FEWEST_FIELDS = 19


@job
def run(
    outputs: Outputs,
    samples: SentLayer | None,
    thresholds: str | None,
    model: ModelOptions,
    standardize: bool,
    bootstrap: int,
    seed: int | None,
    lags: LagOptions,
    parameter_file: str | None,
    target_crs: str | None,
) -> dict[str, object]:
    file, p_value = None, None
    if parameter_file:
        file = _read_file(parameter_file, outputs, bool(thresholds or model.given), lags)
        model, standardize = ModelOptions(str(file.model)), standardize or file.standardised
    if samples is None:
        if not model.given:
            raise InputError(
                "Give samples to check, or for the theoretical curves alone a normal-score model "
                "(MODEL, MODEL_FILE) or a bigaus parameter file."
            )
        used = _unit_sill(inputs.read_model(model, None, outputs, None, "normal score"))
        sweeps = file_sweeps(file, np.empty((0, 3)), lags) if file else model_sweeps(used, lags)
        curves = theoretical_curves(sweeps, used, _shares(file, thresholds))
        names = [f"p = {share:.4g}" for share in curves[0].proportions]
        labels = tr("Indicator variograms of a Gaussian field"), tr("Distance")
        _plot(outputs, curves, names, standardize, *labels)
    else:
        data = inputs.read_samples(samples, GridOptions(target_crs=target_crs))
        outputs.report.about(data)
        limits = _thresholds(data, file, thresholds)
        scores = data.samples.with_values(rank_scores(data.samples.values))
        with stage(0, 0.3):
            fit = partial(fit_model, scores, sill=1.0)
            used = _unit_sill(inputs.read_model(model, data.crs, outputs, fit, "normal score"))
        seed = inputs.read_seed(seed, outputs) if bootstrap else 0
        fields = SpatialBootstrap(data.samples, used, bootstrap, seed)
        points = fields.samples.coordinates
        sweeps = file_sweeps(file, points, lags) if file else plan_sweeps(points, used, lags)
        note_sweeps(sweeps)
        limits, shares = splitting(fields.samples.values, limits)
        if len(limits) == 0:
            raise InputError(
                "No threshold splits the values of “{field}”. Choose thresholds within their "
                "range, or leave them empty.",
                field=data.field,
            )
        with stage(0.35, 0.7):
            curves = observed_curves(sweeps, fields, limits)
        with stage(0.7, 1):
            check = _test(outputs, fields, limits)
        names = [f"≤ {limit:.5g} (p = {share:.2g})" for limit, share in zip(limits, shares)]
        title = tr("{field} against a Gaussian field", field=data.field)
        _plot(outputs, curves, names, standardize, title, distance_label(data))
        _warn_of_misfit(curves)
        if check is not None:
            verdict.report_thresholds(outputs.report, check, fields.samples)
            p_value = check.p_value
    if outputs.wants("OUTPUT_GSLIB"):
        Path(outputs.path("OUTPUT_GSLIB")).write_text(gslib_text(curves, standardize), "ascii")
    return {"P_VALUE": p_value}


def _read_file(path: str, outputs: Outputs, has_rivals: bool, lags: LagOptions) -> Parameters:
    if has_rivals or lags.lag or lags.azimuths or lags.dip or lags.vertical_lag:
        raise InputError(
            "The parameter file sets the model, thresholds, directions and lags. Leave those "
            "parameters empty, or leave out the file."
        )
    parameters = read_parameter_file(Path(path))
    note("The parameter file's model is {model}.", model=parameters.model.text())
    if not outputs.wants("OUTPUT_GSLIB"):
        note("The output file that it names is not written. For that, ask for OUTPUT_GSLIB.")
    return parameters


def _unit_sill(model: Model) -> Model:
    model.require_bounded()
    if abs(model.sill - 1) > 1e-3:
        note("Normal scores have a sill of 1, so that of {sill:g} is rescaled.", sill=model.sill)
    return model.with_sill(1.0)


def _shares(file: Parameters | None, thresholds: str | None) -> np.ndarray:
    if file or thresholds is None:
        return np.array(file.proportions) if file else _SHARES
    shares = np.unique(inputs.parse_shares(thresholds, "THRESHOLDS"))
    if not (shares[0] > 0 and shares[-1] < 1):
        raise InputError(
            "Without samples, THRESHOLDS must be percentiles or probabilities, such as "
            "p10 p50 p90 or 0.1 0.5 0.9."
        )
    return shares


def _thresholds(data: inputs.Survey, file: Parameters | None, text: str | None) -> np.ndarray:
    """Variograms give every sample the same weight, so the percentiles here do too."""
    if text is not None:
        return inputs.read_thresholds(text, data, Histogram.of(data.samples))
    limits = _quantiles(data.samples, np.array(file.proportions) if file else _SHARES)
    return logged(limits, data.data)


def _quantiles(samples: Samples, shares: np.ndarray) -> np.ndarray:
    """Distinct values that split the samples, as near to these shares as their ties allow."""
    values, counts = np.unique(samples.values, return_counts=True)
    below = counts.cumsum()[:-1] / len(samples)
    return np.unique(values[[np.abs(below - share).argmin() for share in shares]])


def _test(outputs: Outputs, fields: SpatialBootstrap, limits: np.ndarray) -> BigaussianCheck | None:
    if len(fields) == 0:
        return None
    if len(limits) < 3:
        # Any one indicator can be matched by some Gaussian field.
        limits = np.union1d(limits, _quantiles(fields.samples, _SHARES[::2]))
    if len(splitting(fields.samples.values, limits)[0]) < 2:
        warn("A field of only two values can always come from a Gaussian one, so none is tested.")
        return None
    check = check_bigaussian(fields, limits)
    if len(fields) < _FEWEST_FIELDS:
        warn(
            "With {count} bootstrap fields P cannot reach 0.05. Use 100 or more.", count=len(fields)
        )
        return check
    conclusion = " ".join([verdict.verdict(check), *verdict.findings(check, fields.samples)])
    outputs.report.verdict(conclusion)
    outputs.results["VERDICT"] = conclusion
    return check


def _warn_of_misfit(curves: Sequence[Curves]) -> None:
    seen = [each.scores for each in curves if each.scores]
    outside = np.concatenate([(s.values < s.lower) | (s.values > s.upper) for s in seen])
    if outside.mean() > 0.4:
        warn(
            "The normal scores' own variogram leaves its envelope at {share:.0%} of the lags, so "
            "the model fits poorly, or there is a trend. The plot then shows that misfit too. The "
            "test is less affected.",
            share=float(outside.mean()),
        )


def _plot(
    outputs: Outputs,
    curves: Sequence[Curves],
    names: list[str],
    standardised: bool,
    title: str,
    distance: str,
) -> None:
    if not outputs.report.wanted:
        return
    caption = tr(
        "Direct variograms lie on the diagonal, and the cross variogram of two thresholds where "
        "their column and row meet. Lines are those of a Gaussian field, and sills are dashed."
    )
    if curves[0].indicators:
        caption += " " + tr(
            "Marks are the samples', hollow below {count} pairs. Bands hold 95% of the bootstrap "
            "fields at each lag, so some marks fall outside by chance.",
            count=FEW_PAIRS,
        )
    if len(names) > MOST_SHOWN:
        note(
            "The plot shows {shown} of the {count} thresholds.", shown=MOST_SHOWN, count=len(names)
        )
    numbers = table_of(curves, standardised) if outputs.wants("OUTPUT_TABLE") else None
    # The steep direction's lags are far shorter than the others', and get a plot of their own.
    reach = max(each.sweep.lags.reach for each in curves)
    for short in (False, True):
        if some := [each for each in curves if (each.sweep.lags.reach < reach / 2) == short]:
            labels: dict[str, Any] = {"title": title, "distance": distance}
            draw = partial(
                draw_matrix, curves=some, names=names, standardised=standardised, **labels
            )
            outputs.report.plot(draw, caption, numbers=numbers)
