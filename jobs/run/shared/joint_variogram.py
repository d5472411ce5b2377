"""The variogram job for several variables: their cross variograms and coregionalization."""

from __future__ import annotations

from ....core.messages import stage, tr
from ....core.methods.variogram import transformed
from ....core.models import Coregionalization
from ....core.models.joint_text import format_coregionalization
from ....core.multivariate.inference import fit_scores_coregionalization, measured_correlations
from ....core.secondary.heterotopic import pool
from ....core.variograms.joint_likelihood import fit_by_likelihood
from ... import inputs
from ...arguments import LagOptions, ModelOptions
from ...inputs.sweeps import note_sweeps, plan_sweeps
from ...inputs.variables import fit_each, read_coregionalization
from ...outputs import Outputs
from ...report.variograms.cross import report_coregionalization


def model_jointly(
    outputs: Outputs,
    surveys: list[inputs.Survey],
    transform: str,
    lags: LagOptions,
    anisotropy: bool,
    model: ModelOptions,
) -> str:
    """Gives the model as text. It is the one that cokriging, or simulation, would fit."""
    data, names = surveys[0], [survey.field for survey in surveys]
    variables = [transformed(survey.data, transform) for survey in surveys]
    places, values = pool(variables)

    def fit() -> Coregionalization:
        are_scores = transform == "normal score"
        with stage(0, 0.5):
            own = fit_each(variables, sill=1.0 if are_scores else None, anisotropy=anisotropy)
        if not are_scores:
            return fit_by_likelihood(places, values, names, own)
        scores = [v.with_weights(s.declustered.weights) for v, s in zip(variables, surveys)]
        with stage(0.5, 0.5):
            target = measured_correlations(scores, own, names)
        return fit_scores_coregionalization(scores, own, target, names)

    with stage(0, 0.8):
        used = read_coregionalization(model, names, data.crs, outputs, fit, transform)
    sweeps = plan_sweeps(variables[0].coordinates, used.direct(0), lags)
    note_sweeps(sweeps)
    report_coregionalization(outputs.report, data, places, values, used, sweeps, transform)
    if transform != "normal score" and not model.given:
        outputs.report.text(
            tr(
                "The sills are those under which all the samples together are most likely, so "
                "the lines need not pass through the marks."
            )
        )
    return format_coregionalization(used)
