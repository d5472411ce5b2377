"""Gaussian simulation within zones, or round barriers."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....core.boundaries.detours import round_barriers
from ....core.boundaries.mosaic import ZonedSimulation
from ....core.boundaries.realizations import simulate_within
from ....core.distributions import Histogram
from ....core.grid import Grid
from ....core.messages import stage, warn
from ....core.methods.kriging import KrigingMethod
from ....core.methods.multigaussian import FittedMultiGaussian, MultiGaussianMethod
from ....core.methods.protocol import Method
from ....core.search import Neighbourhood
from ....core.simulation import Ensemble, Simulation, simulate_gaussian
from ... import inputs
from ...arguments import ModelOptions, TailOptions
from ...inputs.boundaries import Boundaries
from ...inputs.models import given_variogram
from ...outputs import Outputs, write_realizations
from ...report.boundaries import report_boundaries
from .cosimulation import SecondaryOptions, read_cosimulation


@dataclass(frozen=True, eq=False)
class BoundedGaussian:
    outputs: Outputs
    boundaries: Boundaries
    site: inputs.Site
    model: ModelOptions
    search: Neighbourhood
    tails: TailOptions
    secondary: SecondaryOptions
    transform: str
    mean: float
    bootstrap: bool
    lu: bool

    def write(self, survey: inputs.Survey | None, ensemble: Ensemble, cutoff: float | None) -> None:
        drawn = self._simulation(survey, ensemble).parts()
        with stage(0.3, 1):
            write_realizations(
                self.outputs, drawn, ensemble.count, survey or "Z", self.site, cutoff
            )

    def _simulation(self, survey: inputs.Survey | None, ensemble: Ensemble) -> Simulation:
        if survey is None:
            return self._unconditional(ensemble)
        with stage(0, 0.3):
            fitted = self.boundaries.around(self._method(survey)).fit(survey.data)
        self.outputs.save_fit(fitted, survey.crs)
        report_boundaries(self.outputs.report, survey, self.boundaries, fitted)
        own_means = self.boundaries.zones is not None
        if self.mean and (own_means or self.transform != "none"):
            warn("MEAN plays no part: the samples of each zone, or the histogram, set the mean.")

        def simulate(part: Any, grid: Grid, own: Ensemble) -> Simulation:
            samples, model = part.data.declustered, part.model
            histogram = part.histogram if isinstance(part, FittedMultiGaussian) else None
            whole = np.zeros(len(samples), bool)
            alone = replace(survey, samples=samples, weighted=True, censored=whole)
            joint = self._cosimulation(alone, histogram, grid)
            return simulate_gaussian(
                samples,
                grid,
                joint.model if joint else model,
                self.search,
                own,
                histogram=histogram,
                mean=samples.mean if own_means else self.mean,
                bootstrap=self.bootstrap,
                lu=self.lu,
                secondary=joint and joint.secondary,
            )

        return simulate_within(fitted, self.site.grid, ensemble, simulate)

    def _method(self, survey: inputs.Survey) -> Method:
        given, tails = given_variogram(self.model, survey.crs, self.transform), self.tails
        if self.transform == "none":
            return KrigingMethod("simple", given, self.search)
        return MultiGaussianMethod(
            minimum=tails.min_value, maximum=tails.max_value, tail=tails.tail, model=given
        )

    def _cosimulation(
        self, survey: inputs.Survey | None, histogram: Histogram | None, grid: Grid
    ) -> Any:
        if not self.secondary.secondary:
            return None
        site = replace(self.site, grid=grid)
        given = self.transform, self.model, site, self.outputs
        return read_cosimulation(self.secondary, survey, histogram, *given)

    def _unconditional(self, ensemble: Ensemble) -> Simulation:
        zones, barriers = self.boundaries.zones, self.boundaries.barriers
        model = inputs.read_model(self.model, self.site.crs, self.outputs, None, self.transform)

        def simulate(zone: int, grid: Grid, own: Ensemble) -> Simulation:
            joint = self._cosimulation(None, None, grid)
            options: dict[str, Any] = {
                "mean": self.mean,
                "bootstrap": self.bootstrap,
                "lu": self.lu,
            }
            plain = simulate_gaussian(
                None, grid, model, self.search, own, secondary=joint and joint.secondary, **options
            )
            return plain if barriers is None else round_barriers(plain, barriers)

        if zones is None:
            return simulate(0, self.site.grid, ensemble)
        return ZonedSimulation(self.site.grid, ensemble, zones.locate, simulate)
