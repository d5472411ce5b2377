"""The model of a survey's normal scores."""

from __future__ import annotations

from typing import Any

from ...core.distributions import Histogram, normal_scores
from ...core.models import Model
from ...core.samples import Samples
from ...core.variograms import fit_model
from .. import inputs
from ..outputs import Outputs


def read_scores_model(
    model: dict[str, Any], data: inputs.Survey, histogram: Histogram, outputs: Outputs
) -> tuple[Samples, Model]:
    """The normal scores, and their given or fitted model with a sill of 1."""
    scores = data.samples.with_values(normal_scores(data.declustered, histogram))
    used = inputs.read_model(
        model, data.crs, outputs, lambda: fit_model(scores, sill=1.0), "normal score"
    )
    used.require_bounded()
    return scores, used.with_sill(1.0)
