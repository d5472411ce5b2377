"""Proposes the samples that should reduce the misclassified area most."""

from __future__ import annotations

import math

import numpy as np

from ...core.bigaussian.indicator_curves import is_gaussian
from ...core.decisions import choose_sites, fit_error_model, remaining_error_model
from ...core.distributions import Realizations
from ...core.grid import Grid
from ...core.messages import InputError, note, stage, tr, warn
from ...core.models import CategoryModel, Coregionalization, Model, Structure
from .. import inputs
from ..arguments import SentRaster
from ..inputs.stacks import check_stack, measured_grid, read_cutoff, size_unit
from ..outputs import Layer, Outputs, RasterWriter, job, styles
from ..report.risk import report_sites
from ..tags import DISTRIBUTION

_CANDIDATES = 3000
_NEGLIGIBLE_RISK = 0.005
_REALIZATIONS_TO_FIT = 500


@job
def run(
    outputs: Outputs, input: SentRaster, cutoff: float | None, count: int, range: float | None
) -> None:
    with inputs.UncertaintyRaster(input) as stack:
        check_stack(stack, outputs)
        outputs.inherit(stack)
        cutoff = read_cutoff(cutoff, stack, outputs)
        grid = measured_grid(stack.site)
        picture = RasterWriter(None, stack.site, Layer("", styles.PROBABILITY))
        with stage(0, 0.25):
            uncertain, risk, remaining = _take_stock(stack, cutoff, picture)
        with stage(0.25, 0.5):
            cells, chances, values = _candidates(stack, cutoff, uncertain)
    points = grid.centres(cells)
    if range is not None:
        model = Model((Structure("exp", 1.0, (range,)),))
    elif stack.kind == DISTRIBUTION:
        model = _stored_error_model(stack, cutoff, remaining)
    else:
        model = fit_error_model(points, values)
    note("Variogram of the errors: {model}.", model=model.text(3))
    with stage(0.5, 1):
        plan = choose_sites(points, chances, model, count, uncertain / len(cells))
    if len(plan.sites) < count:
        warn(
            "Only {found} samples are proposed: by the errors' variogram, more would gain nothing.",
            found=len(plan.sites),
        )
    left = plan.misclassified * (risk * math.prod(grid.cell_size) / plan.misclassified[0])
    columns = {
        "rank": np.arange(len(plan.sites)) + 1,
        "prob": chances[plan.sites],
        "gain": -np.diff(left),
        "remaining": left[1:],
    }
    sites = stack.site.grid.centres(cells[plan.sites])
    name = tr("{field}: next samples for {cutoff:g}", field=stack.field, cutoff=cutoff)
    outputs.features("OUTPUT", name, columns, "gain", points=sites, crs=stack.crs)
    report_sites(
        outputs.report,
        picture.picture(),
        sites,
        columns,
        float(left[0]),
        size_unit(stack.site),
        cutoff,
    )


def _risk(chance: np.ndarray) -> np.ndarray:
    return np.minimum(chance, 1 - chance)


def _take_stock(
    stack: inputs.UncertaintyRaster, cutoff: float, picture: RasterWriter
) -> tuple[int, float, float]:
    """How many cells are uncertain and misclassified, and the share of variance that is left."""
    totals = np.zeros(5)
    for rows, _ in stack.strips():
        chance = stack.uncertainty(rows).exceedance(cutoff)
        picture.write_rows(rows, chance)
        known = chance[np.isfinite(chance)]
        risk = _risk(known)
        sums = [
            (risk > _NEGLIGIBLE_RISK).sum(),
            risk.sum(),
            known.size,
            known.sum(),
            known @ known,
        ]
        totals += np.array(sums)
    uncertain, misclassified, cells, above, squares = totals.tolist()
    if not uncertain:
        raise InputError(
            "No cell of “{layer}” is in doubt at the cutoff {cutoff:g}, so no sample would help. "
            "Check the cutoff.",
            layer=stack.name,
            cutoff=cutoff,
        )
    return int(uncertain), misclassified, (above - squares) / (above - above**2 / cells)


def _candidates(
    stack: inputs.UncertaintyRaster, cutoff: float, uncertain: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """An even subset of the uncertain cells: numbers, chances, and realizations if it has them."""
    grid = stack.site.grid
    on_lattice = _lattice(grid, uncertain / _CANDIDATES)
    cells, chances, values = [], [], []
    for rows, _ in stack.strips():
        local = stack.uncertainty(rows)
        chance = local.exceedance(cutoff)
        chosen = _risk(chance) > _NEGLIGIBLE_RISK
        chosen &= on_lattice[-2][rows, None] & on_lattice[-1]
        if grid.levels is not None:
            chosen &= on_lattice[0][:, None, None]
        *level, row, column = np.nonzero(chosen)
        cells.append(np.ravel_multi_index((*level, row + rows.start, column), grid.shape))
        chances.append(chance[chosen])
        layers = (
            local.values[:_REALIZATIONS_TO_FIT] if isinstance(local, Realizations) else chance[None]
        )
        values.append(layers[:, chosen])
    numbers = np.concatenate(cells)
    if not numbers.size:  # the uncertain cells form a thin line or sheet that the lattice misses
        return _candidates(stack, cutoff, uncertain // 2)
    kept = np.argsort(numbers)
    kept = kept[np.linspace(0, len(kept) - 1, min(len(kept), _CANDIDATES)).round().astype(int)]
    return numbers[kept], np.concatenate(chances)[kept], np.concatenate(values, axis=1)[:, kept]


def _lattice(grid: Grid, thinning: float) -> list[np.ndarray]:
    """For each axis, the indices to keep so that about one cell in `thinning` is left."""
    levels = grid.levels or 1
    step = max(thinning ** (1 / 3), math.sqrt(thinning / levels), 1.0)
    axes = [np.zeros(length, bool) for length in grid.shape]
    for axis in axes:
        count = max(1, int(len(axis) / step))
        axis[((np.arange(count) + 0.5) * len(axis) / count).astype(int)] = True
    return axes


def _stored_error_model(stack: inputs.UncertaintyRaster, cutoff: float, remaining: float) -> Model:
    saved = stack.saved_model()
    if saved is None or isinstance(saved.model, (CategoryModel, Coregionalization)):
        raise InputError(
            "“{layer}” records no variogram model. Give the range of the errors (RANGE).",
            layer=stack.name,
        )
    if isinstance(saved.model, Model):
        return remaining_error_model(saved.model, remaining)
    shares = stack.histogram.cdf(saved.model.thresholds)
    nearest = saved.model.models[int(np.argmin(np.abs(shares - stack.histogram.cdf(cutoff))))]
    return remaining_error_model(nearest, remaining, not is_gaussian(saved.model))
