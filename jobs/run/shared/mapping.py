"""The steps that every algorithm takes from its parameters to a fitted method on a grid."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from ....core.boundaries.zones import FittedZones
from ....core.distributions import Histogram
from ....core.messages import stage
from ....core.methods.protocol import Fitted, Method
from ....core.methods.thresholds import DistributionMethod
from ... import inputs
from ...arguments import GridOptions, MethodOptions, SearchOptions, SentLayer
from ...inputs.boundaries import Boundaries, read_boundaries
from ...inputs.designs import without_spikes
from ...inputs.directions import estimates_on_sphere
from ...inputs.evidence import Evidence
from ...inputs.soft import check_prior_count
from ...outputs import Outputs
from ...report.boundaries import report_boundaries


@dataclass(frozen=True, eq=False)
class Mapping:
    survey: inputs.Survey
    site: inputs.Site
    points: inputs.Points | None
    method: Method
    fitted: Fitted
    boundaries: Boundaries = Boundaries()

    def classes(self) -> tuple[np.ndarray, Histogram]:
        """The thresholds and the histogram under which its distributions are stored."""
        method = cast(DistributionMethod, self.method)
        limits = method.limits(self.fitted.data)
        if isinstance(self.fitted, FittedZones) and not len(method.percentiles):
            limits = self.fitted.thresholds_of(lambda part: method.limits(part.data), method.cutoff)
        return limits, method.histogram(self.fitted.data)


def fit_for_map(
    outputs: Outputs,
    key: str,
    samples: SentLayer,
    options: MethodOptions,
    grid: GridOptions,
    targets: SentLayer | None = None,
    realizations: int | None = None,
) -> Mapping:
    """Whatever can be refused is refused before the fit, which takes progress to 0.35."""
    grid = replace(grid, spherical=realizations is None and estimates_on_sphere(options))
    evidence = Evidence.read([key], samples, options, grid, constant=realizations is None)
    survey, method, data = evidence.survey, evidence.method(key), evidence.data(key)
    bands = 1
    if isinstance(method, DistributionMethod):
        bands = len(data.categories) or len(method.limits(data))
        check_prior_count(options.prior_input, bands)
    points = inputs.read_points(targets, survey)
    site = inputs.read_grid(grid, evidence.covering, outputs, realizations or bands)
    if realizations is None and key != "inverse distance":
        site = _without_spikes(site, survey.samples.coordinates, options.search)
    boundaries = read_boundaries(options.boundaries, survey.crs, survey.samples.coordinates, site)
    site = boundaries.masked(site, survey.samples.coordinates)
    method = evidence.method(key, site.grid)
    with stage(0, 0.35):
        fitted = boundaries.around(method).fit(data)
    outputs.save_fit(fitted, survey.crs)
    report_boundaries(outputs.report, survey, boundaries, fitted)
    return Mapping(survey, site, points, method, fitted, boundaries)


def _without_spikes(site: inputs.Site, points: np.ndarray, search: SearchOptions) -> inputs.Site:
    if site.delivery is not None:
        return replace(site, delivery=_without_spikes(site.delivery, points, search))
    return replace(site, grid=without_spikes(site.grid, site.on_grid(points), search))
