"""From stored distributions or realizations to the chance that any exceeds its cutoff."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from ...core.decisions import joint
from ...core.decisions.areas import Exceedance, areas_of, score_variance
from ...core.distributions import LocalDistributions, Realizations, Uncertainty
from ...core.grid import Grid
from ...core.messages import InputError, note, stage, warn
from ..tags import DISTRIBUTION
from .crs import reproject
from .rasters import strips_with_progress
from .results import UncertaintyRaster
from .stacks import typical_values

_STRIP_VALUES = 4_000_000
_COMPARED_CELLS, _COMPARED_DRAWS = 100_000, 400_000
_CHANCE_CORRELATION = 2.5  # over the root of the count: more than unrelated runs reach


def read_exceedance(
    stacks: Sequence[UncertaintyRaster], cutoffs: Sequence[float], row_areas: np.ndarray
) -> Exceedance:
    """On the first raster's grid, in plan. `row_areas` holds the area of a cell in each row."""
    for stack in stacks:
        _check_levels(stack)
    several = len(stacks) > 1
    with stage(0, 0.3 * several):
        correlation = _correlation(stacks) if several else None
    simulated = all(stack.kind != DISTRIBUTION for stack in stacks)
    count = min(stack.count for stack in stacks) if simulated else 0
    typical = [typical_values(stack) for stack in stacks] if simulated else []
    shape = stacks[0].site.grid.shape[-2:]
    chance, outcomes = np.empty(shape, np.float32), np.zeros(count)
    variance, half = np.empty((2, *shape) if simulated else (2, 0), np.float16)
    lost, bounds = 0, np.zeros(2)
    with stage(0.3 * several, 1):
        for rows, locals_ in _strips(stacks):
            own = np.array([each.exceedance(cutoff) for each, cutoff in zip(locals_, cutoffs)])
            known = np.isfinite(own).all(axis=0)
            lost += int((np.isfinite(own[0]) & ~known).sum())
            extremes = [own.max(axis=0), 1 - np.prod(1 - own, axis=0)]
            bounds += np.nansum(extremes, axis=-1) @ row_areas[rows]
            chance[rows] = own[0] if correlation is None else joint.chance_of_any(own, correlation)
            if not simulated:
                continue
            values = [each.values[:count] for each in locals_ if isinstance(each, Realizations)]
            if correlation is None:
                above = joint.any_exceeds(values, cutoffs) & known
                chance[rows] = np.where(known, above.mean(axis=0), np.nan)
            else:
                above = joint.any_exceeds_correlated(values, cutoffs, correlation) & known
            outcomes += areas_of(above, row_areas[rows])
            half[rows] = above[: max(1, count // 2)].mean(axis=0)
            variance[rows] = np.mean(list(map(score_variance, values, typical)), axis=0)
    _account(stacks, chance, lost, bounds)
    return Exceedance(chance, outcomes, variance, half) if simulated else Exceedance(chance)


def _check_levels(stack: UncertaintyRaster) -> None:
    if stack.site.grid.levels is None:
        return
    if stack.kind == DISTRIBUTION:
        raise InputError(
            "“{layer}” is a 3-D distribution, which does not say how the levels vary together. "
            "Give realizations.",
            layer=stack.name,
        )
    note("“{layer}” is 3-D. Land counts as above where any level is.", layer=stack.name)


def _account(
    stacks: Sequence[UncertaintyRaster], chance: np.ndarray, lost: int, bounds: np.ndarray
) -> None:
    if np.isnan(chance).all():
        if len(stacks) == 1:
            raise InputError("“{layer}” has no values.", layer=stacks[0].name)
        raise InputError(
            "No cell has a value in each of: {layers}. Check their extents and CRS.",
            layers=", ".join(stack.name for stack in stacks),
        )
    if lost:
        warn(
            "{count:,} cells of “{layer}” have no value in another raster, and are left out.",
            count=lost,
            layer=stacks[0].name,
        )
    if len(stacks) > 1 and bounds[0] > 0:
        note(
            "Independent errors would put {share:.0%} more land above a cutoff than fully "
            "correlated ones.",
            share=float(bounds[1] / bounds[0] - 1),
        )


def _correlation(stacks: Sequence[UncertaintyRaster]) -> np.ndarray | None:
    """That of the variables' errors, or None if their realizations belong together."""
    paired = len({(s.kind, s.count) for s in stacks}) == 1 and stacks[0].kind != DISTRIBUTION
    if paired and _run_of(stacks[0]) and all(_run_of(s) == _run_of(stacks[0]) for s in stacks):
        note("The variables were simulated together, and are counted realization by realization.")
        return None
    seeds = [stack.facts["seed"] for stack in stacks if "seed" in stack.facts]
    same_seed = len(set(seeds)) < len(seeds)
    means, draws = _glance(stacks, paired and not same_seed)
    if draws and draws[0].size:
        least = np.abs(joint.correlation_of_draws(draws)).min()
        if least > _CHANCE_CORRELATION / math.sqrt(stacks[0].count):
            note(
                "Realizations of the same number vary together, so they are taken for one joint "
                "simulation. Runs that merely share a seed would understate the area."
            )
            return None
    if same_seed:
        note("Separate runs had the same seed. The likeness that this gives them is ignored.")
    correlation = joint.correlation_of_maps(means)
    for first, second in combinations(range(len(stacks)), 2):
        names = {"first": stacks[first].field, "second": stacks[second].field}
        if abs(correlation[first, second]) < 1e-9:
            warn(
                "The maps do not show how “{first}” and “{second}” go together, so they are taken "
                "for independent. That overstates the area if they rise together.",
                **names,
            )
        else:
            note(
                "“{first}” and “{second}” were mapped separately. Their errors are assumed to have "
                "the correlation of the maps' local rises and falls: {correlation:.2f}.",
                correlation=float(correlation[first, second]),
                **names,
            )
    return correlation


def _run_of(stack: UncertaintyRaster) -> object:
    """What the rasters of one joint simulation have in common. None for any other raster."""
    if stack.facts.get("algorithm") == "multivariatesimulation":
        return stack.facts.get("seed"), stack.facts.get("parameters")
    return stack.facts.get("joint")


def _glance(
    stacks: Sequence[UncertaintyRaster], with_draws: bool
) -> tuple[np.ndarray, list[np.ndarray]]:
    """Each variable's `mean_maps` on a thinned grid, and its realizations at a few cells."""
    grid = stacks[0].site.grid
    cells = grid.rows * grid.columns
    step = math.ceil(math.sqrt(cells / _COMPARED_CELLS))
    stride = math.ceil(cells * stacks[0].count / _COMPARED_DRAWS)
    means, draws = [], []
    for rows, locals_ in _strips(stacks):
        maps = np.array([joint.mean_maps(each) for each in locals_])
        means.append(maps[..., -rows.start % step :: step, ::step].copy())
        if with_draws:
            values = [each.values for each in locals_ if isinstance(each, Realizations)]
            draws.append(np.array([v.reshape(len(v), -1)[:, ::stride] for v in values]))
    return np.concatenate(means, axis=2), list(np.concatenate(draws, axis=2)) if draws else []


def _strips(stacks: Sequence[UncertaintyRaster]) -> Iterator[tuple[slice, list[Uncertainty]]]:
    first = stacks[0].site.grid
    plan = replace(first, levels=None)
    bands = sum(stack.count * stack.levels for stack in stacks)
    for rows, strip in strips_with_progress(plan, _STRIP_VALUES // bands):
        yield rows, [_on_strip(stack, stacks[0], rows, strip) for stack in stacks]


def _on_strip(
    stack: UncertaintyRaster, first: UncertaintyRaster, rows: slice, strip: Grid
) -> Uncertainty:
    own, wanted = stack.dataset, first.dataset
    if (own.transform, own.shape, stack.crs) == (wanted.transform, wanted.shape, first.crs):
        values = _in_plan(stack, rows)
    else:
        if rows.start == 0:
            note("“{layer}” has another grid, so its nearest cells are used.", layer=stack.name)
        values = _nearest(stack, reproject(strip.centres(), first.crs, stack.crs))
        values = values.reshape(-1, *strip.shape)
    if stack.kind == DISTRIBUTION:
        return LocalDistributions(stack.thresholds, values, stack.histogram)
    return Realizations(values)


def _nearest(stack: UncertaintyRaster, points: np.ndarray) -> np.ndarray:
    grid = stack.site.grid
    rows = np.floor((grid.top - points[:, 1]) / grid.cell_height)
    columns = np.floor((points[:, 0] - grid.left) / grid.cell_width)
    inside = (rows >= 0) & (rows < grid.rows) & (columns >= 0) & (columns < grid.columns)
    values = np.full((stack.count, len(points)), np.nan, np.float32)
    for row in np.unique(rows[inside]).astype(int):
        here = inside & (rows == row)
        values[:, here] = _in_plan(stack, slice(row, row + 1))[:, 0, columns[here].astype(int)]
    return values


def _in_plan(stack: UncertaintyRaster, rows: slice) -> np.ndarray:
    values = stack.read(rows)
    return values if values.ndim == 3 else np.fmax.reduce(values, axis=1)
