"""Multi-Gaussian kriging of a point layer."""

from __future__ import annotations

from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy.special import ndtr

from ..core.distributions import Histogram
from ..core.kriging import Targets
from ..core.kriging.multigaussian import MultiGaussianKriging
from ..core.messages import stage
from . import inputs
from .estimation.scores_model import read_scores_model
from .outputs import Outputs, job, write_distributions
from .variography import report_variogram

# Thresholds cost no kriging here, so they can be close enough to keep each distribution's shape.
THRESHOLD_SCORES = np.linspace(-3, 3, 25)


@job
def run(
    outputs: Outputs,
    samples: dict[str, Any],
    cutoff: float | None,
    kriging_type: str,
    thresholds: str | None,
    model: dict[str, Any],
    grid: dict[str, Any],
    search: dict[str, Any],
    tails: dict[str, Any],
    targets: dict[str, Any] | None,
) -> None:
    data = inputs.read_samples(samples, grid)
    neighbourhood = inputs.read_search(search, data)
    points = inputs.read_points(targets, data)
    histogram = inputs.read_histogram(tails, data)
    if thresholds is None:
        limits = inputs.check_thresholds(_close_thresholds(histogram, data, cutoff), data, cutoff)
    else:
        limits = inputs.read_thresholds(thresholds, data, cutoff, histogram)
    site = inputs.read_grid(grid, data, outputs, bands=len(limits))
    with stage(0, 0.3):
        scores, used = read_scores_model(model, data, histogram, outputs)
    kriging = MultiGaussianKriging(
        data.declustered, used, histogram, neighbourhood, ordinary=kriging_type == "ordinary"
    )

    def estimate(places: Targets) -> SimpleNamespace:
        local = kriging.at(places)
        cdf = np.array([1 - local.exceedance(limit) for limit in limits])
        return SimpleNamespace(cdf=cdf, mean=local.mean, exceedance=local.exceedance)

    with stage(0.3, 1):
        write_distributions(outputs, estimate, data, site, limits, histogram, cutoff, points)
    report_variogram(outputs.report, data, scores, used, "normal score")


def _close_thresholds(
    histogram: Histogram, data: inputs.Survey, cutoff: float | None
) -> np.ndarray:
    values, chosen = data.samples.values, histogram.quantile(ndtr(THRESHOLD_SCORES))
    inside = chosen[(chosen >= values.min()) & (chosen < values.max())]
    asked = [] if cutoff is None else [cutoff]
    return np.unique([*(inside if len(inside) else [values.min()]), *asked])
