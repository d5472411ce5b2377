"""The size, mean grade and quantity above each cutoff, realization by realization."""

from __future__ import annotations

import math

import numpy as np

from ...core.decisions.tonnage import above_cutoffs, block_faces, block_means, ranked
from ...core.messages import InputError, note, progress, stage, tr, warn
from .. import inputs
from ..arguments import SentRaster
from ..inputs.cells import round_up
from ..inputs.sizes import Measure, SentMeasure, read_measure, row_areas
from ..inputs.stacks import check_stack, measured_grid, typical_values
from ..outputs import Layer, Outputs, job
from ..report.plans import rough
from ..report.tonnage import report_tonnage
from ..tags import REALIZATIONS

_STRIP_CELLS = 2_000_000
_ROUND_CUTOFFS = 20
_LEVELS = (10, 50, 90)


@job
def run(
    outputs: Outputs,
    input: SentRaster,
    cutoffs: str | None,
    block_size: str | None,
    measure: SentMeasure,
) -> None:
    with inputs.UncertaintyRaster(input, (REALIZATIONS,)) as stack:
        check_stack(stack, outputs)
        outputs.inherit(stack)
        unit = outputs.unit
        scales = read_measure(measure, stack.site, unit)
        levels = _read_cutoffs(cutoffs, stack)
        block = _read_block(block_size, stack.site)
        with stage(0, 0.9):
            sizes, sums = _curves(stack, [-np.inf, *levels], block)
        if not sizes.any():
            raise InputError("“{layer}” has no values.", layer=stack.name)
        own = stack.facts.get("cutoff")
        main = levels.index(own) if own in levels else 0
        if outputs.wants("OUTPUT_RANKED"):
            _write_ranked(outputs, stack, sums[:, 1 + main], levels[main], scales)
    if not sizes[:, 1].any():
        warn("No block is above any cutoff. Check the cutoffs and their unit.")
    if own not in levels:
        main = len(levels) // 2 if cutoffs is None else 0
    report_tonnage(outputs.report, levels, sizes, sums, scales, stack.field, unit, main)


def _read_cutoffs(text: str | None, stack: inputs.UncertaintyRaster) -> list[float]:
    typical = typical_values(stack)
    if text is not None:
        entries = inputs.parse_list(text, "CUTOFFS")
        typed = (float(f"{np.percentile(typical, n):.4g}") if share else n for n, share in entries)
        return sorted(set(typed))
    low, high = np.percentile(typical, [0, 99]).tolist()
    step = round_up((high - low or abs(high) or 1) / _ROUND_CUTOFFS)
    multiples = range(math.floor(low / step), math.floor(high / step) + 1)
    levels = {float(f"{multiple * step:.12g}") for multiple in multiples}
    return sorted(levels | {float(stack.facts.get("cutoff", min(levels)))})


def _read_block(text: str | None, site: inputs.Site) -> list[float]:
    """The cells in a block, along each axis of an array on the grid."""
    cell = np.array(measured_grid(site).cell_size)
    sides = cell if text is None else np.array(inputs.parse_numbers(text, "BLOCK_SIZE"))
    if len(sides) not in (1, 2, len(cell)) or not (sides > 0).all():
        raise InputError(
            "BLOCK_SIZE takes one positive number, or one for each of the raster's {count} axes.",
            count=len(cell),
        )
    sides = np.resize(sides, len(cell)) if len(sides) == 1 else np.append(sides, cell[len(sides) :])
    if (sides < cell * (1 - 1e-6)).any():
        warn(
            "A block cannot be smaller than a cell, which is {cell}. For smaller ones, simulate "
            "on a finer grid.",
            cell=_sides(cell),
        )
    sides = np.maximum(sides, cell)
    note("Blocks of {block}, from cells of {cell}.", block=_sides(sides), cell=_sides(cell))
    return list((sides / cell)[::-1])


def _sides(lengths: np.ndarray) -> str:
    return " × ".join(f"{length:.6g}" for length in lengths)


def _curves(
    stack: inputs.UncertaintyRaster, cutoffs: list[float], block: list[float]
) -> np.ndarray:
    """(2, R, K): the size above each cutoff, and the sum of size x value."""
    grid = stack.site.grid
    sizes = row_areas(stack.site)[:, None] * (grid.cell_depth if grid.levels else 1.0)
    faces = [block_faces(length, cells) for length, cells in zip(grid.shape, block)]
    across = faces[-2]
    step = max(1, int(_STRIP_CELLS * grid.rows / grid.size / block[-2]))
    curves = np.zeros((2, stack.count, len(cutoffs)))
    for first in range(0, len(across) - 1, step):
        here = across[first : first + step + 1]
        rows = slice(math.floor(here[0]), math.ceil(here[-1]))
        faces[-2] = here - rows.start
        for item in range(stack.count):
            blocks = block_means(stack.read(rows, [item])[0], sizes[rows], faces)
            curves[:, item] += above_cutoffs(*blocks, cutoffs)
            progress((here[0] + np.ptp(here) * (item + 1) / stack.count) / grid.rows)
    return curves


def _write_ranked(
    outputs: Outputs,
    stack: inputs.UncertaintyRaster,
    quantities: np.ndarray,
    cutoff: float,
    scales: Measure,
) -> None:
    items = ranked(quantities, [level / 100 for level in _LEVELS])
    names = []
    for level, item in zip(_LEVELS, items):
        names.append(tr("P{level}: realization {number}", level=level, number=item + 1))
        note(
            "P{level} of the quantity above {cutoff:g} is realization {number}: {amount} {unit}.",
            level=level,
            cutoff=cutoff,
            number=item + 1,
            amount=rough(quantities[item] * scales.quantity.factor),
            unit=scales.quantity.unit,
        )
    outputs.facts["cutoff"] = cutoff
    outputs.check_room(stack.site.grid)
    name = tr("{field}: low, middle and high realization", field=stack.field)
    layer = Layer(name, items=names, shown=range(len(names)))
    with outputs.raster("OUTPUT_RANKED", stack.site, layer) as writer:
        for rows, _ in stack.site.grid.strips(_STRIP_CELLS):
            writer.write_rows(rows, stack.read(rows, items))
