"""Opens rasters so that thousands of bands are no slower than their size warrants."""

from __future__ import annotations

from functools import cache
from typing import Any

import rasterio

# rasterio rebuilds these lists of all bands for each band that it reads or writes.
_PER_BAND = ("dtypes", "nodatavals", "mask_flag_enums")
_FEW_BANDS = 200


def open_dataset(path: str, mode: str = "r", **options: Any) -> Any:
    dataset = rasterio.open(path, mode, **options)
    if dataset.count <= _FEW_BANDS:
        return dataset
    remembered = {name: getattr(dataset, name) for name in _PER_BAND}
    dataset.__class__ = _without_properties(dataset.__class__)
    vars(dataset).update(remembered, indexes=range(1, dataset.count + 1))
    return dataset


@cache
def _without_properties(kind: type) -> type:
    """A subclass in which an instance's own values take the properties' place."""
    return type(kind.__name__, (kind,), dict.fromkeys(("indexes", *_PER_BAND)))
