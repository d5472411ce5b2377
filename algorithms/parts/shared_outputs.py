"""The outputs that many algorithms share. `jobs.outputs` fills them by these names."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from qgis.core import QgsProcessing, QgsProcessingParameterDefinition

from ...core.messages import tr
from .destinations import FileOutput, RasterOutput
from .features import FeatureOutput
from .part import Bundle, Part, Run
from .values import Definitions, Flag


def estimate_outputs() -> Part:
    """For `write_estimates`. Goes with `targets`."""
    estimate = RasterOutput("OUTPUT", tr("Estimate"), tr("The estimated value of each cell."))
    spread = error_outputs(tr("Variance"), tr("The variance of each estimate's error."))
    return Bundle(None, [estimate, spread, points_output()])


def error_output(default: bool = True) -> RasterOutput:
    """OUTPUT_ERROR, for an algorithm that has no OUTPUT_VARIANCE."""
    return RasterOutput(
        "OUTPUT_ERROR",
        tr("Standard error"),
        tr("How far the true value may be from the estimate, in the unit of the values."),
        default=default,
    )


def error_outputs(label: str, help: str, default: bool = True) -> Part:
    """OUTPUT_ERROR, and OUTPUT_VARIANCE with this label and help.

    Dialogs write the error by `default`. A script that names no output gets the variance.
    """
    variance = RasterOutput("OUTPUT_VARIANCE", label, help, default=default)
    outputs = [error_output(default=False), variance]
    return _ErrorInDialogs(None, outputs) if default else Bundle(None, outputs)


@dataclass(frozen=True)
class _ErrorInDialogs(Bundle):
    def parameters(self) -> Definitions:
        error, variance = super().parameters()
        prefer_error(error, variance)
        return [error, variance]


def prefer_error(
    error: QgsProcessingParameterDefinition, variance: QgsProcessingParameterDefinition
) -> None:
    """Make dialogs write the one and skip the other. Scripts are not affected."""
    error.setGuiDefaultValueOverride(QgsProcessing.TEMPORARY_OUTPUT)
    variance.setGuiDefaultValueOverride("")


def distribution_outputs(points: bool = True) -> Part:
    """For `write_distributions`. Goes with `cutoff` and, for `points`, with `targets`."""
    distribution = RasterOutput(
        "OUTPUT",
        tr("Distribution"),
        tr("One band per threshold, with the chance of not exceeding it. “Risk maps” reads it."),
    )
    return Bundle(None, [distribution, risk_outputs(), *([points_output()] if points else [])])


def realization_outputs() -> Part:
    """For `write_realizations`. Goes with `cutoff`."""
    realizations = RasterOutput(
        "OUTPUT",
        tr("Realizations"),
        tr("One band per realization. Skip it to get the summary maps without storing them all."),
    )
    return Bundle(None, [realizations, risk_outputs()])


def risk_outputs(summary: bool = False) -> Part:
    """A `summary` of an earlier result finds a cutoff by itself, and maps the mean by default."""
    probability = probability_output(needs=None if summary else "CUTOFF")
    mean = RasterOutput(
        "OUTPUT_MEAN",
        tr("Mean (E-type)"),
        tr("The mean of each cell's distribution: the least-squares estimate."),
        default=summary,
    )
    return Bundle(None, [probability, mean])


def probability_output(needs: str | None = "CUTOFF") -> Part:
    return RasterOutput(
        "OUTPUT_PROBABILITY",
        tr("Probability of exceeding the cutoff"),
        tr("The chance, from 0 to 1, that a cell's value is above the cutoff."),
        needs=needs,
    )


def class_outputs(simulated: bool = False) -> Part:
    """For `write_class_probabilities` or, if `simulated`, `write_class_realizations`.

    Goes with a flag CATEGORICAL.
    """
    likeliest = RasterOutput(
        "OUTPUT_CLASS",
        tr("Most likely class"),
        tr("For a field of classes: the one with the highest probability in each cell."),
        needs="CATEGORICAL",
    )
    entropy = RasterOutput(
        "OUTPUT_ENTROPY",
        tr("Entropy of the classes"),
        tr("From 0, where one class is certain, to 1, where all are equally likely."),
        default=False,
        needs="CATEGORICAL",
    )
    shares = RasterOutput(
        "OUTPUT_CLASS_PROBABILITIES",
        tr("Probability of each class"),
        tr("One band per class, with the share of the realizations that have it."),
        default=False,
        needs="CATEGORICAL",
    )
    return Bundle(None, [likeliest, entropy, *([shares] if simulated else [])])


def points_output() -> Part:
    return FeatureOutput(
        "OUTPUT_POINTS",
        tr("Estimates at points"),
        tr("The points to estimate at, with their attributes and the estimates."),
        needs="TARGETS",
        copies="TARGETS",
    )


def model_output(default: bool = False) -> Part:
    """For `Outputs.save_model`."""
    return FileOutput(
        "OUTPUT_MODEL",
        tr("Variogram model"),
        tr("Saves the model, for other algorithms to read as their variogram model file."),
        default=default,
        filter=tr("Variogram models") + " (*.json)",
    )


def reports() -> Part:
    """For `Outputs.report`."""
    html = FileOutput(
        "OUTPUT_HTML",
        tr("Report"),
        tr("One page with the data used, the warnings and the plots. It needs no network."),
        filter="HTML (*.html)",
    )
    plot = FileOutput(
        "OUTPUT_PLOT",
        tr("Plot"),
        tr("The report's main plot, as PNG, SVG or PDF."),
        default=False,
        filter="PNG (*.png);;SVG (*.svg);;PDF (*.pdf)",
        strict=True,
    )
    table = FileOutput(
        "OUTPUT_TABLE",
        tr("Plotted numbers"),
        tr("The numbers of the main plot, as a CSV table."),
        default=False,
        filter="CSV (*.csv)",
        strict=True,
    )
    layout = _LayoutFlag(
        "ADD_LAYOUT",
        tr("Put the plots in a print layout"),
        tr("Adds a layout that stores the report's plots inside the project."),
        advanced=True,
    )
    return Bundle(None, [layout, html, plot, table])


@dataclass(frozen=True)
class _LayoutFlag(Flag):
    """An output in all but form, so the job learns of it with the outputs."""

    def read(self, run: Run) -> dict[str, Any]:
        if super().read(run)[self.name.lower()]:
            run.wanted[self.name] = ""
        return {}
