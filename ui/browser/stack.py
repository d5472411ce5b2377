"""What the bands of a raster file stand for, and one cell's values in them."""

from __future__ import annotations

import math
import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from osgeo import gdal

from ...core.messages import InputError
from ...jobs import tags


@dataclass(frozen=True)
class Stack:
    """`count` items (realizations, thresholds, classes or maps), each with `levels` bands."""

    path: str
    kind: str
    count: int
    levels: int
    facts: dict[str, Any]
    stamp: tuple[int, int] | None

    @classmethod
    def open(cls, path: str) -> Stack:
        """A raster without tags, or one whose bands no longer match them, holds realizations."""
        dataset = _checked(path, gdal.Open, path)
        bands = dataset.RasterCount
        try:
            facts = tags.from_tags(dataset.GetMetadata(), path)
            levels = int(facts.get("levels", {}).get("count", 1))
        except InputError:
            raise
        except (AttributeError, TypeError, ValueError) as error:
            raise _unreadable(path) from error
        if "format" not in facts or facts.get("count") != bands / max(levels, 1):
            return cls(path, tags.REALIZATIONS, bands, 1, {}, _stamp(path))
        return cls(path, facts["format"], bands // levels, levels, facts, _stamp(path))

    @property
    def is_outdated(self) -> bool:
        """Whether the file has been written again since it was opened."""
        return _stamp(self.path) not in (self.stamp, None)

    @property
    def categories(self) -> list[str]:
        return list(self.facts.get("categories", ()))

    @property
    def dates(self) -> list[str]:
        """The names of the items, if they are maps through time."""
        return list(self.facts.get("dates", ()))

    def band(self, item: int, level: int) -> int:
        """The band, from 1, of an item and a level that count from 0."""
        return item * self.levels + level + 1

    def height(self, level: int) -> float:
        """Of the middle of a level."""
        levels = self.facts["levels"]
        return float(levels["bottom"] + (level + 0.5) * levels["step"])

    def read_cell(self, x: float, y: float, level: int) -> Cell | None:
        """The cell at a place in the raster's CRS, or None outside the raster."""
        dataset = _checked(self.path, gdal.Open, self.path)
        to_map = dataset.GetGeoTransform()
        column, row = map(math.floor, gdal.ApplyGeoTransform(gdal.InvGeoTransform(to_map), x, y))
        if not (0 <= column < dataset.RasterXSize and 0 <= row < dataset.RasterYSize):
            return None
        values = np.empty(self.count)
        for item in range(self.count):
            band = dataset.GetRasterBand(self.band(item, level))
            raw = _checked(self.path, band.ReadRaster, column, row, 1, 1, 1, 1, gdal.GDT_Float64)
            value = np.frombuffer(raw)[0]
            scaled = value * (band.GetScale() or 1) + (band.GetOffset() or 0)
            values[item] = math.nan if value == band.GetNoDataValue() else scaled
            band.FlushCache()  # or a block of every band would push the map out of GDAL's cache
        centre = gdal.ApplyGeoTransform(to_map, column + 0.5, row + 0.5)
        return Cell((centre[0], centre[1]), values)


@dataclass(frozen=True)
class Cell:
    centre: tuple[float, float]
    values: np.ndarray  # one per item; NaN where it has none

    @property
    def known(self) -> np.ndarray:
        return self.values[np.isfinite(self.values)]


def _stamp(path: str) -> tuple[int, int] | None:
    """None for a file that is gone, or a source that is no plain file."""
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


def _checked(path: str, call: Callable[..., Any], *arguments: Any) -> Any:
    """Whether a failing GDAL raises or gives None is up to other plugins."""
    try:
        result = call(*arguments)
    except RuntimeError as error:
        raise _unreadable(path) from error
    if result is None:
        raise _unreadable(path)
    return result


def _unreadable(path: str) -> InputError:
    return InputError("{path} cannot be read. It may be damaged, or have been moved.", path=path)
