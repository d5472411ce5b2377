"""The chance of being connected, and the multi-step function, one realization at a time."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from rasterio.features import rasterize

from ...core.decisions import connected, multistep_connectivity
from ...core.messages import InputError, progress, tr, warn
from ...core.threads import memory_budget
from .. import inputs
from ..arguments import SentLayer, SentRaster
from ..inputs.stacks import check_stack, measured_grid, read_cutoff
from ..outputs import Layer, Outputs, job, styles
from ..report.risk import report_multistep
from ..tags import REALIZATIONS

_BYTES_PER_CELL = 32
_BATCH_VALUES = 4_000_000


@job
def run(
    outputs: Outputs,
    input: SentRaster,
    cutoff: float | None,
    side: str,
    sources: SentLayer | None,
    azimuths: str | None,
    steps: int,
    diagonal: bool,
) -> None:
    above = side == "above"
    angles = inputs.parse_numbers(azimuths or "0 45 90 135", "AZIMUTHS")
    with inputs.UncertaintyRaster(input, (REALIZATIONS,)) as stack:
        check_stack(stack, outputs)
        outputs.inherit(stack)
        cutoff = read_cutoff(cutoff, stack, outputs)
        grid = measured_grid(stack.site)
        if grid.size * _BYTES_PER_CELL > memory_budget():
            raise InputError(
                "Connectivity needs a whole realization in memory: {needed:,.0f} MB for {cells:,} "
                "cells. Clip the raster, or raise the memory budget in the settings.",
                needed=grid.size * _BYTES_PER_CELL / 2**20,
                cells=grid.size,
            )
        origins = None if sources is None else _source_cells(sources, stack)
        joined, missing = np.zeros(grid.shape, np.uint16), np.zeros(grid.shape, bool)
        distances = np.empty((len(angles), steps))
        chances = np.empty((len(angles), stack.count, steps))
        for index, image in enumerate(_realizations(stack)):
            joined += connected(image, cutoff, origins, above, diagonal)
            missing |= np.isnan(image)
            for turn, angle in enumerate(angles if outputs.report.wanted else []):
                distances[turn], chances[turn, index] = multistep_connectivity(
                    image, grid, cutoff, angle, steps, above=above
                )
            progress((index + 1) / stack.count)
    if not joined.any():
        warn("No cell is connected in any realization. Check the cutoff and its side.")
    layer = Layer(_name(stack.field, cutoff, above, sources is not None), styles.PROBABILITY)
    with outputs.raster("OUTPUT", stack.site, layer) as writer:
        writer.write_items(0, np.where(missing, np.nan, joined / np.float32(stack.count)))
    if outputs.report.wanted:
        report_multistep(outputs.report, angles, distances, chances, cutoff, above)


def _realizations(stack: inputs.UncertaintyRaster) -> Iterator[np.ndarray]:
    batch = max(1, _BATCH_VALUES // stack.site.grid.size)
    for first in range(0, stack.count, batch):
        yield from stack.read(items=range(first, min(first + batch, stack.count)))


def _source_cells(sources: SentLayer, stack: inputs.UncertaintyRaster) -> np.ndarray:
    grid = stack.site.grid
    shapes = [shape for shape in inputs.read_shapes(sources, stack.crs) if not shape.is_empty]
    transform = inputs.transform_of(grid)
    cells = rasterize(shapes, grid.shape[-2:], transform=transform, all_touched=True, dtype="uint8")
    if not (np.isfinite(stack.read(items=[0])) & (cells > 0)).any():
        raise InputError(
            "No shape of “{sources}” touches a cell of “{layer}” that has a value. Check the "
            "layers' CRS, or buffer the sources so that they reach the mapped area.",
            sources=sources.layer,
            layer=stack.name,
        )
    return cells > 0


def _name(field: str, cutoff: float, above: bool, to_sources: bool) -> str:
    values = {"field": field, "cutoff": cutoff, "sign": ">" if above else "≤"}
    if to_sources:
        return tr("{field} {sign} {cutoff:g}: probability of connection to a source", **values)
    return tr("{field} {sign} {cutoff:g}: probability of being in the largest body", **values)
