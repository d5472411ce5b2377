"""The automatic model of “Variogram” or “Indicator variograms”."""

from __future__ import annotations

from ....core.methods.thresholds import check_split
from ....core.methods.variogram import transformed
from ....core.models import IndicatorModel, Model, SavedModel
from ....core.variograms import fit_model
from ... import inputs
from ...arguments import SentLayer, typed
from ...inputs.sweeps import warn_if_structureless
from .subject import read_indicators, read_survey


@typed
def run(
    samples: SentLayer, transform: str, thresholds: str | None, anisotropy: bool
) -> dict[str, object]:
    data = read_survey(samples, transform)
    model: Model | IndicatorModel
    if transform == "indicator":
        method = read_indicators(thresholds, data)
        limits = method.logged_limits(data.data)
        check_split(limits, data.data)
        model = method.model_at(data.data, limits)
    else:
        sill = 1.0 if transform == "normal score" else None
        model = fit_model(transformed(data.data, transform), sill=sill, anisotropy=anisotropy)
        warn_if_structureless(data.samples.coordinates, model)
    return {"saved": SavedModel(model, inputs.length_unit(data.crs), transform).to_json()}
