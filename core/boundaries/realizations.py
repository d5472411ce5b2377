"""Realizations of fits that have zones or barriers, or neither."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Callable, cast

import numpy as np

from ..automatic import FittedMap
from ..automatic.prediction import Stacked
from ..automatic.realizations import MapSimulation, _Draw
from ..automatic.simulation import simulate_together
from ..automatic.spool import Spool, Strip
from ..automatic.surprises import Noise, draw_wobbles
from ..grid import Grid
from ..messages import note, stage
from ..methods.indicator import FittedIndicators
from ..methods.protocol import Constant, Fitted
from ..models import Model
from ..samples import Samples
from ..search import Neighbourhood
from ..simulation.ensemble import Ensemble, Simulation
from .barred import FittedBarred
from .detours import round_barriers, simple_kriging, undivided, within_reach
from .mosaic import ZonedSimulation
from .zones import FittedZones

_STRIP = 2**18


def simulate_within(
    fitted: Fitted,
    grid: Grid,
    ensemble: Ensemble,
    simulate: Callable[[Any, Grid, Ensemble], Simulation],
) -> Simulation:
    """`simulate` makes a sequential simulation from the kind of fit that the boundaries wrap."""
    if isinstance(fitted, FittedZones):

        def in_zone(zone: int, window: Grid, own: Ensemble) -> Simulation | None:
            if (part := fitted.parts.get(zone)) is None:
                return None
            return fitted.zones.within(zone, lambda: simulate_within(part, window, own, simulate))

        return ZonedSimulation(grid, ensemble, fitted.zones.locate, in_zone)
    if isinstance(fitted, Constant):
        return _Unvarying(grid, ensemble, fitted)
    if isinstance(fitted, FittedBarred):
        reached = within_reach(grid, fitted.atlas)
        return round_barriers(simulate(_near(fitted.inner), reached, ensemble), fitted.barriers)
    return simulate(fitted, grid, ensemble)


def _near(fitted: Fitted) -> Fitted:
    """Indicators under the smooth search start from a kriged map, which would cross the walls."""
    if not (isinstance(fitted, FittedIndicators) and fitted.method.neighbourhood.smooth):
        return fitted
    note("With barriers, indicator simulation uses the nearest search, not the smooth one.")
    search = replace(fitted.method.neighbourhood, smooth=False)
    return replace(fitted, method=replace(fitted.method, neighbourhood=search))


def simulate_maps(maps: Sequence[Fitted], grid: Grid, ensemble: Ensemble) -> list[Simulation]:
    """As `simulate_together`, for automatic maps that all have the same boundaries."""
    zoned = [each for each in maps if isinstance(each, FittedZones)]
    if zoned:
        return [_zoned_map(maps, k, zoned[0], grid, ensemble) for k in range(len(maps))]
    return [_map(maps, k, grid, ensemble) for k in range(len(maps))]


def _zoned_map(
    maps: Sequence[Fitted], index: int, model: FittedZones, grid: Grid, ensemble: Ensemble
) -> Simulation:
    def in_zone(zone: int, window: Grid, own: Ensemble) -> Simulation | None:
        parts = [each.parts.get(zone) if isinstance(each, FittedZones) else each for each in maps]
        if parts[index] is None:
            return None
        return model.zones.within(zone, lambda: _map(parts, index, window, own))

    return ZonedSimulation(grid, ensemble, model.zones.locate, in_zone)


def _map(maps: Sequence[Fitted | None], index: int, grid: Grid, ensemble: Ensemble) -> Simulation:
    own = maps[index]
    if isinstance(own, Constant):
        return _Unvarying(grid, ensemble, own)
    inner = [each.inner if isinstance(each, FittedBarred) else each for each in maps]
    varying = [each for each in inner if isinstance(each, FittedMap)]
    plain = simulate_together(varying, grid, ensemble)[varying.index(cast(FittedMap, inner[index]))]
    if isinstance(own, FittedBarred):
        return _BarredMapSimulation(cast(MapSimulation, plain), own)
    return plain


@dataclass(eq=False)
class _Unvarying(Simulation):
    grid: Grid
    ensemble: Ensemble
    fitted: Constant

    def batches(self) -> Iterator[np.ndarray]:
        values = self.fitted.at(self.grid).mean().astype(np.float32)[None]
        return iter([values] * self.ensemble.count)


class _BarredMapSimulation(MapSimulation):
    """The variogram and the drift are not drawn anew: that takes one system for all samples."""

    def __init__(self, plain: MapSimulation, barred: FittedBarred) -> None:
        self.barred, points = barred, barred.data.samples.coordinates
        super().__init__(
            plain.fitted, plain.grid, plain.ensemble, plain.seed, plain.mixing, plain.size
        )
        self.variogram = self.member.family.variogram(self.member.estimate.parameters)
        kept = undivided(self.snapped, self.grid, points, barred.barriers)
        self.snapped, self.snapped_rows = self.snapped[kept], self.snapped_rows[kept]

    def _prepare(self, strips: Spool) -> None:
        grid, data, barriers = self.grid, self.barred.data, self.barred.barriers
        scores = self.fitted.survey.evidence[self.member.recipe.scale].scores[self.distinct]
        samples = Samples(data.samples.coordinates[self.distinct], scores)
        pattern = simple_kriging(samples, self.variogram, Neighbourhood(smooth=True), barriers)
        for rows, strip in grid.strips(_STRIP):
            cells = strip.active_cells()
            with stage(rows.start / grid.rows, rows.stop / grid.rows):
                mixture = cast(Stacked, self.barred.at(strip)).mixture.part(cells)
            with stage(rows.stop / grid.rows, rows.stop / grid.rows):
                kriged = pattern.at(strip)
            mean, variance = kriged.mean().ravel()[cells], kriged.variance().ravel()[cells]
            deviation = np.sqrt(np.fmax(variance, self.variogram.nugget))
            level, rest = np.divmod(cells, strip.rows * grid.columns)
            cells = (level * grid.rows + rows.start) * grid.columns + rest
            inputs = np.empty((len(cells), 0))
            strips.append(Strip(cells, inputs, np.nan_to_num(mean), deviation, mixture))

    def _draw(self, group: int) -> _Draw:
        evidence = self.fitted.survey.evidence[self.member.recipe.scale]
        wobbles = draw_wobbles(
            len(evidence.scores), Noise(self.seed, self.mixing, group), self.size
        )
        errors = np.zeros((len(evidence.scores), self.size))
        return _Draw(self.variogram, self.member.model[1], None, np.empty(0), wobbles, errors)

    def _fields(self, model: Model, at_samples: np.ndarray, group: int, count: int) -> Simulation:
        fields = super()._fields(model, at_samples, group, count)
        return round_barriers(fields, self.barred.barriers)
