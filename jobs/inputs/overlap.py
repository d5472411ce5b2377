"""The models of uncertainty that are overlapped, all read on the grid of the first."""

from __future__ import annotations

from contextlib import ExitStack
from dataclasses import dataclass
from typing import Union

import numpy as np

from ...core.distributions import LocalDistributions
from ...core.distributions.gaussian import Normal
from ...core.grid import Grid
from ...core.messages import InputError, note, warn
from ..arguments import SentRaster
from ..tags import DISTRIBUTION, STANDARD_ERROR
from .crs import reproject
from .rasters import InputRaster
from .results import UncertaintyRaster
from .site import Site

MAX_MODELS = 8
_BAND_VALUES = 8_000_000  # read at once

Local = Union[Normal, LocalDistributions]


@dataclass(frozen=True, eq=False)
class Sources:
    normals: list[tuple[InputRaster, InputRaster]]
    distributions: list[UncertaintyRaster]

    @classmethod
    def open(
        cls,
        stack: ExitStack,
        estimates: list[SentRaster],
        variances: list[SentRaster],
        distributions: list[SentRaster],
    ) -> Sources:
        if len(estimates) != len(variances):
            raise InputError(
                "Each estimate needs its variance, but ESTIMATES has {estimates} raster(s) and "
                "VARIANCES has {variances}.",
                estimates=len(estimates),
                variances=len(variances),
            )
        if not 2 <= len(estimates) + len(distributions) <= MAX_MODELS:
            raise InputError(
                "An overlap needs 2 to {limit} models: estimates with their variances, or "
                "distributions. There are {count}.",
                limit=MAX_MODELS,
                count=len(estimates) + len(distributions),
            )
        maps = [stack.enter_context(InputRaster(each)) for each in estimates + variances]
        sources = cls(
            list(zip(maps, maps[len(estimates) :])),
            [stack.enter_context(UncertaintyRaster(d, (DISTRIBUTION,))) for d in distributions],
        )
        sources._check(maps)
        return sources

    @property
    def leading(self) -> list[InputRaster]:
        """One raster for each model."""
        return [*(estimate for estimate, _ in self.normals), *self.distributions]

    @property
    def site(self) -> Site:
        return self.leading[0].site

    @property
    def field(self) -> str:
        return str(self.leading[0].facts.get("field", self.leading[0].name))

    def on(self, grid: Grid) -> list[Local]:
        """The local distributions of each model, in the cells of a strip or a coarser grid."""
        models: list[Local] = []
        for estimate, variance in self.normals:
            spread = self._read(variance, grid)[0].astype(float)
            if variance.facts.get("quantity") == STANDARD_ERROR:
                spread **= 2
            if (spread < -1e-6 * np.nanmax(spread, initial=0)).any():
                raise InputError(
                    "“{layer}” has negative values, so it is no variance. Check VARIANCES.",
                    layer=variance.name,
                )
            models.append(
                Normal(self._read(estimate, grid)[0].astype(float), spread.clip(0) ** 0.5)
            )
        for each in self.distributions:
            models.append(
                LocalDistributions(each.thresholds, self._read(each, grid), each.histogram)
            )
        return models

    def _read(self, raster: InputRaster, grid: Grid) -> np.ndarray:
        """By nearest neighbour, which keeps an estimate with its own variance."""
        own = raster.site.grid
        cells = own.cells_at(reproject(grid.centres(), self.site.crs, raster.crs))
        inside = np.flatnonzero(cells >= 0)
        line, columns = np.divmod(cells[inside], own.columns)
        levels, rows = np.divmod(line, own.rows)
        values = np.full((raster.count, grid.size), np.nan, np.float32)
        height = max(1, _BAND_VALUES * own.rows // (own.size * raster.count))
        for band in np.unique(rows // height):
            here = np.flatnonzero(rows // height == band)
            first, last = int(rows[here].min()), int(rows[here].max())
            block = raster.read(slice(first, last + 1))
            block = block.reshape(raster.count, -1, *block.shape[-2:])
            values = values.astype(block.dtype, copy=False)
            values[:, inside[here]] = block[:, levels[here], rows[here] - first, columns[here]]
        return values.reshape(-1, *grid.shape)

    def _check(self, maps: list[InputRaster]) -> None:
        for raster in maps:
            if raster.count > 1:
                raise InputError(
                    "“{layer}” has {count} bands, but an estimate or a variance has one. Give a "
                    "distribution under DISTRIBUTIONS.",
                    layer=raster.name,
                    count=raster.count,
                )
        for estimate, variance in self.normals:
            made = [each.facts.get("parameters") for each in (estimate, variance)]
            if estimate.path == variance.path or (all(made) and made[0] != made[1]):
                warn(
                    "“{variance}” does not seem to be the variance of “{estimate}”. Check that "
                    "both lists are in the same order.",
                    estimate=estimate.name,
                    variance=variance.name,
                )
        first = self.leading[0]
        for raster in [*maps, *self.distributions]:
            names = {"layer": raster.name, "first": first.name}
            if raster.site.grid.dimensions != first.site.grid.dimensions:
                raise InputError("Of “{first}” and “{layer}”, only one is 3-D.", **names)
            if vars(raster.site.grid) != vars(first.site.grid) or raster.crs != first.crs:
                note("“{layer}” is resampled to the grid of “{first}”.", **names)
        fields = {str(each.facts["field"]) for each in self.leading if "field" in each.facts}
        if len(fields) > 1:
            warn("The models are of different fields: {fields}.", fields=", ".join(sorted(fields)))
