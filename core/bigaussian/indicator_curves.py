"""The direct and cross indicator variograms that each kind of model implies."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Union

import numpy as np

from ..messages import tr
from ..models import IndicatorModel, JointIndicatorModel, LatentModel, Model
from . import indicator_sill, indicator_variogram

ThresholdModel = Union[IndicatorModel, LatentModel, JointIndicatorModel]


@dataclass(frozen=True, eq=False)
class Curve:
    """Of thresholds `first` <= `second`, with a unit sill."""

    model: ThresholdModel
    first: int
    second: int

    def variogram(self, lags: np.ndarray) -> np.ndarray:
        """NaN where the model says nothing of this pair."""
        model, a, b = self.model, self.first, self.second
        nothing = np.full(lags.shape[:-1], np.nan)
        if not (model.varies[a] and model.varies[b]):
            return nothing
        if isinstance(model, IndicatorModel):
            return model.models[a].with_sill(1).variogram(lags) if a == b else nothing
        if isinstance(model, JointIndicatorModel):
            system, own = model.place_of(a)
            if b not in model.members[system]:
                return nothing
            if model.linear:
                pair = model.linear[system].subset([own, model.members[system].index(b)])
                return np.asarray(pair.variogram(lags)[..., 0, 1] / (pair.sill[0, 1] or np.nan))
        rho = (model.models[a].covariance(lags) + model.models[b].covariance(lags)) / 2
        shares = model.proportions[[a, b]]
        return np.asarray(indicator_variogram(rho.clip(-1, 1), *shares) / indicator_sill(*shares))


def middle_model(model: ThresholdModel) -> Model:
    """That of the threshold nearest the median, whose axes a plot follows."""
    return model.models[int(np.abs(model.proportions - 0.5).argmin())]


def is_gaussian(model: ThresholdModel) -> bool:
    return isinstance(model, LatentModel) or bool(getattr(model, "gaussian", ()))


def model_name(model: ThresholdModel) -> str:
    if isinstance(model, IndicatorModel):
        return tr("Direct")
    if isinstance(model, LatentModel):
        return tr("Latent Gaussian")
    if model.gaussian:
        return tr("Bi-Gaussian")
    return {
        "adjacent": tr("Adjacent LMCs"),
        "full": tr("Full LMC"),
        "probability": tr("LMCs with the ranks"),
    }[model.scheme]
