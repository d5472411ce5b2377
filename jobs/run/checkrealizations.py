"""Checks a stack of realizations against its model and its samples."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...core.grid import Grid
from ...core.messages import InputError, progress, tr
from ...core.samples import Samples
from ...core.simulation.ensemble import snapped_cells
from ...core.validation.reproduction import GridAxis, Reproduction, jump_share
from .. import inputs
from ..arguments import GridOptions, ModelOptions, SentLayer, SentRaster
from ..inputs.expectations import Expectations, read_expectations
from ..inputs.transforms import quantity_name
from ..outputs import Outputs, job
from ..report import Report
from ..report import reproduction as sections
from ..tags import REALIZATIONS


@job
def run(
    outputs: Outputs,
    input: SentRaster,
    samples: SentLayer | None,
    thresholds: str | None,
    transform: str,
    model: ModelOptions,
) -> dict[str, float]:
    report = outputs.report
    with inputs.UncertaintyRaster(input, (REALIZATIONS,)) as stack:
        outputs.inherit(stack)
        grid, axes = stack.site.grid, GridAxis.all_of(stack.site.grid)
        if not axes:
            raise InputError("“{layer}” has only one cell, so it has no pattern.", layer=stack.name)
        data = None if samples is None else _read_samples(samples, stack)
        wanted = read_expectations(stack, data, model, transform, thresholds)
        sampled = _SampledCells(grid, wanted.samples)

        def realizations() -> Iterator[np.ndarray]:
            for item in range(stack.count):
                progress(item / stack.count)
                yield sampled.check(stack.read(items=[item])[0])

        found = Reproduction.measure(
            realizations(), axes, wanted.thresholds, wanted.members, wanted.transformed
        )
    curves = sections.gather_curves(
        found, wanted, axes, quantity_name(stack.field, wanted.transform)
    )
    if data is not None:
        report.about(data)
    report.subject = stack.field
    report.heading(tr("Findings"))
    numbers = {**sampled.conclude(report), **_conclude(report, found, wanted, curves)}
    sections.report_variograms(report, curves, inputs.length_unit(stack.crs))
    sections.report_histogram(report, found, wanted, stack.field)
    sections.report_transitions(report, found.transitions, wanted)
    return numbers


def _read_samples(samples: SentLayer, stack: inputs.UncertaintyRaster) -> inputs.Survey:
    solid = stack.site.grid.dimensions == 3
    if not solid and samples.columns.get("z_field"):
        raise InputError("“{layer}” is 2-D, so leave Z_FIELD empty.", layer=stack.name)
    return inputs.read_samples(
        replace(samples, geometry_z="use" if solid else "ignore"),
        GridOptions(target_crs=stack.crs and stack.crs.to_wkt()),
        categorical=bool(stack.facts.get("categories")),
    )


class _SampledCells:
    """Whether each cell that holds samples has the value of the one nearest its centre."""

    def __init__(self, grid: Grid, samples: Samples | None) -> None:
        self.given = samples is not None
        self.cells, self.values = np.empty(0, int), np.empty(0)
        if samples is not None:
            self.cells, rows = snapped_cells(grid, samples.coordinates, snap=True)
            self.values = samples.values[rows]
        self.largest = np.zeros(len(self.cells))

    def check(self, realization: np.ndarray) -> np.ndarray:
        misses = np.abs(realization.ravel()[self.cells] - self.values)
        self.largest = np.maximum(self.largest, misses)
        return realization

    def conclude(self, report: Report) -> dict[str, float]:
        mapped = np.isfinite(self.largest)
        if not mapped.any():
            if self.given:
                report.verdict(tr("No sample lies in a cell that has a value."))
            return {}
        honoured = self.largest[mapped] <= 2e-7 * np.abs(self.values).max()
        if honoured.all():
            text = tr("Every realization honours all {count:,} sampled cells.", count=len(honoured))
        else:
            text = tr(
                "{missed:,} of {count:,} sampled cells differ from their sample, by up to "
                "{largest:.4g}. That is as it should be if the simulation ran with SNAP off.",
                missed=int((~honoured).sum()),
                count=len(honoured),
                largest=float(self.largest[mapped].max()),
            )
        report.verdict(text)
        return {"HONOURED": float(honoured.mean())}


def _conclude(
    report: Report, found: Reproduction, wanted: Expectations, curves: list[list[sections.Curves]]
) -> dict[str, float]:
    numbers = {}
    if wanted.proportions is not None:
        error = float(np.abs(found.proportions.mean(axis=0) - wanted.proportions).max())
        numbers["PROPORTION_ERROR"] = error
        report.verdict(tr("The proportions are within {error:.3f} of those wanted.", error=error))
    errors = np.array([[each.error for each in row] for row in curves])
    if np.isfinite(errors).any():
        numbers["VARIOGRAM_ERROR"] = float(np.nanmean(errors))
        report.verdict(
            tr(
                "The average variograms lie {percent:.1f}% of the sill from the model. "
                "Conditioning rightly pulls them towards the samples' own.",
                percent=100 * numbers["VARIOGRAM_ERROR"],
            )
        )
    if not wanted.categories and len(wanted.thresholds) >= 3:
        numbers["JUMPS"] = jump_share(found.transitions)
        report.verdict(
            tr(
                "{percent:.2f}% of adjacent cells are three or more of the {count} classes apart.",
                percent=100 * numbers["JUMPS"],
                count=len(wanted.thresholds) + 1,
            )
        )
    return numbers
