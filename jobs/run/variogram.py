"""The variogram of a point layer, and its model."""

from __future__ import annotations

import numpy as np

from ...core.kriging.drift import Drift
from ...core.messages import InputError, stage, tr
from ...core.methods.variogram import transformed
from ...core.models import Model
from ...core.variograms import Estimator, drift_residuals, fit_model
from .. import inputs
from ..arguments import GridOptions, LagOptions, ModelOptions, SentLayer, SentRaster
from ..inputs.crs import SPHERE
from ..inputs.directions import measures_on_sphere
from ..inputs.sweeps import compass, note_sweeps, plan_sweeps, warn_if_structureless
from ..inputs.variables import read_secondary_fields
from ..outputs import Outputs, job
from ..report.variograms.direct import Panel, plot_panels, report_variogram
from .shared.joint_variogram import model_jointly

_TREND_DEGREES = {"none": 0, "linear": 1, "quadratic": 2}


@job
def run(
    outputs: Outputs,
    samples: SentLayer,
    transform: str,
    lags: LagOptions,
    estimator: str,
    trend: str,
    drift: list[SentRaster],
    anisotropy: bool,
    secondary_input: SentLayer | None,
    model: ModelOptions,
    target_crs: str | None,
) -> dict[str, object]:
    place = GridOptions(target_crs=target_crs, spherical=measures_on_sphere(samples, model, lags))
    data = inputs.read_samples(samples, place, usable=inputs.covered_by(drift))
    outputs.report.about(data)
    if secondary_input is not None:
        if estimator != "classical" or trend != "none" or drift or data.columns["string_field"]:
            raise InputError(
                "Cross variograms take the classical estimator, and no trend, drift or strings. "
                "Leave those out, or the secondary fields."
            )
        surveys = [data, *read_secondary_fields(secondary_input, samples, data)]
        return {"MODEL_TEXT": model_jointly(outputs, surveys, transform, lags, anisotropy, model)}
    chosen = transformed(data.data, transform)
    terms = _drift_terms(data, trend, drift)
    if estimator == "pairwise relative" and terms is not None:
        raise InputError("Residuals have no pairwise relative variogram. Choose another estimator.")
    sill = 1.0 if transform == "normal score" and terms is None else None

    def fit() -> Model:
        return fit_model(
            chosen, drift=() if terms is None else terms.T, sill=sill, anisotropy=anisotropy
        )

    with stage(0, 0.5):
        used = inputs.read_model(model, data.crs, outputs, fit, transform)
    sweeps = plan_sweeps(chosen.coordinates, used, lags, data.column("string_field"))
    note_sweeps(sweeps)
    warn_if_structureless(chosen.coordinates, used)
    report = outputs.report
    report_variogram(report, data, chosen, used, transform, terms, sweeps, Estimator(estimator))

    has_compass = data.crs != SPHERE and not sweeps[0].directions[0].is_vertical
    if report.wanted and lags.azimuths is None and has_compass:
        values = chosen.values if terms is None else drift_residuals(chosen.values, terms)
        panel = Panel.of(compass(sweeps[0]), values, used, Estimator(estimator))
        plot_panels(report, data, [panel], tr("Around the compass"))
    if not model.given:
        report.text(
            tr(
                "The model is the one that best predicts each sample from its neighbours "
                "(restricted likelihood). It does not depend on the lags or the estimator, and "
                "need not pass through the marks, least of all where samples are clustered."
            )
        )
    return {"MODEL_TEXT": str(used)}


def _drift_terms(data: inputs.Survey, trend: str, rasters: list[SentRaster]) -> np.ndarray | None:
    if trend == "none" and not rasters:
        return None
    points = data.samples.coordinates
    covariates = [inputs.Covariate(raster, data.crs).on(points) for raster in rasters]
    table = np.reshape(covariates, (len(rasters), len(points))).T
    return Drift(points, _TREND_DEGREES[trend], table).at_samples
