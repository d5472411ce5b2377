"""The automatic model of “Variogram” or “Indicator variograms”."""

from __future__ import annotations

from typing import Any

from ...core.models import IndicatorModel, Model, SavedModel
from ...core.variograms import fit_indicator_model, fit_model
from .. import inputs
from ..variography import transformed
from ..variography.sweeps import warn_if_structureless
from .subject import read_splitting_thresholds, read_survey


def run(
    samples: dict[str, Any], transform: str, thresholds: str | None, anisotropy: bool
) -> dict[str, Any]:
    data = read_survey(samples, transform)
    model: Model | IndicatorModel
    if transform == "indicator":
        model = fit_indicator_model(data.declustered, read_splitting_thresholds(thresholds, data))
    else:
        sill = 1.0 if transform == "normal score" else None
        model = fit_model(transformed(data, transform), sill=sill, anisotropy=anisotropy)
        warn_if_structureless(data.samples.coordinates, model)
    return {"saved": SavedModel(model, inputs.length_unit(data.crs), transform).to_json()}
