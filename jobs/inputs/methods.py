"""The one table from an algorithm's parameters to a method of the core.

It serves mapping, cross-validation and the editor. `jobs.names` has the keys' names.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Callable

from ...core.automatic import AutomaticMap
from ...core.grid import Grid
from ...core.messages import InputError
from ...core.methods.bounds import Bounds
from ...core.methods.cokriging import COLLOCATED, LMC, CokrigingMethod
from ...core.methods.indicator import IndicatorMethod
from ...core.methods.inverse_distance import InverseDistanceMethod, OverlapMethod
from ...core.methods.kriging import KINDS, WITH_CLASSES, WITH_COVARIATES, KrigingMethod
from ...core.methods.multigaussian import MultiGaussianMethod
from ...core.methods.protocol import Method
from ...core.search import Neighbourhood
from ..arguments import MethodOptions
from .lists import parse_list, parse_numbers
from .models import given_coregionalization, given_indicator_model, given_variogram
from .options import read_search
from .survey import Survey


@dataclass(frozen=True, eq=False)
class Request:
    options: MethodOptions
    survey: Survey
    grid: Grid | None = None

    @property
    def search(self) -> Neighbourhood:
        return read_search(self.options.search, self.survey)

    @property
    def bounds(self) -> Bounds:
        return Bounds(self.options.tails.min_value, self.options.tails.max_value)


@dataclass(frozen=True)
class Row:
    """`transform` is what its model describes, and `covariates` the option that holds those of
    numbers. With `classes`, it takes classes as covariates too.
    """

    build: Callable[[Request], Method]
    transform: str = "none"
    covariates: str = ""
    classes: bool = False


def _kriging(kind: str, request: Request, lognormal: bool = False) -> KrigingMethod:
    options, grid = request.options, request.grid
    lognormal = lognormal or options.lognormal
    return KrigingMethod(
        kind,
        given_variogram(options.model, request.survey.crs, "logarithm" if lognormal else "none"),
        request.search,
        degree=options.trend_degree,
        mean=options.mean,
        block=grid.cell_size if grid is not None and options.block else None,
        lognormal=lognormal,
        propagate=options.error_method == "propagate",
        correction=options.string_correction,
        max_per_string=options.max_per_string,
        bounds=request.bounds,
    )


def _multi_gaussian(request: Request) -> MultiGaussianMethod:
    options = request.options
    return MultiGaussianMethod(
        **_distribution(options),
        model=given_variogram(options.model, request.survey.crs, "normal score"),
        neighbourhood=request.search,
        ordinary=options.kriging_type == "ordinary",
    )


def indicator_method(scheme: str, request: Request) -> IndicatorMethod:
    options = request.options
    has_limits = options.thresholds or options.model.model_file or options.categorical
    if options.prior_input is not None and not has_limits:
        raise InputError("Prior distributions need the THRESHOLDS that their fields refer to.")
    method = IndicatorMethod(
        **_distribution(options),
        scheme=scheme,
        neighbourhood=request.search,
        simple=options.kriging_type == "simple",
        linear=options.coregionalization == "lmc",
    )
    typed = None if options.thresholds is None else method.limits(request.survey.data)
    return replace(method, model=given_indicator_model(options.model, request.survey, typed))


def _distribution(options: MethodOptions) -> dict[str, Any]:
    entries = [] if options.thresholds is None else parse_list(options.thresholds)
    return {
        "thresholds": [number for number, ranked in entries if not ranked],
        "percentiles": [number for number, ranked in entries if ranked],
        "cutoff": options.cutoff,
        "minimum": options.tails.min_value,
        "maximum": options.tails.max_value,
        "tail": options.tails.tail,
    }


def _cokriging(kind: str, request: Request) -> CokrigingMethod:
    options, crs = request.options, request.survey.crs
    fields = options.secondary_input.columns["secondary_fields"] if options.secondary_input else ()

    def numbers(text: str | None, parameter: str) -> list[float] | None:
        found = None if text is None else parse_numbers(text, parameter)
        if found is not None and len(found) != len(options.secondary or fields):
            raise InputError(
                "{parameter} needs {count} number(s), one for each secondary variable.",
                parameter=parameter,
                count=len(options.secondary or fields),
            )
        return found

    return CokrigingMethod(
        kind,
        (given_coregionalization if kind in LMC else given_variogram)(options.model, crs, "none"),
        request.search,
        normal=options.secondary_transform == "normal score",
        mean=options.mean,
        variance=options.variance,
        correlation=options.correlation,
        secondary_means=numbers(options.secondary_means, "SECONDARY_MEANS"),
        secondary_variances=numbers(options.secondary_variances, "SECONDARY_VARIANCES"),
        secondary_model=options.secondary_model,
        region=request.grid,
        bounds=request.bounds,
    )


def _inverse_distance(request: Request) -> InverseDistanceMethod:
    weighting = request.options.weighting
    return InverseDistanceMethod(
        weighting.power,
        weighting.optimize,
        given_variogram(request.options.model, request.survey.crs, "none"),
        replace(request.search, anisotropic=weighting.anisotropic_distance),
        request.bounds,
    )


def _automatic(request: Request) -> AutomaticMap:
    return AutomaticMap(request.options.tails.min_value, request.options.tails.max_value)


INDICATOR_KEYS = {
    "direct": "indicator",
    "median": "median indicator",
    "adjacent": "adjacent indicator",
    "full": "full indicator",
    "probability": "probability",
    "ordered": "ordered",
}
METHODS = {
    **{
        kind: Row(
            partial(_kriging, kind),
            "none",
            "drift" * (kind in WITH_COVARIATES),
            kind in WITH_CLASSES,
        )
        for kind in KINDS
    },
    "lognormal": Row(partial(_kriging, "ordinary", lognormal=True), "logarithm", classes=True),
    "multi-Gaussian": Row(_multi_gaussian, "normal score"),
    **{
        key: Row(partial(indicator_method, scheme), "indicator", "secondary")
        for scheme, key in INDICATOR_KEYS.items()
    },
    **{kind: Row(partial(_cokriging, kind), "none", "secondary") for kind in COLLOCATED},
    **{kind: Row(partial(_cokriging, kind), "coregionalization", "secondary") for kind in LMC},
    "inverse distance": Row(_inverse_distance),
    "overlap": Row(lambda request: OverlapMethod(_inverse_distance(request))),
    "automatic": Row(_automatic, "automatic", "covariates", classes=True),
}
