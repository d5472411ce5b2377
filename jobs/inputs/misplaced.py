"""Warnings about a layer's coordinates, in the numbers that its file has."""

from __future__ import annotations

import numpy as np
from rasterio.crs import CRS

from ...core.messages import tr, warn
from ..arguments import SentLayer
from .readings import texts_of
from .strays import are_angles, find_strays

_MOST_NAMED = 5


def stray_rows(
    layer: SentLayer, points: np.ndarray, placed: np.ndarray, crs: CRS | None
) -> np.ndarray:
    """Which rows are strays. Each is named in a warning."""
    rows, stray = np.flatnonzero(placed), np.zeros(len(points), bool)
    in_degrees = crs is not None and crs.is_geographic and are_angles(points[rows])
    strays = find_strays(points[rows], in_degrees)
    for found in strays:
        stray[rows[found.rows]] = True
    for found in strays[:_MOST_NAMED]:
        own = rows[found.rows]
        warn(
            "“{layer}”: {rows} lies very far from the others, at {x:.10g}, {y:.10g}: {cause}. It "
            "is left out. Correct its coordinates to use it.",
            layer=layer.layer,
            rows=named_rows(layer, own),
            x=float(points[own[0], 0]),
            y=float(points[own[0], 1]),
            cause=found.cause,
        )
    if stray.sum() > 1:
        warn("In all, {count} stray rows are left out.", count=int(stray.sum()))
    return stray


def named_rows(layer: SentLayer, rows: np.ndarray) -> str:
    row = int(rows[0])
    feature = tr("feature {id}", id=row + 1 if layer.ids is None else int(layer.ids[row]))
    name = texts_of(layer.names.values[row : row + 1])[0] if layer.names else ""
    return f"{name[:40]} ({feature})" if name else feature


def warn_of_degrees(points: np.ndarray, layer: str) -> None:
    """For points without a CRS. A local grid begins near 0, 0, and seldom has fine decimals."""
    plan = points[:: max(1, len(points) // 1000), :2]
    low, high = plan.min(axis=0), plan.max(axis=0)
    fit = (np.abs(plan) <= (180, 90)).all()
    is_fine = np.mean(np.abs(plan * 10 - np.round(plan * 10)) > 1e-6) > 0.5
    at_origin = (low <= (high - low) / 4).all() and (high >= 0).all()
    if fit and is_fine and not at_origin:
        warn(
            "The coordinates of “{layer}” look like degrees (x {west:g} to {east:g}, y {south:g} "
            "to {north:g}), but it has no CRS. If they are, give it EPSG:4326, or distances from "
            "east to west count as too long.",
            layer=layer,
            west=float(low[0]),
            east=float(high[0]),
            south=float(low[1]),
            north=float(high[1]),
        )
