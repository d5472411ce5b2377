"""The layers and sheets of a site assessment, as the worker hands them to QGIS's side."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np


@dataclass(frozen=True, eq=False)
class Table:
    """A layer of the GeoPackage. `shapes` are WKT, and `kind` is their type, such as "Point".

    `style` holds the arguments of `style_features`; without one, polygons are an outline. A layer
    with a `group` is loaded into that, and is not shown.
    """

    key: str
    name: str
    kind: str
    shapes: Sequence[str]
    columns: Mapping[str, np.ndarray | Sequence[str]] = field(default_factory=dict)
    style: Mapping[str, Any] | None = None
    group: str = ""


@dataclass(frozen=True)
class Raster:
    """A raster of the folder. It is loaded into its `group`, and is not shown."""

    key: str  # the file's name
    name: str
    group: str = ""


@dataclass(frozen=True)
class Sheet:
    """A page of the print layout. Each of its `maps` lists the keys of layers, from the top."""

    heading: str
    text: str
    maps: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Package:
    title: str
    credit: str
    crs: str | None
    bounds: Sequence[float]
    tables: Sequence[Table]
    rasters: Sequence[Raster]
    sheets: Sequence[Sheet]
