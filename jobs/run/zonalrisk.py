"""The mean, the area above a cutoff and the quantity there, per polygon and realization."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from ...core.decisions import zone_sums
from ...core.distributions import Realizations
from ...core.grid import Grid
from ...core.messages import InputError, note, tr, warn
from .. import inputs
from ..arguments import SentLayer, SentRaster
from ..inputs.cover import cover_matrix
from ..inputs.sizes import SentMeasure, read_measure, row_areas
from ..inputs.stacks import check_stack, read_cutoff
from ..outputs import Outputs, job, styles
from ..report.zones import report_zones
from ..tags import REALIZATIONS

_WELL_COVERED = 0.9


@job
def run(
    outputs: Outputs,
    input: SentRaster,
    cutoff: float | None,
    zones: SentLayer,
    measure: SentMeasure,
) -> dict[str, float]:
    with inputs.UncertaintyRaster(input, (REALIZATIONS,)) as stack:
        check_stack(stack, outputs)
        outputs.inherit(stack)
        cutoff = read_cutoff(cutoff, stack, outputs)
        unit = outputs.unit
        scales = read_measure(measure, stack.site, unit)
        shapes = inputs.read_shapes(zones, stack.crs)
        note(
            "{zones} zones and {count} realizations. Sizes are in {unit}, and quantities in "
            "{quantity}.",
            zones=len(shapes),
            count=stack.count,
            unit=scales.extent.unit,
            quantity=scales.quantity.unit,
        )
        cell_areas = row_areas(stack.site)
        # The last zone is all of them, in which an overlap counts once.
        together = np.append(shapes, shapely.union_all(shapes[shapely.area(shapes) > 0]))
        size, total, area, quantity = _sums(stack, together, cell_areas, cutoff)
    if not size.any():
        raise InputError(
            "No zone of “{zones}” lies on the values of “{layer}”. Check the layers' CRS.",
            zones=zones.layer,
            layer=stack.name,
        )
    empty = np.where(size > 0, 0.0, np.nan)
    # Single precision, so that a zone whose cells all equal the cutoff does not exceed it.
    means = Realizations((total / (size + empty)).T.astype(np.float32))
    columns = {
        "prob": means.exceedance(cutoff),
        **_summary("mean", means),
        **_summary("area", Realizations((area + empty).T * scales.extent.factor)),
        **_summary("qty", Realizations((quantity + empty).T * scales.quantity.factor)),
        "covered": _covered(stack.site.grid, together, cell_areas, size.mean(axis=1)),
        **_summary("total", Realizations((total + empty).T * scales.quantity.factor)),
    }
    _warn_of_gaps(columns["covered"][:-1])
    name = tr(
        "{field}: zones, probability of a mean above {cutoff:g}", field=stack.field, cutoff=cutoff
    )
    each = {key: column[:-1] for key, column in columns.items()}
    outputs.features("OUTPUT", name, each, "prob", styles.PROBABILITY, rank=2)
    report_zones(outputs.report, _names(zones), columns, scales, stack.field, unit, cutoff)
    return {
        output + level.upper(): float(columns[key + level][-1])
        for output, key in (("AREA", "area"), ("QUANTITY", "qty"))
        for level in ("", "_p10", "_p90")
    }


def _sums(
    stack: inputs.UncertaintyRaster, shapes: np.ndarray, cell_areas: np.ndarray, cutoff: float
) -> np.ndarray:
    sums = np.zeros((4, len(shapes), stack.count))
    for rows, strip in stack.strips():
        cover = cover_matrix(shapes, strip)
        if cover.nnz:
            true = cell_areas[rows] / (strip.cell_width * strip.cell_height)
            cover.data *= true[cover.indices // strip.columns % strip.rows]
            here = np.flatnonzero(np.diff(cover.indptr))
            values = stack.read(rows).reshape(stack.count, -1)
            sums[:, here] += zone_sums(values, cover[here], cutoff)
    return sums


def _summary(name: str, outcomes: Realizations) -> dict[str, np.ndarray]:
    percentiles = {f"{name}_p{level}": outcomes.quantile(level / 100) for level in (10, 50, 90)}
    return {name: outcomes.mean(), **percentiles}


def _covered(
    grid: Grid, shapes: np.ndarray, cell_areas: np.ndarray, sizes: np.ndarray
) -> np.ndarray:
    _, south, _, north = shapely.bounds(shapes).T
    rows = (grid.top - (south + north) / 2) / grid.cell_height - 0.5
    cells = shapely.area(shapes) / (grid.cell_width * grid.cell_height)
    whole = cells * np.interp(rows, np.arange(grid.rows), cell_areas)
    if grid.levels is not None:
        whole *= grid.levels * grid.cell_depth
    return np.divide(sizes, whole, out=np.zeros_like(sizes), where=sizes > 0).clip(0, 1).round(6)


def _warn_of_gaps(covered: np.ndarray) -> None:
    if (covered == 0).any():
        warn("{count} zones hold no values, and get NULL.", count=int((covered == 0).sum()))
    partly = int(((covered > 0) & (covered < _WELL_COVERED)).sum())
    if partly:
        warn(
            "{count} zones have values on less than {share:.0%} of their area. Their figures are "
            "for that part alone: see the field “covered”.",
            count=partly,
            share=_WELL_COVERED,
        )


def _names(zones: SentLayer) -> list[str]:
    chosen = zones.columns["name_field"]
    cells = chosen[0].values if chosen else range(1, len(zones.shapes) + 1)
    return [_name(cell) for cell in cells]


def _name(cell: Any) -> str:
    if isinstance(cell, float):
        return "" if np.isnan(cell) else f"{cell:.15g}"
    return "" if cell is None else str(cell)
