"""The one way from a point layer to samples."""

from __future__ import annotations

from dataclasses import replace
from typing import Callable

import numpy as np
from rasterio.crs import CRS

from ...core.messages import InputError, note, warn
from ...core.models import MAX_THRESHOLDS
from ...core.samples import Samples
from ..arguments import GridOptions, SentField, SentLayer
from .columns import Column, read_column
from .crs import check_degrees, crs_name, parse_crs, reproject, wanted_crs, working_crs
from .duplicates import Places, account_for_duplicates, merge_column, point_to_time_maps
from .misplaced import stray_rows, warn_of_degrees
from .survey import Intervals, Survey

_OWN_FIELDS = ("field", "z_field", "weight_field", "qualifier_field", "limit_field")


def read_samples(
    layer: SentLayer,
    grid: GridOptions = GridOptions(),
    *,
    like: Survey | None = None,
    field: SentField | None = None,
    categorical: bool = False,
    fewest: int = 3,
    constant: bool = False,
    usable: Callable[[np.ndarray, CRS | None], np.ndarray] | None = None,
) -> Survey:
    """The samples of `parts.samples()`, in the CRS that `grid` asks for or in that of `like`.

    `field` is one of the layer's columns to read in place of FIELD. `usable(points, crs)` says
    which points to keep, such as those that have a covariate. With `constant`, or `fewest` below
    2, a constant field passes.
    """
    name = layer.layer
    column = field or next(iter(layer.columns.get("field", [])), None)
    if column is None:
        raise InputError("Choose the field of “{layer}” that holds the values.", layer=name)
    value = _values(layer, column, categorical)
    # Errors and bounds are plain numbers, whatever the rules for results.
    plain = replace(layer, unit=None, negative_limits=False)
    further = {
        key: [read_column(one, plain) for one in chosen]
        for key, chosen in layer.columns.items()
        if key not in _OWN_FIELDS and not any(one is field for one in chosen)
    }
    weights = _weights(layer)

    points = written = _coordinates(layer, grid, like)
    dimensions = points.shape[1]  # on the sphere they get a third column
    placed = np.isfinite(points).all(axis=1)
    source = parse_crs(layer.crs)
    crs = like.crs if like else None
    stray = stray_rows(layer, points, placed, source)
    points, placed = np.where(stray[:, None], np.nan, points), placed & ~stray
    if placed.any():
        if source is None and like is None and wanted_crs(grid) is None:
            warn_of_degrees(points[placed], name)
        check_degrees(points[placed], source, name)
        flat = not grid.spherical or dimensions == 3
        crs = crs if like else working_crs(points[placed], source, wanted_crs(grid), flat)
        points = reproject(points, source, crs)
        placed = np.isfinite(points).all(axis=1)
    _count_skipped(name, value, placed, stray)
    if usable is not None:
        placed[placed] = usable(points[placed], crs)
    rows = np.flatnonzero(placed & np.isfinite(value.values))
    _check_count(name, value.name, len(rows), fewest)

    rule = layer.duplicates
    places = Places.find(points[rows])
    point_to_time_maps(layer.dates, rows, places)
    account_for_duplicates(name, places, rule, written[rows])
    _check_count(name, value.name, len(places.coordinates), fewest)
    merged = merge_column(value.take(rows), places, rule)
    if fewest > 1 and (categorical or not constant):
        _check_spread(merged)
    if weights is not None:
        _check_weights(weights.take(rows))
    shares = None if weights is None else places.merge(weights.values[rows], "sum")

    sample_of_row = np.full(len(points), -1)
    sample_of_row[rows] = places.of_row
    note(
        "Using {count} samples of “{field}” from “{layer}”, in {dimensions}-D. CRS: {crs}.",
        count=len(places.coordinates),
        field=value.name,
        layer=name,
        dimensions=dimensions,
        crs=crs_name(crs),
    )
    return Survey(
        samples=Samples(places.coordinates, merged.values, shares),
        field=value.name,
        layer=name,
        crs=crs,
        source_crs=source,
        weighted=weights is not None,
        censored=merged.lower < merged.upper,
        intervals=_intervals(places, merged, points, placed & np.isnan(value.values), further),
        categories=value.labels,
        columns={
            key: [merge_column(one.take(rows), places, rule) for one in chosen]
            for key, chosen in further.items()
        },
        sample_of_row=sample_of_row,
        lower=merged.lower,
        upper=merged.upper,
        unit=value.unit,
    )


def read_variables(
    layer: SentLayer, parameter: str, grid: GridOptions = GridOptions(), like: Survey | None = None
) -> list[Survey]:
    """Each field of a multiple-field parameter as samples of its own, all in one CRS."""
    surveys: list[Survey] = []
    for column in layer.columns[parameter]:
        surveys.append(read_samples(layer, grid, like=like, field=column))
        like = like or surveys[0]
    return surveys


def _values(layer: SentLayer, column: SentField, categorical: bool) -> Column:
    flags, limits = (
        next(iter(layer.columns.get(key, ())), None) for key in ("qualifier_field", "limit_field")
    )
    if (flags or limits) and len(layer.columns.get("fields", ())) > 1:
        raise InputError(
            "QUALIFIER_FIELD and LIMIT_FIELD can describe only one field. Leave them empty, and "
            "name such columns after their fields, as in Pb_flag and Pb_LOD."
        )
    if categorical and (flags or limits or layer.negative_limits):
        warn(
            "Classes have no limits, so QUALIFIER_FIELD, LIMIT_FIELD and NEGATIVE_LIMITS "
            "play no part."
        )
    value = read_column(replace(column, labels=categorical), layer, flags, limits)
    _check_classes(value)
    return value


def _coordinates(layer: SentLayer, grid: GridOptions, like: Survey | None) -> np.ndarray:
    points = np.asarray(layer.coordinates, float)
    heights = layer.columns.get("z_field")
    use = layer.geometry_z
    if heights:
        points = np.column_stack([points[:, :2], read_column(heights[0]).values])
    elif like is not None:
        points = points[:, : like.dimensions]
    elif points.shape[1] == 3 and use != "use":
        levels = (grid.z_min, grid.z_step, grid.z_count) != (None, None, None)
        if use == "ignore" or not (levels or _stacked(points)):
            note("The points' Z values are ignored. To work in 3-D, set GEOMETRY_Z to use them.")
            points = points[:, :2]
    needed = like.dimensions if like else 3 if use == "use" else 2
    if points.shape[1] < needed:
        raise InputError(
            "The work is in 3-D, but the points of “{layer}” have no Z values. Give a height "
            "field (Z_FIELD), or use “Set Z value” on them.",
            layer=layer.layer,
        )
    return points[:, :needed] if like else points


def _stacked(points: np.ndarray) -> bool:
    """Whether there are at least twice as many places in space as in plan."""
    points = points[np.isfinite(points).all(axis=1)]
    in_plan = len(np.unique(points[:, 0] + 1j * points[:, 1]))
    return 0 < 2 * in_plan <= len(points) and 2 * in_plan <= len(np.unique(points, axis=0))


def _weights(layer: SentLayer) -> Column | None:
    chosen = layer.columns.get("weight_field")
    return read_column(chosen[0]) if chosen else None


def _check_weights(weights: Column) -> None:
    bad = int((~(weights.values >= 0)).sum())
    if bad or not weights.values.any():
        raise InputError(
            "The weights in “{field}” must be at least 0 and not all 0, but {count} are missing "
            "or negative. Correct them, or leave the weights empty to decluster automatically.",
            field=weights.name,
            count=bad,
        )


def _count_skipped(layer: str, value: Column, placed: np.ndarray, stray: np.ndarray) -> None:
    if not (placed | stray).all():
        warn(
            "Skipped {count} rows of “{layer}” that have no usable coordinates.",
            count=int((~(placed | stray)).sum()),
            layer=layer,
        )
    missing = int((placed & np.isnan(value.values)).sum())
    if missing:
        note(
            "Skipped {count} rows that have no value of “{field}”.", count=missing, field=value.name
        )


def _check_count(layer: str, field: str, count: int, fewest: int) -> None:
    if count < max(fewest, 1):
        raise InputError(
            "“{layer}” has a value of “{field}” at only {count} distinct places, and at least "
            "{fewest} are needed. Check the field, the selection and the layer's filter.",
            layer=layer,
            field=field,
            count=count,
            fewest=max(fewest, 1),
        )


def _check_classes(value: Column) -> None:
    if len(value.labels) > MAX_THRESHOLDS:
        raise InputError(
            "“{field}” has {count:,} distinct classes, and the limit is {limit}. Merge some, or "
            "treat the field as numbers.",
            field=value.name,
            count=len(value.labels),
            limit=MAX_THRESHOLDS,
        )


def _check_spread(value: Column) -> None:
    if value.values.min() == value.values.max():
        first = value.values[0]
        raise InputError(
            "“{field}” is constant: every sample is {value}, so there is nothing to map. "
            "Choose another field.",
            field=value.name,
            value=value.labels[int(first) - 1] if value.labels else f"{first:g}",
        )


def _intervals(
    places: Places,
    merged: Column,
    points: np.ndarray,
    valueless: np.ndarray,
    further: dict[str, list[Column]],
) -> Intervals:
    censored = merged.lower < merged.upper
    table = np.column_stack([places.coordinates, merged.lower, merged.upper])[censored]
    if further.get("lower_field") or further.get("upper_field"):
        lower, upper = (
            np.where(np.isnan(further[key][0].values), end, further[key][0].values)
            if further.get(key)
            else np.full(len(points), end)
            for key, end in (("lower_field", -np.inf), ("upper_field", np.inf))
        )
        bounded = valueless & (np.isfinite(lower) | np.isfinite(upper))
        if (lower > upper)[bounded].any():
            raise InputError(
                "{count} rows have a lower bound above their upper bound. Correct them, or swap "
                "the two fields.",
                count=int((lower > upper)[bounded].sum()),
            )
        table = np.concatenate([table, np.column_stack([points, lower, upper])[bounded]])
    table = table[np.lexsort(table.T[::-1])]
    return Intervals(table[:, :-2], table[:, -2], table[:, -1])
