"""What the decision jobs first ask of a distribution or of realizations."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from rasterio.windows import Window

from ...core.grid import Grid
from ...core.messages import InputError, note, tr, warn
from ..tags import DISTRIBUTION
from .crs import length_unit, unit_symbol
from .ledger import Ledger
from .results import UncertaintyRaster
from .site import Site

_FEW_REALIZATIONS = 20
_GLANCE_ITEMS, _GLANCE_SIDE, _TYPICAL_ROWS = 8, 300, 60


def check_stack(stack: UncertaintyRaster, outputs: Ledger) -> None:
    """Refuse classes, warn of too few realizations, and name the variable in the outputs."""
    if stack.facts.get("categories"):
        raise InputError(
            "“{layer}” holds classes, which have no order. Choose a result for a numeric field.",
            layer=stack.name,
        )
    if stack.kind != DISTRIBUTION and stack.count < _FEW_REALIZATIONS:
        warn(
            "“{layer}” has only {count} realizations, so probabilities and quantiles are rough. "
            "About 100 are usual.",
            layer=stack.name,
            count=stack.count,
        )
    outputs.facts["field"] = stack.field


def read_cutoff(cutoff: float | None, stack: UncertaintyRaster, outputs: Ledger) -> float:
    """The cutoff that was given, or else the input's own, or else the median."""
    if cutoff is None and "cutoff" in stack.facts:
        cutoff = float(stack.facts["cutoff"])
        note("Cutoff: {cutoff:g}, which “{layer}” was made with.", cutoff=cutoff, layer=stack.name)
    elif cutoff is None:
        cutoff = float(f"{_median(stack):.4g}")
        warn("No cutoff was given, so the median is used: {cutoff:g}.", cutoff=cutoff)
    if stack.kind == DISTRIBUTION:
        low, high = stack.thresholds[[0, -1]]
        if not low <= cutoff <= high:
            warn(
                "The cutoff {cutoff:g} is beyond the thresholds ({low:g} to {high:g}), so its "
                "probability rests on the histogram's tail. Krige again with this cutoff.",
                cutoff=cutoff,
                low=float(low),
                high=float(high),
            )
    outputs.facts["cutoff"] = cutoff
    return cutoff


def _median(stack: UncertaintyRaster) -> float:
    if stack.kind == DISTRIBUTION:
        return float(stack.histogram.quantile(0.5))
    height, width = stack.dataset.shape
    bands = list(range(1, min(stack.count, _GLANCE_ITEMS) * stack.levels + 1))
    shape = (len(bands), min(height, _GLANCE_SIDE), min(width, _GLANCE_SIDE))
    values = stack.read_window(bands, Window(0, 0, width, height), out_shape=shape)
    if np.isnan(values).all():
        raise InputError("“{layer}” has hardly any values. Give a cutoff.", layer=stack.name)
    return float(np.nanmedian(values))


def typical_values(stack: UncertaintyRaster) -> np.ndarray:
    """Values of the first realizations, from rows all over the raster."""
    rows = np.unique(np.linspace(0, stack.dataset.height - 1, _TYPICAL_ROWS).astype(int))
    items = range(min(stack.count, _GLANCE_ITEMS))
    strips = (stack.read(slice(row, row + 1), items) for row in rows)
    values = np.concatenate([strip[np.isfinite(strip)] for strip in strips])
    return values[:: 1 + len(values) // _GLANCE_SIDE**2] if len(values) else np.zeros(1)


def measured_grid(site: Site) -> Grid:
    """The grid with true lengths for its cells: a grid in degrees gets those at its middle."""
    grid = site.grid
    if site.in_degrees:
        note("The raster is in degrees. Lengths and areas are given in metres.")
    east, north = site.unit_lengths((grid.top + grid.bounds[1]) / 2)
    width, height = float(grid.cell_width * east), float(grid.cell_height * north)
    return replace(grid, cell_width=width, cell_height=height)


def size_unit(site: Site) -> str:
    """The unit of areas, or in 3-D of volumes."""
    length = "m" if site.in_degrees else unit_symbol(length_unit(site.crs))
    if site.grid.levels is None:
        return f"{length}²" if length else tr("square map units")
    return f"{length}³" if length else tr("cubic map units")
