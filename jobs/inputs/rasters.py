"""The one way to read a raster: in pieces, with NaN for no data, and with clear errors."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from rasterio.enums import MaskFlags
from rasterio.errors import NotGeoreferencedWarning
from rasterio.windows import Window

from ...core.grid import Grid
from ...core.messages import InputError, stage, tr
from ...core.threads import memory_budget
from ..arguments import SentRaster
from ..tags import from_tags
from .crs import parse_crs
from .datasets import GDAL_ERRORS, open_dataset
from .site import Site

Self = TypeVar("Self", bound="InputRaster")
_WORKING_COPIES = 16  # of a strip in single precision, that a computation may make
_MOST_STRIP_VALUES = 8_000_000


class InputRaster:
    """An open raster of `parts.Raster`, or at a path. Use it in a `with` block.

    It holds `count` items (realizations, thresholds or plain bands), each of one band per level.
    `facts` are its IndiKrig tags, if it has any.
    """

    def __init__(self, source: SentRaster | str | Path) -> None:
        sent = source if isinstance(source, SentRaster) else None
        self.path = sent.path if sent else str(source)
        self.name = sent.layer if sent else Path(self.path).stem
        self._no_data = sent.no_data if sent else ()
        with self._reading(), warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            self.dataset = open_dataset(self.path)
            self._units = np.array([self.dataset.scales, self.dataset.offsets])
        try:
            self.facts = self._read_facts()
        except InputError:
            self.dataset.close()
            raise
        self.crs = parse_crs(sent.crs) if sent else self.dataset.crs
        self.levels = self.facts.get("levels", {}).get("count", 1)
        self.count = self.dataset.count // self.levels

    def __enter__(self: Self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.dataset.close()

    @cached_property
    def site(self) -> Site:
        width, shear_x, left, shear_y, height, top = self.dataset.transform[:6]
        if shear_x or shear_y or width < 0 or height > 0:
            raise InputError(
                "The raster “{layer}” is rotated, flipped or has no position. Make it north-up "
                "with “Warp (reproject)”.",
                layer=self.name,
            )
        vertical = {}
        if levels := self.facts.get("levels"):
            vertical = {"bottom": levels["bottom"], "cell_depth": levels["step"]}
            vertical["levels"] = levels["count"]
        columns, rows = self.dataset.width, self.dataset.height
        return Site(Grid(left, top, width, -height, columns, rows, **vertical), self.crs)

    def read(self, rows: slice = slice(None), items: Sequence[int] | None = None) -> np.ndarray:
        """(items, [levels,] rows, columns) of these rows; by default of all rows and items."""
        start, stop, _ = rows.indices(self.dataset.height)
        chosen = range(self.count) if items is None else items
        bands = [item * self.levels + level + 1 for item in chosen for level in range(self.levels)]
        values = self.read_window(bands, Window(0, start, self.dataset.width, stop - start))
        levels = (self.levels,) if "levels" in self.facts else ()
        return values.reshape(len(chosen), *levels, *values.shape[1:])

    def strips(self) -> Iterator[tuple[slice, Grid]]:
        """Strips of rows whose items all fit the memory budget together. Reports progress."""
        values = min(memory_budget() // (4 * _WORKING_COPIES), _MOST_STRIP_VALUES)
        return strips_with_progress(self.site.grid, values // self.count)

    def read_window(self, bands: list[int], window: Window, **options: Any) -> np.ndarray:
        """These bands (from 1) in their real units, as float32 if that is how they are stored."""
        dataset = self.dataset
        precision = np.float32 if dataset.dtypes[0] == "float32" else np.float64
        with self._reading():
            values = dataset.read(bands, window=window, out_dtype=precision, **options)
            all_valid = dataset.mask_flag_enums[0] == [MaskFlags.all_valid]
            if not (all_valid or np.isnan(dataset.nodata or 0)):
                values[dataset.read_masks(bands, window=window, **options) == 0] = np.nan
        values[np.isinf(values)] = np.nan
        for low, high in self._no_data:
            values[~((values < precision(low)) | (values > precision(high)))] = np.nan
        scales, offsets = self._units[:, np.array(bands) - 1]
        if (scales != 1).any() or offsets.any():
            values = values * scales[:, None, None] + offsets[:, None, None]
        return values

    def damaged(self, cause: object) -> InputError:
        return InputError(
            "The raster {path} cannot be read. It is damaged, cut short or of an unknown format "
            "({cause}). Make it again, or export it as a GeoTIFF.",
            path=self.path,
            cause=str(cause),
        )

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except GDAL_ERRORS as error:
            raise self.damaged(error.__cause__ or error) from error

    def _read_facts(self) -> dict[str, Any]:
        try:
            facts = from_tags(self.dataset.tags(), self.path)
            bands = facts.get("count", 1) * facts.get("levels", {}).get("count", 1)
        except InputError:
            raise
        except (ValueError, TypeError, AttributeError) as error:
            raise self.damaged(error) from error
        if not self.dataset.count:
            raise self.damaged(tr("it has no bands"))
        # Tools that pick bands copy the tags, which then describe another file.
        if bands == self.dataset.count:
            return facts
        return {"edited": "levels" if "levels" in facts else facts.get("format")}


def strips_with_progress(grid: Grid, max_cells: int) -> Iterator[tuple[slice, Grid]]:
    """The grid's strips, each within its own stage of the progress."""
    for rows, strip in grid.strips(max_cells):
        with stage(rows.start / grid.rows, rows.stop / grid.rows):
            yield rows, strip
