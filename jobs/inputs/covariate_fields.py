"""Covariates that are fields of the samples and of the points to estimate at."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.grid import Grid
from ...core.kriging.targets import shape_of
from ...core.messages import note
from ...core.methods.data import Covariate, Data, Places
from ..arguments import SentField, SentLayer
from .columns import Column, read_column
from .numbers import BLANKS
from .shapes import Points
from .survey import Survey

KEY = "covariate_fields"
_MOST_CODES = 20


def with_classes(layer: SentLayer, like: Survey | None = None) -> SentLayer:
    """With its text fields marked as classes, or marked as those of the samples `like` are."""
    fields = layer.columns.get(KEY, ())
    kinds = (
        [bool(each.labels) for each in like.columns.get(KEY, ())]
        if like
        else map(_is_class, fields)
    )
    marked = [replace(field, labels=kind) for field, kind in zip(fields, kinds)]
    return replace(layer, columns={**layer.columns, KEY: marked})


def field_covariates(survey: Survey, like: Survey | None = None) -> list[Covariate]:
    """They have no value anywhere else. With `like`, classes are coded as there."""
    pairs = zip(survey.columns.get(KEY, ()), (like or survey).columns.get(KEY, ()))
    return [
        Covariate(own.name, _coded(one, own.labels), own.labels, _nowhere) for one, own in pairs
    ]


def places_of(points: Points, layer: SentLayer, survey: Survey, data: Data) -> Places:
    """The points with every covariate of `data`: their own fields, and the rasters under them."""
    fields = with_classes(layer, survey).columns[KEY]
    own = {
        column.name: _coded(read_column(field, layer), column.labels)[points.placed]
        for field, column in zip(fields, survey.columns.get(KEY, ()))
    }
    layers = data.locate(points.coordinates)[1]
    for layer_values, covariate in zip(layers, data.covariates):
        if covariate.source is _nowhere:
            layer_values[:] = own[covariate.name]
    return Places(points.coordinates, list(layers))


def _nowhere(targets: Grid | np.ndarray) -> np.ndarray:
    return np.full(shape_of(targets, 0), np.nan)


def _coded(column: Column, names: Sequence[str]) -> np.ndarray:
    """A class that is not among `names` gets the code 0."""
    if not column.labels:
        return column.values
    known = {name: code for code, name in enumerate(names, 1)}
    codes = np.array([np.nan, *(known.get(name, 0) for name in column.labels)])
    return np.asarray(codes[np.nan_to_num(column.values).astype(int)])


def _is_class(field: SentField) -> bool:
    """Text is, unless it plainly holds measurements, as every field of a CSV read as text does."""
    if isinstance(field.values, np.ndarray):
        return False
    texts = {text.strip() for text in field.values if text and text.strip().lower() not in BLANKS}
    try:
        numbers = [float(text.replace(",", ".")) for text in texts]
    except ValueError:
        return True
    if len(numbers) <= _MOST_CODES and all(number.is_integer() for number in numbers):
        return True
    note("The text field “{field}” holds measurements, so it counts as numbers.", field=field.name)
    return False
