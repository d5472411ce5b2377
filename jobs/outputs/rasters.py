"""A raster result: its GeoTIFF, the style beside it, and a small picture for the report."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from rasterio.vrt import WarpedVRT
from rasterio.windows import Window

from ...core.grid import Grid
from ...core.messages import tr
from ...core.simulation.ensemble import Part
from ..inputs.datasets import open_dataset
from ..inputs.site import Site, transform_of
from ..report.picture import Picture
from ..tags import MAP, VERSION
from .geotiff import GeoTiff, chosen_compression
from .styles import VALUES, Stop, Style, raster_qml

_PREVIEW_SIDE = 500
_TYPICAL_VALUES = 200_000
_RESAMPLED_VALUES = 4_000_000


@dataclass(frozen=True)
class Layer:
    """What a raster shows. `items` names its realizations, thresholds or the like, if several.

    `shown` are the items pictured in the report; QGIS shows the first of them. Layers of higher
    `rank` are loaded on top. `facts` become tags.
    """

    name: str
    style: Style = VALUES
    items: Sequence[str] = ()
    shown: Sequence[int] = (0,)
    rank: int = 0
    kind: str = MAP
    facts: Mapping[str, Any] = field(default_factory=dict)


class RasterWriter:
    """Takes arrays ([items,] [levels,] rows, columns). Without a path it keeps only the preview.

    The legend shows the samples' `unit`, and the `cutoff`.
    """

    def __init__(
        self,
        path: str | None,
        site: Site,
        layer: Layer,
        unit: str = "",
        cutoff: float | None = None,
    ) -> None:
        self.path, self.site, self.layer = path, site, layer
        self._unit, self._cutoff = unit, cutoff
        grid = site.grid
        self._levels = grid.levels or 1
        self.level = self._levels // 2
        self.height = _level_height(grid, self.level)
        self._step = math.ceil(max(grid.rows, grid.columns) / _PREVIEW_SIDE)
        shape = math.ceil(grid.rows / self._step), math.ceil(grid.columns / self._step)
        self.previews = {item: np.full(shape, np.nan, np.float32) for item in layer.shown}
        # In 3-D, the same items from west to east along the middle row.
        self.row = grid.rows // 2
        self.sections = {item: np.full((self._levels, shape[1]), np.nan) for item in layer.shown}
        self._names = _band_names(layer, grid)
        self._typical = [np.empty(0, np.float32)]
        self._stride = len(self._names) * grid.rows * grid.columns // _TYPICAL_VALUES + 1
        while math.gcd(self._stride, grid.columns) > 1:  # or some columns would never be met
            self._stride += 1
        self._compression = chosen_compression()
        self._file: GeoTiff | None = None
        if path:
            # The first values decide its layout, but a file that cannot be made must fail now.
            Path(path).touch()

    def write_rows(self, rows: slice, values: np.ndarray) -> None:
        """Write these rows of all the items."""
        self.write_part(Part(0, rows, slice(None), values))

    def write_items(self, first: int, values: np.ndarray) -> None:
        """Write whole items, from number `first` (counted from 0) on."""
        self.write_part(Part(first, slice(None), slice(None), values))

    @cached_property
    def stops(self) -> list[Stop]:
        """One colour scale for all bands, once they are written."""
        ends = [] if self._file is None else [self._file.extremes()]
        values = np.concatenate([*self._typical, *ends])
        return self.layer.style.stops(values, self._unit, self._cutoff)

    def picture(self) -> Picture:
        layer = self.layer
        titles = layer.items or [layer.name]
        shown = self.previews, self.sections, self.row, self.height
        stops, labels = [stop[:2] for stop in self.stops], [stop.label for stop in self.stops]
        return Picture(self.site, titles, layer.rank, stops, labels, layer.style.classes, *shown)

    def finish(self, facts: Mapping[str, Any]) -> None:
        if self.path is None or self._file is None:
            return
        grid = self.site.grid
        facts = {"format": self.layer.kind, "version": VERSION, **facts, **self.layer.facts}
        facts["count"] = len(self._names) // self._levels
        if grid.levels is not None:
            facts["levels"] = {"bottom": grid.bottom, "step": grid.cell_depth, "count": grid.levels}
        unit = self.layer.style.unit(self._unit)
        self._file.finish(facts, unit)
        if self.site.delivery is not None:
            self._file = GeoTiff(self.path, self.site.delivery, self._names, self._compression)
            _resample(self.path + "~", self._file, self.site.delivery)
            self._file.finish(facts, unit)
            os.remove(self.path + "~")
        band = self.layer.shown[0] * self._levels + self.level + 1
        qml = raster_qml(self.layer.style, self.stops, band)
        Path(self.path).with_suffix(".qml").write_text(qml, "utf-8")

    def close(self) -> None:
        if self._file is not None:
            self._file.close()

    def write_part(self, part: Part) -> None:
        grid, first, step = self.site.grid, part.first, self._step
        top, bottom, _ = part.rows.indices(grid.rows)
        left, right, _ = part.columns.indices(grid.columns)
        block = np.ascontiguousarray(part.values, np.float32)
        block = block.reshape(-1, self._levels, bottom - top, right - left)
        self._typical.append(block.reshape(-1)[:: self._stride].copy())
        for item, preview in self.previews.items():
            if first <= item < first + len(block):
                thinned = block[item - first, :, :, -left % step :: step]
                rows = slice(math.ceil(top / step), math.ceil(bottom / step))
                columns = slice(math.ceil(left / step), math.ceil(right / step))
                preview[rows, columns] = thinned[self.level, -top % step :: step]
                if top <= self.row < bottom:
                    self.sections[item][:, columns] = thinned[:, self.row - top]
        if self.path and self._file is None:
            working = self.site.delivery is not None
            path, compression = (
                (self.path + "~", None) if working else (self.path, self._compression)
            )
            in_tiles = right - left < grid.columns
            self._file = GeoTiff(path, self.site, self._names, compression, in_tiles)
        if self._file is not None:
            self._file.write(block.reshape(-1, *block.shape[2:]), first * self._levels, top, left)


def _level_height(grid: Grid, level: int) -> float:
    return grid.bottom + (level + 0.5) * grid.cell_depth


def _band_names(layer: Layer, grid: Grid) -> list[str]:
    items = list(layer.items) or [layer.name]
    if grid.levels is None:
        return items
    return [
        tr("{item}, level {level} (z = {z:g})", item=item, level=k + 1, z=_level_height(grid, k))
        for item in items
        for k in range(grid.levels)
    ]


def _resample(path: str, target: GeoTiff, site: Site) -> None:
    """By nearest neighbour, which keeps distributions ordered and realizations as rough."""
    grid = site.grid
    options = {"transform": transform_of(grid), "width": grid.columns, "height": grid.rows}
    with open_dataset(path) as source, WarpedVRT(source, crs=site.crs, **options) as warped:
        height = max(1, _RESAMPLED_VALUES // (source.count * grid.columns))
        for top in range(0, grid.rows, height):
            window = Window(0, top, grid.columns, min(height, grid.rows - top))
            target.write(warped.read(window=window), 0, top)
