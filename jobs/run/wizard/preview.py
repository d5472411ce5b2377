"""A site assessment's first map and its validation, on a coarse grid and with no realizations."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np

from ....core.grid import Grid
from ....core.validation import Prediction
from ...arguments import GridOptions, MethodOptions, SentLayer
from ...inputs import read_grid
from ...inputs.rules import SentRule
from ...inputs.substances import all_places, read_substances
from ...outputs import Outputs, job
from ...report.assessment import answer
from ...report.assessment.document import screen_picture
from ...report.assessment.findings import Finding
from ...report.assessment.maps import draw_decision
from ..shared.assessment import Land, Mapped, any_chance

_CELLS = 10_000


@dataclass
class _Memory:
    """What does not depend on the limits: by field, its map and its prediction on the site."""

    grid: Grid | None = None
    maps: dict[tuple[str, float], tuple[Mapped, Prediction]] = field(default_factory=dict)


@lru_cache(1)
def _memory(version: str) -> _Memory:
    return _Memory()


def _same(one: Grid, other: Grid) -> bool:
    """A further field can bring further places, and so another outline."""
    return one.bounds == other.bounds and np.array_equal(one.active_cells(), other.active_cells())


@job
def run(
    outputs: Outputs,
    samples: SentLayer,
    cutoffs: str,
    grid: GridOptions,
    rule: SentRule,
    version: str,
    size: list[float],
    options: MethodOptions,
) -> dict[str, Any]:
    """`version` changes with anything but the fields, their limits, the unit and the rule."""
    substances, _ = read_substances(samples, cutoffs, options, grid)
    memory, everywhere = _memory(version), all_places(substances)
    site = read_grid(grid, everywhere, outputs)
    coarse = site.grid.cell_width * math.sqrt(max(site.grid.size / _CELLS, 1))
    site = read_grid(replace(grid, cell_size=coarse), everywhere, outputs)
    land, chances, checks = Land.of(site, everywhere, grid, rule, options), [], []
    if memory.grid is None or not _same(memory.grid, land.site.grid):
        memory.grid, memory.maps = land.site.grid, {}
    maps: list[Mapped | None] = []
    warnings = [text for level, text in outputs.report.messages if level == "warning"]
    for substance in substances:
        if not substance.has_pattern:
            maps.append(None)
            chances.append(land.settled(substance))
            checks.append(answer.why_unmapped(substance))
            continue
        key = substance.name, substance.survey.samples.mean  # another unit can change the values
        if key not in memory.maps:
            fresh = Mapped.of(substance, land)
            memory.maps[key] = fresh, fresh.fitted.at(land.site.grid)
        mapped, local = memory.maps[key]
        maps.append(mapped)
        chances.append(local.exceedance(substance.limit))
        checks.append(answer.in_brief(substance, mapped.check(substance, land.rule)))
    finding = Finding(substances, land.marked(any_chance(chances, maps)))
    return {
        "warnings": warnings,
        "headline": answer.which_land(finding),
        "picture": screen_picture(
            lambda figure: draw_decision(figure, finding, site, land.boundaries), size
        ),
        "checks": checks,
    }
