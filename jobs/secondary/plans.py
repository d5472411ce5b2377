"""A kind of cokriging applied to a survey: what the cokriging and cross-validation jobs share."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Callable, Protocol

import numpy as np

from ...core.grid import Grid
from ...core.kriging import Estimate, LeaveOneOut, Targets
from ...core.kriging.collocated import CollocatedCokriging
from ...core.kriging.collocated_lmc import CollocatedLmcCokriging, markov_model_two
from ...core.kriging.joint import Cokriging
from ...core.messages import InputError, note, stage, warn
from ...core.models import Model
from ...core.samples import Samples
from ...core.search import Neighbourhood
from ...core.secondary.heterotopic import pool
from ...core.variograms import fit_model
from ...core.variograms.joint_likelihood import fit_by_likelihood
from .. import inputs
from ..outputs import Outputs
from .covariates import Covariates, read_covariates
from .cross_report import report_coregionalization
from .described import Described
from .variables import read_coregionalization

LMC_METHODS = ("simple LMC", "ordinary LMC")
Estimator = Callable[[Targets], Estimate]
# The job's arguments: model, mean, correlation, secondary and the other secondary_ ones.
Options = Mapping[str, Any]


class Plan(Protocol):
    def estimator(self, neighbourhood: Neighbourhood, rows: Any = slice(None)) -> Estimator:
        """Cokriging from these rows of the primary samples."""

    def report(self, outputs: Outputs) -> None: ...


def plan_cokriging(
    method: str,
    data: inputs.Survey,
    others: list[inputs.Survey],
    options: Options,
    outputs: Outputs,
    grid: Grid | None = None,
) -> Plan:
    """Calibrate the covariates and read or fit the model. Rasters come before `others`."""
    if not options["secondary"]:
        return _PointPlan(method, data, others, options, outputs)
    covariates = read_covariates(
        options["secondary"],
        data.declustered,
        data.crs,
        grid,
        normal=options["secondary_transform"] == "normal score",
        correlation=None if method in LMC_METHODS else options.get("correlation"),
        means=_numbers(options, "SECONDARY_MEANS", len(options["secondary"])),
        variances=_numbers(options, "SECONDARY_VARIANCES", len(options["secondary"])),
    )
    kind = _RasterLmcPlan if method in LMC_METHODS else _CollocatedPlan
    return kind(method, data, covariates, options, outputs)


class _CollocatedPlan:
    def __init__(
        self,
        method: str,
        data: inputs.Survey,
        covariates: Covariates,
        options: Options,
        outputs: Outputs,
    ) -> None:
        self.method, self.data, self.covariates = method, data, covariates
        self.mean = _mean(data, options)
        variance = options.get("variance") or data.declustered.variance
        self.described = Described.of(data.samples, variance, covariates, rest=method != "MM1")
        pull = covariates.correlation * math.sqrt(variance) * covariates.at_samples
        if data.samples.values.min() >= 0 > self.mean + pull.min():
            warn(
                "A straight line on the covariates predicts negative values of “{field}”, so the "
                "estimates may be negative too. Cokrige its logarithm, or take the mean of "
                "“Gaussian simulation” with the same rasters.",
                field=data.field,
            )
        with stage(0, 0.6):
            self.model = inputs.read_model(options["model"], data.crs, outputs, self.described.fit)
        self.model.require_bounded()
        # As in kriging, a model's sill then scales the variances and leaves the estimates alone.
        self.scale = math.sqrt(variance / self.model.sill)
        if method == "MM2":
            with stage(0.6, 1):
                own = _secondary_model(covariates, options, data.samples.dimensions)
            self.joint = markov_model_two(self.model, own, covariates.correlation)

    def estimator(self, neighbourhood: Neighbourhood, rows: Any = slice(None)) -> Estimator:
        samples, scores = self.data.samples.subset(rows), self.covariates.at_samples[rows]
        kriging: CollocatedCokriging | CollocatedLmcCokriging
        if self.method == "MM2":
            kriging = CollocatedLmcCokriging(
                samples,
                self.joint,
                self.scale * scores,
                neighbourhood,
                means=[self.mean, 0.0],
                strictly=True,
            )
        else:
            kriging = CollocatedCokriging(
                samples,
                self.model,
                self.scale * scores,
                self.covariates.correlation,
                neighbourhood,
                mean=self.mean,
                intrinsic=self.method == "intrinsic",
            )
        return _with_raster(kriging, lambda targets: self.scale * self.covariates.on(targets))

    def report(self, outputs: Outputs) -> None:
        self.covariates.report(outputs.report, self.data.field)
        self.described.report(outputs.report, self.data, self.model)


class _RasterLmcPlan:
    """One plain raster keeps its own units, so that a model of the same variable fits it."""

    def __init__(
        self,
        method: str,
        data: inputs.Survey,
        covariates: Covariates,
        options: Options,
        outputs: Outputs,
    ) -> None:
        self.data, self.covariates, secondary = data, covariates, covariates.secondary
        is_plain = len(covariates.rasters) == 1 and secondary.tables is None
        self.centre = float(secondary.means[0]) if is_plain else 0.0
        self.unit = float(secondary.deviations[0]) if is_plain else 1.0
        self.means = [_mean(data, options), self.centre] if method == "simple LMC" else None
        self.values = np.array(
            [data.samples.values, self.centre + self.unit * covariates.at_samples]
        )
        names = [data.field, covariates.name]
        self.model = read_coregionalization(
            options["model"],
            names,
            data.crs,
            outputs,
            lambda: fit_by_likelihood(data.samples.coordinates, self.values, names),
        )

    def estimator(self, neighbourhood: Neighbourhood, rows: Any = slice(None)) -> Estimator:
        samples, secondary = self.data.samples.subset(rows), self.values[1, rows]
        kriging = CollocatedLmcCokriging(
            samples, self.model, secondary, neighbourhood, means=self.means
        )
        return _with_raster(kriging, lambda at: self.centre + self.unit * self.covariates.on(at))

    def report(self, outputs: Outputs) -> None:
        places = self.data.samples.coordinates
        report_coregionalization(outputs.report, self.data, places, self.values, self.model)
        self.covariates.report(outputs.report, self.data.field)


class _PointPlan:
    def __init__(
        self,
        method: str,
        data: inputs.Survey,
        others: list[inputs.Survey],
        options: Options,
        outputs: Outputs,
    ) -> None:
        self.data, surveys = data, [data, *others]
        self.places, self.values = pool([survey.samples for survey in surveys])
        self.columns = np.empty(len(data.samples), int)
        order = np.lexsort(data.samples.coordinates.T[::-1])
        self.columns[order] = np.flatnonzero(np.isfinite(self.values[0]))
        self.means = None
        if method == "simple LMC":
            given = _numbers(options, "SECONDARY_MEANS", len(others))
            self.means = [_mean(data, options), *(given or [s.declustered.mean for s in others])]
        names = [survey.field for survey in surveys]
        self.model = read_coregionalization(
            options["model"],
            names,
            data.crs,
            outputs,
            lambda: fit_by_likelihood(self.places, self.values, names),
        )

    def estimator(self, neighbourhood: Neighbourhood, rows: Any = slice(None)) -> Estimator:
        # A hidden sample takes its secondary values along: a cell of the map has none either.
        kept = np.isnan(self.values[0])
        kept[self.columns[rows]] = True
        kriging = Cokriging(
            self.places[kept], self.values[:, kept], self.model, neighbourhood, means=self.means
        )

        def estimate(targets: Targets) -> Estimate:
            result = kriging.at(targets)
            own = self.columns if isinstance(targets, LeaveOneOut) else slice(None)
            return Estimate(result.estimate[0][own], result.variance[0][own])

        return estimate

    def report(self, outputs: Outputs) -> None:
        report_coregionalization(outputs.report, self.data, self.places, self.values, self.model)


def _with_raster(kriging: Any, secondary: Callable[[Any], np.ndarray]) -> Estimator:
    def estimate(targets: Targets) -> Estimate:
        return kriging.at(targets, None if isinstance(targets, LeaveOneOut) else secondary(targets))

    return estimate


def _mean(data: inputs.Survey, options: Options) -> float:
    return data.declustered.mean if options["mean"] is None else float(options["mean"])


def _numbers(options: Options, parameter: str, count: int) -> list[float] | None:
    text = options.get(parameter.lower())
    if text is None:
        return None
    numbers = inputs.parse_numbers(text, parameter)
    if len(numbers) != count:
        raise InputError(
            "{parameter} needs {count} number(s), one for each secondary variable.",
            parameter=parameter,
            count=count,
        )
    return numbers


def _secondary_model(covariates: Covariates, options: Options, dimensions: int) -> Model:
    if options.get("secondary_model"):
        return Model.parse(options["secondary_model"])
    if len(covariates.region) < 100:
        raise InputError(
            "The rasters cover too little of the area to fit their variogram. Give SECONDARY_MODEL."
        )
    fitted = fit_model(Samples(covariates.region, covariates.on(covariates.region)), sill=1.0)
    if dimensions == 3:
        # A raster is the same at every height.
        tall = [replace(s, ranges=(*s.axes[:2], 1e6 * s.axes[0])) for s in fitted.continuous]
        fitted = Model(tuple(tall)).with_nugget(fitted.nugget)
    note("Fitted model of the secondary variable: {model}", model=fitted.text())
    return fitted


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
    if has_points and method not in LMC_METHODS:
        raise InputError(
            "Collocated cokriging needs the secondary variable in every cell. Give a raster "
            "(SECONDARY), or choose an LMC method for secondary fields."
        )
