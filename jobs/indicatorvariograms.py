"""The indicator variograms of a point layer, and their models."""

from __future__ import annotations

from typing import Any

from ..core.messages import InputError, stage, tr
from . import inputs
from .outputs import Outputs, job
from .variography import plan_sweeps, report_indicator_variograms
from .variography.sweeps import note_sweeps


@job
def run(
    outputs: Outputs,
    samples: dict[str, Any],
    thresholds: str | None,
    cutoff: float | None,
    fit: str,
    lags: dict[str, Any],
    model: dict[str, Any],
    target_crs: str | None,
) -> dict[str, Any]:
    data = inputs.read_samples(samples, {"target_crs": target_crs})
    outputs.report.about(data)
    limits = inputs.read_indicator_thresholds(model, thresholds, cutoff, data)
    low, high = float(data.samples.values.min()), float(data.samples.values.max())
    if not ((limits >= low) & (limits < high)).any():
        raise InputError(
            "No threshold splits the values of “{field}”, which run from {low:g} to {high:g}. "
            "Choose thresholds in that range, or leave them empty.",
            field=data.field,
            low=low,
            high=high,
        )
    with stage(0, 0.7):
        used = inputs.read_indicator_model(model, limits, data, outputs)
    sweeps = plan_sweeps(
        data.samples.coordinates, used.median().models[0], lags, data.column("string_field")
    )
    note_sweeps(sweeps)
    report_indicator_variograms(outputs.report, data, used, sweeps)
    if not any(model.values()):
        outputs.report.text(
            tr(
                "Each model starts from what the normal scores imply for its threshold, and "
                "departs from that as far as its own indicator gives reason to. The models "
                "change gradually from threshold to threshold, which keeps the kriged "
                "probabilities in order. They do not depend on the lags."
            )
        )
    return {"MODEL_TEXT": str(used)}
