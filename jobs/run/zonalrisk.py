"""The mean, the area above a cutoff and the quantity there, per polygon and realization."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from ...core.decisions import zone_sums
from ...core.distributions import Realizations
from ...core.messages import InputError, note, tr, warn
from .. import inputs
from ..arguments import SentLayer, SentRaster
from ..inputs.cover import cover_matrix
from ..inputs.stacks import check_stack, read_cutoff, size_unit
from ..outputs import Outputs, job, styles
from ..report.risk import report_zones
from ..tags import REALIZATIONS

_WELL_COVERED = 0.9


@job
def run(outputs: Outputs, input: SentRaster, cutoff: float | None, zones: SentLayer) -> None:
    with inputs.UncertaintyRaster(input, (REALIZATIONS,)) as stack:
        check_stack(stack, outputs)
        cutoff = read_cutoff(cutoff, stack, outputs)
        shapes = inputs.read_shapes(zones, stack.crs)
        size, total, area, quantity = _sums(stack, shapes, cutoff)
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
        **_summary("area", Realizations((area + empty).T)),
        **_summary("qty", Realizations((quantity + empty).T)),
        "covered": _covered(stack.site, shapes, size.mean(axis=1)),
    }
    name = tr(
        "{field}: zones, probability of a mean above {cutoff:g}", field=stack.field, cutoff=cutoff
    )
    outputs.features("OUTPUT", name, columns, "prob", styles.PROBABILITY, rank=2)
    solid = stack.site.grid.levels is not None
    report_zones(outputs.report, _names(zones), columns, stack.field, cutoff, solid)


def _sums(stack: inputs.UncertaintyRaster, shapes: np.ndarray, cutoff: float) -> np.ndarray:
    note(
        "{zones} zones and {count} realizations. Sizes are in {unit}.",
        zones=len(shapes),
        count=stack.count,
        unit=size_unit(stack.site),
    )
    sums = np.zeros((4, len(shapes), stack.count))
    for rows, strip in stack.strips():
        cover = cover_matrix(shapes, strip)
        if cover.nnz:
            y = strip.top - (cover.indices // strip.columns % strip.rows + 0.5) * strip.cell_height
            cover.data *= np.prod(stack.site.unit_lengths(y), axis=0)
            here = np.flatnonzero(np.diff(cover.indptr))
            values = stack.read(rows).reshape(stack.count, -1)
            sums[:, here] += zone_sums(values, cover[here], cutoff)
    return sums


def _summary(name: str, outcomes: Realizations) -> dict[str, np.ndarray]:
    percentiles = {f"{name}_p{level}": outcomes.quantile(level / 100) for level in (10, 50, 90)}
    return {name: outcomes.mean(), **percentiles}


def _covered(site: inputs.Site, shapes: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    _, south, _, north = shapely.bounds(shapes).T
    whole = shapely.area(shapes) * np.prod(site.unit_lengths((south + north) / 2), axis=0)
    if site.grid.levels is not None:
        whole *= site.grid.levels * site.grid.cell_depth
    covered = np.divide(sizes, whole, out=np.zeros_like(sizes), where=sizes > 0).clip(0, 1).round(6)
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
    return covered


def _names(zones: SentLayer) -> list[str]:
    chosen = zones.columns["name_field"]
    cells = chosen[0].values if chosen else range(1, len(zones.shapes) + 1)
    return [_name(cell) for cell in cells]


def _name(cell: Any) -> str:
    if isinstance(cell, float):
        return "" if np.isnan(cell) else f"{cell:.15g}"
    return "" if cell is None else str(cell)
