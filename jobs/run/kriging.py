"""Kriging of a point layer."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...core.grid import Grid
from ...core.messages import stage, warn
from ...core.methods.kriging import FittedKriging
from ...core.methods.protocol import Fitted
from ...core.sphere import on_sphere
from ...core.validation import Prediction
from .. import inputs
from ..arguments import GridOptions, MethodOptions, SentLayer
from ..outputs import Outputs, job, write_estimates
from ..report.variograms.direct import report_variogram
from ..report.weights import report_weights
from .shared.mapping import Mapping, fit_for_map

_AROUND = 200  # samples, nearest in plan, that give a place its default height


@dataclass(frozen=True)
class WeightsPlace:
    weights_at: SentLayer | None
    weights_z: float | None


@job
def run(
    outputs: Outputs,
    samples: SentLayer,
    method: str,
    weights: WeightsPlace,
    grid: GridOptions,
    targets: SentLayer | None,
    options: MethodOptions,
) -> None:
    if options.mean is not None and method != "simple":
        warn("MEAN plays no part in this method. Choose simple kriging to use it.")
    made = fit_for_map(outputs, method, samples, options, grid, targets)
    fitted, survey = made.fitted, made.survey
    watch = _BackTransform(fitted)
    with stage(0.35, 1):
        predict = watch.at if options.lognormal else fitted.at
        write_estimates(outputs, predict, survey, made.site, made.points)
    watch.warn()
    if not (outputs.report.wanted and isinstance(fitted, FittedKriging)):
        return
    used, data = fitted.method, fitted.data
    plain = replace(used, correction="none", max_per_string=0)
    if on_sphere(data.samples.coordinates):
        if weights.weights_at is not None:
            warn("The weights cannot be drawn on the sphere.")
    elif plain != used or weights.weights_at is not None:
        place = _weights_place(weights, made)
        found = {"kriging": replace(fitted, method=plain).weights_at(place)}
        if plain != used:
            found["corrected"] = fitted.weights_at(place)
        scaling = used.neighbourhood.scaling([fitted.model], len(place))
        report_weights(outputs.report, survey, place, found, scaling)
    shown = used.residuals(data), fitted.model, used.transform, used.drift_terms(data)
    report_variogram(outputs.report, survey, *shown)


@dataclass
class _BackTransform:
    """A lognormal mean is the median times exp(variance / 2), which a wrong model makes huge."""

    fitted: Fitted
    count: int = 0
    means: float = 0.0
    medians: float = 0.0

    def at(self, targets: Grid | np.ndarray) -> Prediction:
        found = self.fitted.at(targets)
        mean = found.mean()
        self.count += int(np.count_nonzero(~np.isnan(mean)))
        self.means += float(np.nansum(mean))
        self.medians += float(np.nansum(found.quantile(0.5)))
        return found

    def warn(self) -> None:
        own = float(self.fitted.data.samples.values.mean())
        if self.means > 2 * max(self.count * own, self.medians):
            warn(
                "The lognormal back-transform has failed: the estimates average {mean:.4g}, and "
                "the samples {own:.4g}. The logarithms are far from normal, or vary too much. "
                "Untick LOGNORMAL, or take the mean of “Multi-Gaussian kriging”.",
                mean=self.means / self.count,
                own=own,
            )


def _weights_place(weights: WeightsPlace, made: Mapping) -> np.ndarray:
    """By default the grid's middle."""
    layer, samples, height = weights.weights_at, made.survey.samples.coordinates, weights.weights_z
    place = np.reshape(made.site.grid.bounds, (2, 2)).mean(axis=0)
    if layer is not None:
        given = replace(layer, coordinates=np.array([[*layer.coordinates[0], 0.0]]))
        points = inputs.read_points(given, made.survey)
        place = points.coordinates[0, :2] if points else place
    if made.survey.samples.dimensions == 2:
        return np.asarray(place)
    if height is None:
        around = np.argsort(np.linalg.norm(samples[:, :2] - place, axis=1), kind="stable")
        height = np.median(samples[around[:_AROUND], 2])
    return np.append(place, height)
