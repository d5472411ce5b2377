"""The sections of an indicator method's report on its variograms and covariates."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ...core.kriging.priors import CovariatePriors, detrended
from ...core.messages import tr
from ...core.methods.indicator import FittedIndicators
from ...core.models import CategoryModel
from ...core.variograms import Estimator
from ..inputs import Survey
from ..inputs.sweeps import plan_sweeps
from .content import Table
from .report import Report
from .variograms.direct import Panel, distance_label, draw_panel
from .variograms.indicator import report_indicator_variograms

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS = 9
_MOST_CURVES = 10
_LONGEST_NAME = 28


def report_indicators(
    report: Report, data: Survey, fitted: FittedIndicators, colours: Sequence[str]
) -> None:
    """`colours` are those of the classes, if the field holds classes."""
    if not report.wanted:
        return
    data, layers = replace(data, samples=fitted.data.samples), fitted.data.layers
    if data.categories:
        _report_classes(
            report, data, fitted.model, fitted.calibration.at(layers) if fitted.calibration else 0.0
        )
    else:
        shown = replace(data, samples=detrended(data.samples, layers)) if len(layers) else data
        report_indicator_variograms(report, shown, fitted.model)
    if fitted.calibration is None:
        return
    report.heading(tr("Covariates"))
    report.text(
        tr(
            "A logistic regression on the covariates' ranks gives each place its prior "
            "probabilities, and explains {share:.0%} of the deviance of the samples' classes. The "
            "variograms above are those of what it leaves unexplained.",
            share=fitted.calibration.explained,
        )
    )
    caption = tr(
        "The prior probabilities along each covariate, with any others at their medians. Ticks "
        "mark the samples. Beyond them the probabilities stay level."
    )
    rows = math.ceil(min(len(layers), _MOST_PANELS) / 3)
    draw = partial(_draw_priors, fitted=fitted, calibration=fitted.calibration, colours=colours)
    report.plot(draw, caption, (8, 0.8 + 2.8 * rows))


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def _panes(figure: Figure, count: int) -> list:
    columns = 2 if count == 4 else min(count, 3)
    return [figure.add_subplot(math.ceil(count / columns), columns, k + 1) for k in range(count)]


def _report_classes(
    report: Report, data: Survey, model: CategoryModel, priors: np.ndarray | float
) -> None:
    coded = model.indicators(data.samples.values)
    residuals = coded - priors
    shown = np.sort(np.argsort(-model.proportions, kind="stable")[:_MOST_PANELS])
    report.heading(tr("Classes and their variograms"))
    caption = tr(
        "The variogram of each of the commonest classes, divided by its variance, with its model "
        "as a line. Hollow marks rest on few pairs."
    )
    plots, rows = [], []
    for sweep in plan_sweeps(data.samples.coordinates, model.median().models[0]):
        panels = {}
        for k in shown:
            scaled, unit = residuals[k] / (residuals[k].std() or 1), model.models[k].with_sill(1)
            panels[model.names[k]] = panel = Panel.of(sweep, scaled, unit, Estimator.CLASSICAL)
            for found in panel.variograms:
                curve = sweep.curve(unit, found.direction, found.distances)
                place = (model.names[k], *sweep.cells(found.direction))
                lags = zip(found.distances, found.pairs, found.values, curve)
                rows += [(*place, *lag) for lag in lags if lag[1]]
        plots.append(partial(_draw_classes, panels=panels, label=distance_label(data)))
    header = "class direction azimuth dip lag pairs experimental model"
    numbers = Table(header.split(), rows)
    size = (9, 0.8 + 2.5 * math.ceil(len(shown) / 3))
    for draw in plots:
        report.plot(draw, caption, size, numbers)
    columns = {
        tr("Code"): range(1, len(model) + 1),
        tr("Class"): model.names,
        tr("Samples"): coded.sum(axis=1).astype(int),
        tr("Declustered share"): model.proportions.round(3),
        tr("Model, with a unit sill"): [each.with_sill(1).text(3) for each in model.models],
    }
    report.table(Table.of_columns(columns))


def _draw_classes(figure: Figure, panels: dict[str, Panel], label: str) -> None:
    for axes, (name, panel) in zip(_panes(figure, len(panels)), panels.items()):
        draw_panel(axes, panel, 1.6)
        axes.get_legend().remove()
        axes.set_title(_short(name), fontsize=10)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncol=4)
    figure.supxlabel(label, fontsize=10)
    figure.supylabel(tr("Semivariance / variance"), fontsize=10)


def _draw_priors(
    figure: Figure, fitted: FittedIndicators, calibration: CovariatePriors, colours: Sequence[str]
) -> None:
    layers = fitted.data.layers
    names = fitted.data.categories or [f"≤ {limit:.5g}" for limit in fitted.thresholds]
    shown = np.unique(np.linspace(0, len(names) - 1, _MOST_CURVES).round().astype(int))
    if not fitted.data.categories:
        from matplotlib import colormaps, colors

        shades = colormaps["viridis"](np.linspace(0, 0.9, len(names)))
        colours = [colors.to_hex(shade) for shade in shades]
    panes = _panes(figure, min(len(layers), _MOST_PANELS))
    for index, (axes, layer) in enumerate(zip(panes, layers)):
        along = np.repeat(np.median(layers, axis=1)[:, None], 100, axis=1)
        along[index] = np.quantile(layer, np.linspace(0, 1, 100))
        curves = calibration.at(along)
        lines = [axes.plot(along[index], curves[k], color=colours[k])[0] for k in shown]
        ticks = np.sort(layer)[:: 1 + len(layer) // 500]
        axes.plot(ticks, np.full(len(ticks), 0.015), "|", color="#57606a", markeredgewidth=0.5)
        axes.set(xlabel=_short(fitted.data.covariates[index].name), ylim=(0, 1))
        axes.grid(True)
    panes[0].set_ylabel(tr("Prior probability"))
    figure.legend(lines, [_short(names[k]) for k in shown], loc="outside right center")
