"""Writes a float32 GeoTIFF piece by piece, gathering its statistics on the way."""

from __future__ import annotations

import errno
import math
import os
import shutil
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import numpy as np
import rasterio
import rasterio.shutil
from rasterio.enums import ColorInterp, Resampling
from rasterio.windows import Window

from ...core.messages import InputError, note
from ...core.threads import thread_count
from ..inputs.datasets import GDAL_ERRORS, open_dataset
from ..inputs.site import Site, transform_of
from ..tags import to_tags

_BLOCK_BYTES = 2**18
_SUMMED_VALUES = 2**17  # at a time: their copy in double precision then stays in the cache
_CLASSIC_TIFF_BYTES = 3.5e9
COMPRESSIONS = NONE, LOSSLESS, CLOUD = "none", "lossless", "cloud"
# Every GDAL reads Deflate. Its higher levels gain little on floating-point values.
_DEFLATE = {"compress": "deflate", "predictor": 3, "zlevel": 1}
# Low, so that reading a few rows of all bands takes little that is not needed.
_LOW_TILES = {"tiled": True, "blockxsize": 256, "blockysize": 16}
_CLOUD_TILE = 512
_LARGE_SIDE = 2048
_MOST_BANDS_WITH_OVERVIEWS = 16


def chosen_compression() -> str:
    chosen = os.environ.get("INDIKRIG_COMPRESSION", "").strip().lower() or NONE
    if chosen not in COMPRESSIONS:
        raise InputError(
            "{name} must be one of {choices}, not “{text}”.",
            name="INDIKRIG_COMPRESSION",
            choices=", ".join(COMPRESSIONS),
            text=chosen,
        )
    return chosen


class GeoTiff:
    """Band by band, since bands then read fast. `in_tiles` suits blocks that are not whole rows.

    Without a `compression` it is a working file, and gets no overviews either.
    """

    def __init__(
        self,
        path: str,
        site: Site,
        band_names: Sequence[str],
        compression: str | None = None,
        in_tiles: bool = False,
    ) -> None:
        grid = site.grid
        self._final, self._names, self._compression = path, band_names, compression
        self._path = path + "-" if compression == CLOUD else path
        self._cells = grid.rows * grid.columns
        self._bytes = 4 * self._cells * len(band_names)
        # Per band: count, mean, sum of squared deviations, minimum, maximum.
        self._statistics = np.tile([0, 0, 0, np.inf, -np.inf], (len(band_names), 1))
        strips = {"blockysize": min(max(_BLOCK_BYTES // (4 * grid.columns), 1), grid.rows, 64)}
        self._factors = self._overview_factors(max(grid.rows, grid.columns))
        overviews = 4 / 3 if self._factors else 1
        self._layout = {
            "driver": "GTiff",
            "interleave": "band",
            "photometric": "miniswhite",  # with "minisblack", GDAL insists on a grey band
            "bigtiff": "yes" if self._bytes * overviews > _CLASSIC_TIFF_BYTES else "no",
        }
        with self._writing():
            self._dataset = open_dataset(
                self._path,
                "w",
                width=grid.columns,
                height=grid.rows,
                count=len(band_names),
                dtype="float32",
                nodata=math.nan,
                crs=site.crs,
                transform=transform_of(grid),
                **self._layout,
                **(_LOW_TILES if in_tiles else strips),
                **(_deflated() if compression == LOSSLESS else {}),
            )
            self._dataset.colorinterp = [ColorInterp.undefined] * len(band_names)

    def _overview_factors(self, side: int) -> list[int]:
        large = side > _LARGE_SIDE and len(self._names) <= _MOST_BANDS_WITH_OVERVIEWS
        if self._compression != CLOUD and not (self._compression and large):
            return []
        return [2**k for k in range(1, ((side - 1) // _CLOUD_TILE).bit_length() + 1)]

    def write(self, block: np.ndarray, first_band: int, top: int, left: int = 0) -> None:
        """Write a float32 block (bands, rows, columns). Bands count from 0."""
        bands, rows, columns = block.shape
        indexes = list(range(first_band + 1, first_band + bands + 1))
        with self._writing(), ThreadPoolExecutor(1) as helper:
            gathered = helper.submit(self._gather_statistics, block, first_band)
            if thread_count() == 1:
                gathered.result()
            self._dataset.write(block, indexes, window=Window(left, top, columns, rows))
            gathered.result()
        # GDAL can go on for hours without a word about blocks that it could not store.
        if not shutil.disk_usage(os.path.dirname(os.path.abspath(self._path))).free:
            raise self._disk_full()

    def _gather_statistics(self, block: np.ndarray, first_band: int) -> None:
        for band, values in enumerate(block.reshape(len(block), -1), first_band):
            for first in range(0, len(values), _SUMMED_VALUES):
                _accumulate(self._statistics[band], values[first : first + _SUMMED_VALUES])

    def finish(self, facts: Mapping[str, Any], unit: str) -> None:
        with self._writing():
            if unit:
                self._dataset.units = [unit] * len(self._names)
            self._dataset.update_tags(**to_tags(facts))
            for band, name in enumerate(self._names):
                self._dataset.set_band_description(band + 1, name)
                self._dataset.update_tags(band + 1, **self._statistics_tags(band))
            if self._factors:
                # The nearest value keeps classes whole, and realizations as rough as they are.
                self._dataset.build_overviews(self._factors, Resampling.nearest)
            self._dataset.close()
            self._verify(self._path, 0 if self._compression == LOSSLESS else self._bytes)
            if self._compression == CLOUD:
                self._optimise()

    def _optimise(self) -> None:
        """GDAL's own COG driver would mix the bands, so that drawing one meant fetching all."""
        if self._bytes > 2**28:
            note(
                "Compressing {size:,.0f} MB of raster. This takes a while.", size=self._bytes / 1e6
            )
        tiles = {"tiled": True, "blockxsize": _CLOUD_TILE, "blockysize": _CLOUD_TILE}
        options = {**self._layout, **tiles, **_deflated(), "copy_src_overviews": True}
        rasterio.shutil.copy(self._path, self._final, **options)
        self._verify(self._final, 0)
        os.remove(self._path)

    def _verify(self, path: str, least_bytes: int) -> None:
        """GDAL only logs what goes wrong while it closes a file."""
        with open_dataset(path) as written:
            described = written.descriptions[-1] is not None
            written.read(written.count, window=Window(written.width - 1, written.height - 1, 1, 1))
        if not described or os.path.getsize(path) < least_bytes:
            raise self._disk_full()

    def extremes(self) -> np.ndarray:
        """The least and the most of all bands. They are infinite if no cell has a value."""
        return np.array([self._statistics[:, 3].min(), self._statistics[:, 4].max()])

    def close(self) -> None:
        self._dataset.close()

    def _disk_full(self) -> OSError:
        return OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), os.path.basename(self._final))

    def _statistics_tags(self, band: int) -> dict[str, float]:
        count, mean, squares, low, high = self._statistics[band].tolist()
        tags = {"VALID_PERCENT": 100 * count / self._cells}
        if count:
            tags.update(MINIMUM=low, MAXIMUM=high, MEAN=mean, STDDEV=math.sqrt(squares / count))
        return {f"STATISTICS_{name}": value for name, value in tags.items()}

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except GDAL_ERRORS as error:
            # GDAL keeps no errno. The folder was writable a moment ago, so it has likely filled.
            cause = str(error.__cause__ or error)
            raise OSError(errno.ENOSPC, cause, os.path.basename(self._final)) from error


def _deflated() -> dict[str, Any]:
    return {**_DEFLATE, "num_threads": thread_count()}


def _accumulate(statistics: np.ndarray, values: np.ndarray) -> None:
    low = values.min()
    if np.isnan(low):
        values = values[~np.isnan(values)]
        if not values.size:
            return
        low = values.min()
    deviations = values.astype(float)
    mean = deviations.mean()
    deviations -= mean
    count, old_mean, squares, old_low, old_high = statistics
    total = count + values.size
    shift = mean - old_mean
    squares += np.einsum("i,i", deviations, deviations) + shift**2 * count * values.size / total
    mean = old_mean + shift * values.size / total
    statistics[:] = total, mean, squares, min(low, old_low), max(values.max(), old_high)
