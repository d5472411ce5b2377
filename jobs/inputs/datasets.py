"""Opens rasters so that thousands of bands are no slower than their size warrants."""

from __future__ import annotations

from contextlib import suppress
from functools import cache
from typing import Any

import rasterio
from rasterio._err import CPLE_BaseError  # GDAL's own errors have no public name
from rasterio.errors import RasterioError

GDAL_ERRORS = (RasterioError, CPLE_BaseError)
# rasterio rebuilds these lists of all bands for each band that it reads or writes.
_PER_BAND = ("indexes", "dtypes", "nodatavals", "mask_flag_enums")
_FEW_BANDS = 200


def open_dataset(path: str, mode: str = "r", **options: Any) -> Any:
    dataset = rasterio.open(path, mode, **options)
    if dataset.count > _FEW_BANDS:
        # A rasterio that is built otherwise is left as it is, which costs only time.
        with suppress(AttributeError, TypeError):
            _remember_bands(dataset)
    return dataset


def _remember_bands(dataset: Any) -> None:
    remembered = {name: getattr(dataset, name) for name in _PER_BAND}
    remembered["indexes"] = range(1, dataset.count + 1)  # a range is searched at once
    # Until the class changes, its properties hide these values.
    vars(dataset).update(remembered)
    dataset.__class__ = _without_properties(dataset.__class__)


@cache
def _without_properties(kind: type) -> type:
    return type(kind.__name__, (kind,), dict.fromkeys(_PER_BAND))
