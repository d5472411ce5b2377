"""A raster's values at samples and on a grid, whatever its CRS and resolution."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np
from rasterio import warp
from rasterio.crs import CRS
from rasterio.enums import Resampling
from rasterio.transform import Affine
from rasterio.windows import Window

from ...core.grid import Grid
from ...core.messages import InputError, warn
from ...core.methods.data import Covariate as Sampled
from ..arguments import SentRaster
from .crs import reproject
from .rasters import InputRaster
from .site import lattice, transform_of

_TILE = 512
_MOST_CODES = 25
_FAR_BEYOND = 0.5  # of the range at the samples
_PLAIN = CRS.from_epsg(3857)  # warping wants some CRS, even between plain coordinates


@dataclass(frozen=True, eq=False)
class Covariate:
    """The first band of a `parts.Raster`, seen from the working `crs`. No data is NaN.

    In 3-D it is the same at every height.
    """

    source: SentRaster
    crs: CRS | None

    @property
    def name(self) -> str:
        return str(self.source.layer)

    def on(self, targets: Grid | np.ndarray) -> np.ndarray:
        """The value of the cell under each point (m, d), or the raster resampled to a grid."""
        with InputRaster(self.source) as raster:
            if isinstance(targets, Grid):
                return np.broadcast_to(self._resampled(raster, targets), targets.shape)
            return self._sampled(raster, targets)

    def _positions(self, raster: InputRaster, points: np.ndarray) -> np.ndarray:
        """(2, m): the fractional column and row of each point."""
        x, y = reproject(points, self.crs, raster.crs).T[:2]
        if raster.crs is not None and raster.crs.is_geographic:
            x = (x - raster.dataset.bounds.left) % 360 + raster.dataset.bounds.left
        a, b, c, d, e, f = (~raster.dataset.transform)[:6]
        return np.round([a * x + b * y + c, d * x + e * y + f], 6)

    def _sampled(self, raster: InputRaster, points: np.ndarray) -> np.ndarray:
        position = self._positions(raster, points)
        size = np.array([[raster.dataset.width], [raster.dataset.height]])
        inside = np.flatnonzero(((position >= 0) & (position <= size)).all(axis=0))
        columns, rows = np.minimum(position[:, inside].astype(np.int64), size - 1)
        tiles = rows // _TILE * size[0] + columns // _TILE
        order = np.argsort(tiles)
        values = np.full(len(points), np.nan)
        for here in filter(len, np.split(order, np.flatnonzero(np.diff(tiles[order])) + 1)):
            row, column = rows[here] - rows[here].min(), columns[here] - columns[here].min()
            window = Window(columns[here].min(), rows[here].min(), column.max() + 1, row.max() + 1)
            values[inside[here]] = raster.read_window([1], window)[0, row, column]
        return values

    def _resampled(self, raster: InputRaster, grid: Grid) -> np.ndarray:
        values = np.full((grid.rows, grid.columns), np.nan)
        position = self._positions(raster, lattice(grid.bounds))
        size = raster.dataset.width, raster.dataset.height
        low = np.clip(np.floor(np.nanmin(position, axis=1)) - 2, 0, size).astype(int)
        high = np.clip(np.ceil(np.nanmax(position, axis=1)) + 2, 0, size).astype(int)
        if not (high > low).all():
            return values
        width, height = (high - low).tolist()
        # A far finer raster is thinned as it is read, to some 64 values for each cell.
        thinning = max(1.0, math.sqrt(width * height / max(64 * values.size, 4e6)))
        shape = math.ceil(height / thinning), math.ceil(width / thinning)
        window = Window(*low.tolist(), width, height)
        block = raster.read_window([1], window, out_shape=(1, *shape))[0]
        placement = Affine(width / shape[1], 0, low[0], 0, height / shape[0], low[1])
        known = self.crs is not None and raster.crs is not None
        options = {
            "src_transform": _compose(raster.dataset.transform, placement),
            "src_crs": raster.crs if known else _PLAIN,
            "dst_transform": transform_of(grid),
            "dst_crs": self.crs if known else _PLAIN,
            "src_nodata": np.nan,
            "dst_nodata": np.nan,
        }
        nearest = values.copy()
        warp.reproject(block.astype(float), nearest, resampling=Resampling.nearest, **options)
        cell = np.median(np.hypot(*np.diff(position[:, :21]))) * 20 / grid.columns
        # The scales are fixed, or GDAL would smooth each strip in its own way.
        method = Resampling.average if cell > 1.5 else Resampling.bilinear
        warp.reproject(
            block.astype(float), values, resampling=method, XSCALE=1, YSCALE=1, **options
        )
        return np.where(np.isnan(nearest) | np.isnan(values), nearest, values)


def sampled(rasters: Sequence[SentRaster], points: np.ndarray, crs: CRS | None) -> list[Sampled]:
    """The rasters as the covariates of samples at these points."""
    found = []
    for reader in (Covariate(raster, crs) for raster in rasters):
        values = reader.on(points)
        known = values[np.isfinite(values)]
        if len(points) and not len(known):
            raise _nowhere(reader.name)
        _warn_of_codes(reader.name, known)
        source = _Watched(reader, known.min(), known.max()) if len(known) else reader.on
        found.append(Sampled(reader.name, values, source=source))
    return found


def _warn_of_codes(name: str, values: np.ndarray) -> None:
    """Two codes are as good as classes."""
    distinct = np.unique(values)
    if 2 < len(distinct) <= min(_MOST_CODES, len(values) / 4) and not (distinct % 1).any():
        warn(
            "“{layer}” has only {count} whole numbers at the samples, which are taken as amounts. "
            "If they are codes, as of land use, give it to “Kriging” or “Automatic map” as "
            "CLASS_COVARIATES.",
            layer=name,
            count=len(distinct),
        )


@dataclass
class _Watched:
    """Reads a covariate, and warns once if it lies far beyond its range at the samples."""

    reader: Covariate
    lowest: float
    highest: float
    warned: bool = False

    def __call__(self, targets: Grid | np.ndarray) -> np.ndarray:
        values = self.reader.on(targets)
        mask = targets.mask if isinstance(targets, Grid) else None
        if self.warned:
            return values
        wanted = values if mask is None else values[mask]
        beyond = np.fmax(np.fmax(self.lowest - wanted, wanted - self.highest), 0)
        if beyond.max(initial=0) > _FAR_BEYOND * (self.highest - self.lowest) > 0:
            self.warned = True
            warn(
                "“{layer}” reaches {value:.6g} on the map, but only {lowest:.6g} to {highest:.6g} "
                "at the samples. Estimates so far beyond are guesses: sample there, or leave "
                "those places out with a MASK.",
                layer=self.reader.name,
                value=float(wanted.flat[beyond.argmax()]),
                lowest=float(self.lowest),
                highest=float(self.highest),
            )
        return values


def _nowhere(name: str) -> InputError:
    return InputError(
        "The raster “{layer}” has no value at any sample. Check its extent and CRS.", layer=name
    )


def covered_by(rasters: Sequence[SentRaster]) -> Callable[[np.ndarray, CRS | None], np.ndarray]:
    """For `read_samples(usable=...)`: keeps the samples at which every raster has a value."""

    def usable(points: np.ndarray, crs: CRS | None) -> np.ndarray:
        keep = np.ones(len(points), bool)
        for source in rasters:
            known = np.isfinite(Covariate(source, crs).on(points))
            if len(points) and not known.any():
                raise _nowhere(source.layer)
            if not known.all():
                warn(
                    "Skipped {count} samples at which “{layer}” has no value.",
                    count=int((~known).sum()),
                    layer=source.layer,
                )
            keep &= known
        return keep

    return usable


def _compose(outer: Affine, inner: Affine) -> Affine:
    # Releases of affine disagree on whether * or @ does this.
    return Affine(*(np.reshape(outer[:9], (3, 3)) @ np.reshape(inner[:9], (3, 3)))[:2].ravel())
