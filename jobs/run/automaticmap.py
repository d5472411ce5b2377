"""The automatic map of a point layer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.automatic import members
from ...core.automatic.warps import Scale
from ...core.boundaries.realizations import simulate_maps
from ...core.boundaries.zones import FittedZones
from ...core.distributions import Histogram
from ...core.grid import Grid
from ...core.messages import note, stage, tr, warn
from ...core.methods.data import Places
from ...core.methods.predictions import cdf_of
from ...core.methods.protocol import Fitted
from ...core.methods.validation import validate
from ...core.simulation import Ensemble
from .. import inputs
from ..arguments import GridOptions, MethodOptions, SentLayer, SimulationOptions
from ..inputs.covariate_fields import KEY, places_of
from ..inputs.lists import parse_quantiles
from ..outputs import Layer, Outputs, job, realization_layer, risk_layers, styles
from ..outputs.maps import Gaps, error_layers, standard_error, write_estimated
from ..outputs.uncertainty import distribution_layer
from ..report.automatic import report_map
from .shared.automatic import guessed_places, largest_map, own_validation
from .shared.boundaries import tell_whether_they_helped
from .shared.mapping import Mapping, fit_for_map

_MAPS = ("OUTPUT", "OUTPUT_ERROR", "OUTPUT_PROBABILITY", "OUTPUT_QUANTILES", "OUTPUT_DISTRIBUTION")
_STACK = "OUTPUT_REALIZATIONS"


@job
def run(
    outputs: Outputs,
    samples: SentLayer,
    grid: GridOptions,
    targets: SentLayer | None,
    quantiles: str | None,
    simulation: SimulationOptions,
    options: MethodOptions,
) -> dict[str, object]:
    levels = parse_quantiles(quantiles)
    ensemble = inputs.read_ensemble(simulation, outputs) if outputs.wants(_STACK) else None
    samples = _with_useful_fields(samples, targets, outputs)
    count = ensemble.count if ensemble else None
    made = fit_for_map(outputs, "automatic", samples, options, grid, targets, count)
    fitted, survey, cutoff = made.fitted, made.survey, options.cutoff
    outputs.report.about(survey)
    outputs.facts.update(field=survey.field, cutoff=cutoff, method=tr("Automatic map"))
    if (largest := largest_map(fitted)) and outputs.wants("OUTPUT_DISTRIBUTION", _STACK):
        # For the algorithms that ask a raster how far its errors reach.
        of_scores = [each for each in members(largest) if each.scale is Scale.NORMAL_SCORES]
        model = max(of_scores, key=lambda each: each.weight).variogram
        outputs.save_model(model.with_sill(1.0), survey.crs, "normal score")

    mapped = 0.55 if ensemble else 0.95
    with stage(0.35, mapped):
        _write_maps(outputs, made, cutoff, levels)
    if made.points is not None and targets is not None and outputs.wants("OUTPUT_POINTS"):
        places = places_of(made.points, targets.cleaned_as(samples), survey, fitted.data)
        with stage(mapped, mapped):
            _write_points(outputs, made, made.points, places, cutoff, levels)
    if ensemble is not None:
        with stage(mapped, 0.95):
            _write_realizations(outputs, made, ensemble)

    with stage(0.95, 1):
        result = own_validation(fitted)
        shown = outputs.report.wanted and outputs.wants(*_MAPS, _STACK)
        guesses = guessed_places(fitted, made.site) if shown else None
    report_map(outputs.report, survey, fitted, result, guesses)
    if outputs.report.wanted:
        tell_whether_they_helped(
            outputs.report,
            made.boundaries,
            result,
            lambda within: validate(within.around(made.method).fit(fitted.data), None),
        )
    scores = result.rmse, result.crps, result.coverage, result.skill
    return dict(zip(("RMSE", "CRPS", "COVERAGE", "SKILL"), scores))


def _with_useful_fields(
    samples: SentLayer, targets: SentLayer | None, outputs: Outputs
) -> SentLayer:
    if not (samples.columns.get(KEY) and outputs.wants(*_MAPS, _STACK)):
        return samples
    if targets is None:
        warn(
            "COVARIATE_FIELDS plays no part: a raster's cells have no fields. Give rasters instead."
        )
        return replace(samples, columns={**samples.columns, KEY: ()})
    note("The covariate fields inform only the points, and the scores are those of the points.")
    return samples


def _classes(made: Mapping, cutoff: float | None) -> tuple[np.ndarray, Histogram]:
    fitted = made.fitted
    histogram = getattr(getattr(fitted, "inner", fitted), "histogram", None)
    histogram = histogram or Histogram.of(fitted.data.declustered)

    def limits(part: Fitted) -> np.ndarray:
        stack = largest_map(part)
        return stack.thresholds if stack else part.data.samples.values[:1]

    own = fitted.thresholds_of(limits, None) if isinstance(fitted, FittedZones) else limits(fitted)
    return np.union1d(own, [] if cutoff is None else [cutoff]), histogram


def _write_maps(
    outputs: Outputs, made: Mapping, cutoff: float | None, levels: Sequence[float]
) -> None:
    field, gaps, names = made.survey.field, Gaps(), [f"P{100 * level:g}" for level in levels]
    layers = {
        **risk_layers(field, cutoff, outputs.unit),
        **error_layers(field),
        "OUTPUT": Layer(tr("{field}: estimate", field=field), rank=2),
        "OUTPUT_QUANTILES": Layer(
            tr("{field}: quantiles {names}", field=field, names=", ".join(names)),
            items=names,
            shown=range(len(names)),
        ),
    }
    thresholds = np.empty(0)
    if outputs.wants("OUTPUT_DISTRIBUTION"):
        thresholds, histogram = _classes(made, cutoff)
        layers["OUTPUT_DISTRIBUTION"] = distribution_layer(field, thresholds, histogram)

    def compute(places: Grid | np.ndarray) -> dict[str, object]:
        local = made.fitted.at(places)
        mean = local.mean()
        gaps.count(places, mean)
        return {
            "OUTPUT": mean,
            "OUTPUT_ERROR": lambda: standard_error(local.variance()),
            "OUTPUT_PROBABILITY": lambda: local.exceedance(cutoff or 0.0),
            "OUTPUT_QUANTILES": lambda: np.array([local.quantile(level) for level in levels]),
            "OUTPUT_DISTRIBUTION": lambda: cdf_of(local, thresholds),
        }

    wanted = {name: layer for name, layer in layers.items() if outputs.wants(name)}
    write_estimated(outputs, made.site, wanted, compute)
    gaps.warn()


def _write_points(
    outputs: Outputs,
    made: Mapping,
    points: inputs.Points,
    places: Places,
    cutoff: float | None,
    levels: Sequence[float],
) -> None:
    local = made.fitted.at(places)
    columns = {"estimate": local.mean(), "variance": local.variance()}
    if cutoff is not None:
        columns["prob"] = local.exceedance(cutoff)
    columns.update({f"q_{k}": local.quantile(level) for k, level in enumerate(levels, 1)})
    name = tr("{field}: estimate", field=made.survey.field)
    per_row = {key: points.per_row(values) for key, values in columns.items()}
    outputs.features("OUTPUT_POINTS", name, per_row, "estimate", styles.VALUES)


def _write_realizations(outputs: Outputs, made: Mapping, ensemble: Ensemble) -> None:
    layer, first = realization_layer(made.survey.field, ensemble.count), 0
    with outputs.raster(_STACK, made.site, layer) as stack:
        for batch in simulate_maps([made.fitted], made.site.grid, ensemble)[0].batches():
            stack.write_items(first, batch)
            first += len(batch)
