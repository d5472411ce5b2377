"""Cokriging with covariates that are known everywhere, or with variables at other points."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import cast

import numpy as np

from ..checks import require_choice
from ..grid import Grid
from ..kriging import Estimate, LeaveOneOut
from ..kriging.collocated import CollocatedCokriging
from ..kriging.collocated_lmc import CollocatedLmcCokriging, markov_model_two
from ..kriging.joint import Cokriging
from ..messages import InputError, note, stage, tr, warn
from ..models import Coregionalization, Model, SavedModel
from ..samples import Samples
from ..search import Neighbourhood
from ..secondary.heterotopic import pool
from ..sphere import on_sphere
from ..variograms import fit_model
from ..variograms.joint_likelihood import fit_by_likelihood
from .bounds import Bounds
from .coregionalization import chosen_coregionalization
from .data import Data, Rows, Where
from .merged import Described, Merged, merge_covariates
from .predictions import Estimated
from .protocol import Fitted, Method
from .variogram import chosen_model

COLLOCATED = ("intrinsic", "MM1", "MM2")
LMC = ("simple LMC", "ordinary LMC")


@dataclass(frozen=True)
class CokrigingMethod(Method):
    """`kind` is one of COLLOCATED, which need covariates, or of LMC, which take either those or
    the data's secondary variables.

    With `normal`, covariates enter by their normal scores. What is left empty is measured at the
    declustered samples. With a given `correlation`, the covariates' moments are those on `region`.
    """

    kind: str = "intrinsic"
    model: Model | Coregionalization | str | None = None
    neighbourhood: Neighbourhood = Neighbourhood()
    normal: bool = False
    mean: float | None = None
    variance: float | None = None
    correlation: float | None = None
    secondary_means: Sequence[float] | None = None
    secondary_variances: Sequence[float] | None = None
    secondary_model: Model | str | None = None
    region: Grid | None = None
    bounds: Bounds = Bounds()

    @property
    def title(self) -> str:
        return tr("Cokriging")

    @property
    def uses(self) -> set[str]:
        return {"covariates", "secondary"}

    def _fit(self, data: Data) -> Fitted:
        require_choice(self.kind, COLLOCATED + LMC)
        require_secondary(self.kind, bool(data.covariates), bool(data.secondary))
        self.bounds.check(data.samples.values, data.name)
        if data.secondary:
            return self._with_points(data)
        merged = merge_covariates(
            data.covariates,
            data.declustered,
            self.region,
            normal=self.normal,
            correlation=None if self.kind in LMC else self.correlation,
            means=self.secondary_means,
            variances=self.secondary_variances,
        )
        return self._linear(data, merged) if self.kind in LMC else self._markov(data, merged)

    def _mean(self, data: Data) -> float:
        return data.declustered.mean if self.mean is None else float(self.mean)

    def _markov(self, data: Data, merged: Merged) -> FittedCollocated:
        mean, variance = self._mean(data), self.variance or data.declustered.variance
        described = Described.of(data.samples, variance, merged, rest=self.kind != "MM1")
        pull = merged.correlation * math.sqrt(variance) * merged.at_samples
        if data.samples.values.min() >= 0 > max(mean + pull.min(), self.bounds.lowest):
            warn(
                "A straight line on the covariates predicts negative values of “{field}”, so the "
                "estimates may be negative too. Set MIN_VALUE to 0, or take the mean of "
                "“Gaussian simulation” with the same rasters.",
                field=data.name,
            )
        if isinstance(self.model, Coregionalization):
            raise TypeError("The collocated kinds take one Model, not a Coregionalization.")
        with stage(0, 0.6):
            model = chosen_model(self.model, described.fit)
        model.require_bounded()
        joint = None
        if self.kind == "MM2":
            with stage(0.6, 1):
                own = self._secondary_model(merged, data.samples.dimensions)
            joint = markov_model_two(model, own, merged.correlation)
        # As in kriging, a model's sill then scales the variances and leaves the estimates alone.
        scale = math.sqrt(variance / model.sill)
        return FittedCollocated(data, self, model, merged, mean, 0.0, scale, joint, described)

    def _linear(self, data: Data, merged: Merged) -> FittedCollocated:
        """One plain covariate keeps its own units, so that a model of the same variable fits it."""
        centre, scale = 0.0, 1.0
        if len(merged.parts) == 1 and merged.secondary.tables is None:
            centre, scale = float(merged.secondary.means[0]), float(merged.secondary.deviations[0])
        mean = self._mean(data) if self.kind == "simple LMC" else None
        values = np.array([data.samples.values, centre + scale * merged.at_samples])
        model = self._joint_model(data.samples.coordinates, values, [data.name, merged.name])
        return FittedCollocated(data, self, model, merged, mean, centre, scale, model)

    def _with_points(self, data: Data) -> FittedJoint:
        variables, means = [data, *data.secondary], None
        places, values = pool([each.samples for each in variables])
        if self.kind == "simple LMC":
            others = self.secondary_means or [each.declustered.mean for each in data.secondary]
            means = [self._mean(data), *others]
        model = self._joint_model(places, values, [each.name for each in variables])
        return FittedJoint(data, self.neighbourhood, model, places, values, means, self.bounds)

    def _joint_model(
        self, places: np.ndarray, values: np.ndarray, names: Sequence[str]
    ) -> Coregionalization:
        if isinstance(self.model, Model):
            raise TypeError("The LMC kinds take a Coregionalization, not one Model.")
        fit = partial(fit_by_likelihood, places, values, names)
        return chosen_coregionalization(self.model, names, fit)

    def _secondary_model(self, merged: Merged, dimensions: int) -> Model:
        if isinstance(self.secondary_model, (Model, str)):
            return Model.parse(str(self.secondary_model))
        if len(merged.region) < 100:
            raise InputError(
                "The rasters cover too little of the area to fit their variogram. Give "
                "SECONDARY_MODEL."
            )
        fitted = fit_model(Samples(merged.region, merged.on(merged.region)), sill=1.0)
        if dimensions == 3 and not on_sphere(merged.region):
            # A raster is the same at every height.
            tall = [replace(s, ranges=(*s.axes[:2], 1e6 * s.axes[0])) for s in fitted.continuous]
            fitted = Model(tuple(tall)).with_nugget(fitted.nugget)
        note("Fitted model of the secondary variable: {model}", model=fitted.text())
        return fitted


@dataclass(frozen=True, eq=False)
class FittedCollocated(Fitted):
    """The merged covariate enters as `centre` + `scale` times its score, under `joint` if any."""

    method: CokrigingMethod
    model: Model | Coregionalization
    merged: Merged
    mean: float | None
    centre: float
    scale: float
    joint: Coregionalization | None
    described: Described | None = None

    def at(self, targets: Where) -> Estimated:
        targets, layers = self.data.locate(targets)
        return Estimated(
            self._kriging.at(targets, self.secondary(layers)), bounds=self.method.bounds
        )

    def secondary(self, layers: np.ndarray) -> np.ndarray:
        return self.centre + self.scale * self.merged.secondary.scores(layers)

    def saved(self) -> SavedModel:
        return SavedModel(self.model)

    @cached_property
    def _kriging(self) -> CollocatedCokriging | CollocatedLmcCokriging:
        samples, secondary = self.data.samples, self.secondary(self.data.layers)
        kind, search = self.method.kind, self.method.neighbourhood
        if self.joint is not None:
            means = None if self.mean is None else [self.mean, self.centre]
            return CollocatedLmcCokriging(
                samples, self.joint, secondary, search, means=means, strictly=kind == "MM2"
            )
        return CollocatedCokriging(
            samples,
            cast(Model, self.model),
            secondary,
            self.merged.correlation,
            search,
            mean=self.mean,
            intrinsic=kind == "intrinsic",
        )


@dataclass(frozen=True, eq=False)
class FittedJoint(Fitted):
    """`values` (variables, places) is NaN where a variable was not sampled."""

    neighbourhood: Neighbourhood
    model: Coregionalization
    places: np.ndarray
    values: np.ndarray
    means: Sequence[float] | None
    bounds: Bounds = Bounds()

    def at(self, targets: Where) -> Estimated:
        found = self._kriging.at(self.data.locate(targets)[0])
        own = self._columns if isinstance(targets, LeaveOneOut) else slice(None)
        return Estimated(
            Estimate(found.estimate[0][own], found.variance[0][own]), bounds=self.bounds
        )

    def subset(self, rows: Rows) -> FittedJoint:
        # A hidden sample takes its secondary values along: a cell of the map has none either.
        kept = np.isnan(self.values[0])
        kept[self._columns[rows]] = True
        data = self.data.subset(rows)
        return replace(self, data=data, places=self.places[kept], values=self.values[:, kept])

    def saved(self) -> SavedModel:
        return SavedModel(self.model)

    @cached_property
    def _columns(self) -> np.ndarray:
        """Each sample's place."""
        columns = np.empty(len(self.data), int)
        order = np.lexsort(self.data.samples.coordinates.T[::-1])
        columns[order] = np.flatnonzero(np.isfinite(self.values[0]))
        return columns

    @cached_property
    def _kriging(self) -> Cokriging:
        return Cokriging(self.places, self.values, self.model, self.neighbourhood, means=self.means)


def require_secondary(method: str, has_rasters: bool, has_points: bool) -> None:
    if has_rasters and has_points:
        raise InputError(
            "Give secondary rasters (SECONDARY) or secondary fields (SECONDARY_FIELDS), but not "
            "both. To use both, add a raster's values to the points with “Sample raster values”."
        )
    if not (has_rasters or has_points):
        raise InputError(
            "Cokriging needs a second variable: rasters (SECONDARY), or fields of a point layer "
            "(SECONDARY_FIELDS)."
        )
    if has_points and method not in LMC:
        raise InputError(
            "Collocated cokriging needs the secondary variable in every cell. Give a raster "
            "(SECONDARY), or choose an LMC method for secondary fields."
        )
