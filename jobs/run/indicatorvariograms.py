"""The indicator variograms of a point layer, and their models."""

from __future__ import annotations

from dataclasses import replace

from ...core.bigaussian import match_latent_model
from ...core.bigaussian.indicator_curves import ThresholdModel, middle_model
from ...core.kriging.fitting import fit_linear_models
from ...core.messages import stage, tr
from ...core.methods.censoring import within_limits
from ...core.methods.thresholds import check_split
from ...core.samples import Samples
from ...core.variograms import fit_indicator_model
from .. import inputs
from ..arguments import GridOptions, LagOptions, MethodOptions, ModelOptions, SentLayer
from ..inputs.directions import measures_on_sphere
from ..inputs.methods import Request, indicator_method
from ..inputs.sweeps import note_sweeps, plan_sweeps
from ..outputs import Outputs, job
from ..report.variograms.indicator import report_indicator_variograms
from ..report.variograms.misfit import report_misfits

_METHODS = {"direct": "direct", "adjacent": "adjacent", "full": "full", "latent": "ordered"}
_MOST_COMPARED = 12


@job
def run(
    outputs: Outputs,
    samples: SentLayer,
    thresholds: str | None,
    cutoff: float | None,
    fit: str,
    lags: LagOptions,
    model: ModelOptions,
    target_crs: str | None,
) -> dict[str, object]:
    place = GridOptions(target_crs=target_crs, spherical=measures_on_sphere(samples, model, lags))
    data = inputs.read_samples(samples, place)
    data = replace(data, samples=within_limits(data.data).samples)
    outputs.report.about(data)
    options = MethodOptions(model, thresholds=thresholds, cutoff=cutoff, coregionalization="lmc")
    method = indicator_method(_METHODS[fit], Request(options, data))
    limits = method.logged_limits(data.data)
    check_split(limits, data.data)
    with stage(0, 0.7):
        used = method.model_at(data.data, limits)
    outputs.save_model(used, data.crs, "indicator")
    sweeps = plan_sweeps(
        data.samples.coordinates, middle_model(used), lags, data.column("string_field")
    )
    note_sweeps(sweeps)
    matrices = report_indicator_variograms(outputs.report, data, used, sweeps)
    if not model.given:
        outputs.report.text(
            tr(
                "Each model starts from what the normal scores imply for its threshold, and "
                "departs from that as far as its own indicator gives reason to. The models "
                "change gradually from threshold to threshold, which keeps the kriged "
                "probabilities in order. Linear and latent models are built on these. None of "
                "them depends on the lags."
            )
        )
    if fit != "direct" and outputs.wants("OUTPUT_HTML") and 1 < len(limits) <= _MOST_COMPARED:
        with stage(0.7, 1):
            report_misfits(outputs.report, matrices[0], _all_fits(data.declustered, used))
    return {"MODEL_TEXT": str(used)}


def _all_fits(samples: Samples, used: ThresholdModel) -> list[ThresholdModel]:
    """Automatic models of every kind, with the one in use in place of its own kind."""
    with stage(0, 0.4):
        direct = fit_indicator_model(samples, used.thresholds)
    fits: list[ThresholdModel] = [direct]
    for start, scheme in ((0.4, "adjacent"), (0.7, "full")):
        with stage(start, start + 0.3):
            same = _kind(used)[1] == scheme
            fits.append(used if same else fit_linear_models(samples, direct, scheme))
    fits.append(match_latent_model(direct, samples.dimensions))
    return [used if _kind(fit) == _kind(used) else fit for fit in fits]


def _kind(model: ThresholdModel) -> tuple[type, str | None]:
    return type(model), getattr(model, "scheme", None)
