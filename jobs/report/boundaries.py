"""What a report says of zones and barriers."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import shapely

from ...core.boundaries.apart import barrier_layers, laid_apart
from ...core.boundaries.barred import FittedBarred
from ...core.boundaries.zones import FittedZones
from ...core.messages import note, tr, warn
from ...core.methods.kriging import FittedKriging
from ...core.methods.multigaussian import FittedMultiGaussian
from ...core.methods.protocol import Fitted
from ...core.methods.validation import Validation
from ...core.models import Model
from ...core.samples import Samples
from ...core.variograms import Estimator
from ..inputs import Survey
from ..inputs.boundaries import Boundaries
from ..inputs.sweeps import plan_sweeps
from .content import Table
from .report import Report
from .variograms.direct import Panel, plot_panels

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PLOTTED, _MOST_DOTS = 6, 5000
_LEAST_GAIN = 0.02  # a share of the CRPS that is not worth a boundary, however sure


def report_boundaries(
    report: Report, survey: Survey, boundaries: Boundaries, fitted: Fitted
) -> None:
    if not (report.wanted and boundaries.given):
        return
    report.heading(tr("Zones") if boundaries.zones else tr("Barriers"))
    if isinstance(fitted, FittedZones):
        report.table(_zone_table(fitted))
    if boundaries.barriers is not None:
        report.text(
            tr(
                "Distances follow the shortest way round the barriers. Samples that a barrier "
                "parts were not compared when the model was fitted."
            )
        )
    _plot_plan(report, survey, boundaries)
    if isinstance(fitted, FittedZones):
        largest = sorted(fitted.parts, key=lambda zone: -len(fitted.parts[zone].data))
        for zone in largest[:_MOST_PLOTTED]:
            if fitted.borrowed[zone] != "all":
                _plot_variogram(report, survey, fitted.parts[zone], fitted.zones.names[zone])
    else:
        _plot_variogram(report, survey, fitted, survey.field)


def report_gain(report: Report, subject: str, kept: Validation, ignored: Validation) -> None:
    """Whether the zones or the barriers, which `subject` names, improved a validation."""
    both = np.isfinite(kept.scores.estimate) & np.isfinite(ignored.scores.estimate)
    kept, ignored = kept.subset(both), ignored.subset(both)
    gains = ignored.scores.crps - kept.scores.crps
    chance = max(1.645 * gains.std() / np.sqrt(len(gains)), _LEAST_GAIN * ignored.crps)
    scores = tr(
        "The RMSE is {rmse:.3g} with them and {other:.3g} without, and the CRPS {crps:.3g} against "
        "{other_crps:.3g}.",
        rmse=kept.rmse,
        other=ignored.rmse,
        crps=kept.crps,
        other_crps=ignored.crps,
    )
    if gains.mean() > chance:
        verdict = tr("{subject} helped.", subject=subject)
    elif gains.mean() < -chance:
        verdict = tr("{subject} made the predictions worse: leave them out.", subject=subject)
    else:
        verdict = tr("{subject} made no clear difference.", subject=subject)
    (warn if gains.mean() < -chance else note)("{verdict} {scores}", verdict=verdict, scores=scores)
    report.verdict(f"{verdict} {scores}")


def _zone_table(fitted: FittedZones) -> Table:
    sources = {
        "nothing": tr("Its own"),
        "model": tr("Pooled model, own histogram"),
        "all": tr("Pooled model and histogram"),
    }
    header = [tr("Zone"), tr("Samples"), tr("Mean"), tr("Standard deviation"), tr("Fit")]
    rows = []
    for zone, name in enumerate(fitted.zones.names):
        if (part := fitted.parts.get(zone)) is None:
            rows.append([name, 0, None, None, tr("Left empty"), None])
            continue
        values, saved = part.data.samples.values, part.saved()
        moments = [None, None] if part.data.categories else [values.mean(), values.std()]
        model = saved.model.text(3) if saved and isinstance(saved.model, Model) else None
        rows.append([name, len(values), *moments, sources[fitted.borrowed[zone]], model])
    if any(row[-1] for row in rows):
        return Table([*header, tr("Variogram")], rows)
    return Table(header, [row[:-1] for row in rows])


def _plot_plan(report: Report, survey: Survey, boundaries: Boundaries) -> None:
    every = 1 + len(survey.samples) // _MOST_DOTS
    points, values = survey.samples.coordinates[::every, :2], survey.samples.values[::every]
    margin = 0.08 * np.ptp(points, axis=0).max()
    (west, south), (east, north) = points.min(axis=0) - margin, points.max(axis=0) + margin
    zones, outlines = boundaries.zones, boundaries.outlines

    def draw(figure: Figure) -> None:
        from matplotlib.collections import LineCollection

        axes = figure.subplots()
        if zones is not None and outlines is not None:
            shown = shapely.intersection(outlines, shapely.box(west, south, east, north))
            rings = map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(outlines)))
            axes.add_collection(LineCollection(list(rings), colors="#777777", linewidths=0.9))
            for name, middle in zip(zones.names[:30], shapely.point_on_surface(shown)):
                if not middle.is_empty:
                    box = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1.5}
                    axes.text(
                        middle.x, middle.y, name[:24], ha="center", bbox=box, parse_math=False
                    )
        if boundaries.barriers is not None:
            segments = list(boundaries.barriers.segments)
            axes.add_collection(LineCollection(segments, colors="#b2182b", linewidths=1.5))
        low, high = np.quantile(values, [0.02, 0.98])
        dots = axes.scatter(
            points[:, 0], points[:, 1], c=values, s=12, vmin=low, vmax=high, linewidths=0
        )
        if not survey.categories:
            figure.colorbar(dots, shrink=0.8)
        axes.set(xlim=(west, east), ylim=(south, north), xticks=[], yticks=[], aspect="equal")
        axes.spines[:].set_visible(False)

    height = 5 * float(np.clip((north - south) / (east - west), 0.3, 1.3))
    caption = tr("Dots are samples, coloured by value. Zones are grey, and barriers red.")
    report.plot(draw, caption, (6.2, height))


def _plot_variogram(report: Report, survey: Survey, fitted: Fitted, name: str) -> None:
    inner = fitted.inner if isinstance(fitted, FittedBarred) else fitted
    samples: Samples
    if isinstance(inner, FittedMultiGaussian):
        samples, model = inner.scores, inner.signal
    elif isinstance(inner, FittedKriging) and inner.method.drift_terms(inner.data) is None:
        samples, model = inner.method.residuals(inner.data), inner.model
    else:
        return
    points = samples.coordinates
    if isinstance(fitted, FittedBarred):
        points = laid_apart(points, barrier_layers(points, fitted.barriers))
    panels = [
        Panel.of(sweep, samples.values, model, Estimator.CLASSICAL)
        for sweep in plan_sweeps(points, model)
    ]
    report.text(tr("Model: {model}", model=model.text()))
    plot_panels(report, survey, panels, tr("Variogram: {quantity}", quantity=name))
