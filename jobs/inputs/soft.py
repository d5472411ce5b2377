"""Rows that have bounds or a prior distribution in place of a value."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.messages import InputError, note, warn
from ...core.soft import SoftData
from ..arguments import SentLayer, SentRaster
from .columns import read_column
from .covariates import Covariate
from .duplicates import Places
from .shapes import read_points
from .survey import Survey


def read_soft(
    data: Survey, priors: SentLayer | None, rasters: Sequence[SentRaster]
) -> SoftData | None:
    """One datum per place that has no sample, and has a value in all the rasters."""
    given, covariates = data.intervals, [Covariate(each, data.crs) for each in rasters]
    bounded = any(data.columns.get(key) for key in ("lower_field", "upper_field"))
    if not bounded and priors is None:
        return None
    if data.categories and bounded:
        raise InputError("Classes have no order, so leave LOWER_FIELD and UPPER_FIELD empty.")
    soft = SoftData.intervals(given.coordinates, given.lower, given.upper)
    if priors is not None:
        soft += _read_priors(priors, data)
    for covariate in covariates if len(soft) else ():
        known = np.isfinite(covariate.on(soft.coordinates))
        if not known.all():
            warn(
                "Skipped {count} soft data at which “{layer}” has no value.",
                count=int((~known).sum()),
                layer=covariate.name,
            )
        soft = soft.subset(known)
    if len(soft):
        soft = _merged(soft, data.samples.coordinates, int(data.censored.sum()))
    if bounded and soft.has_prior.all():
        warn(
            "The bounds are not used: they count only in rows that have no value of “{field}”.",
            field=data.field,
        )
    return soft if len(soft) else None


def check_prior_count(layer: SentLayer | None, count: int) -> None:
    if layer is not None and len(layer.columns["prior_fields"]) != count:
        raise InputError(
            "PRIOR_FIELDS names {given} fields of “{layer}”, but {count} are needed: one for each "
            "threshold or class.",
            given=len(layer.columns["prior_fields"]),
            layer=layer.layer,
            count=count,
        )


def _read_priors(layer: SentLayer, data: Survey) -> SoftData:
    chosen, name = layer.columns["prior_fields"], layer.layer
    check_prior_count(layer, len(data.categories) or len(chosen) or 1)
    by_name = {column.name: column for column in chosen}
    if data.categories:
        if set(by_name) == set(data.categories):
            chosen = [by_name[category] for category in data.categories]
        pairs = (f"{column.name} → {own}" for column, own in zip(chosen, data.categories))
        note("The prior fields stand for these classes: {pairs}.", pairs=", ".join(pairs))
    points = read_points(layer, data)
    if points is None:
        raise InputError("“{layer}” has no points. Check its selection and filter.", layer=name)
    table = np.array([read_column(column).values[points.placed] for column in chosen])
    complete = np.isfinite(table).all(axis=0)
    wrong = ((table < 0) | (table > 1)).any(axis=0)
    if wrong.any() or not complete.any():
        raise InputError(
            "{count} rows of “{layer}” have prior probabilities that are missing or outside 0 to "
            "1. Correct them; divide percentages by 100.",
            count=int((wrong | ~complete).sum()),
            layer=name,
        )
    if not complete.all():
        warn(
            "Skipped {count} rows of “{layer}” that lack some of their prior probabilities.",
            count=int((~complete).sum()),
            layer=name,
        )
    return SoftData.priors(points.coordinates[complete], table[:, complete])


def _merged(soft: SoftData, hard: np.ndarray, censored: int) -> SoftData:
    """A sample overrules an interval at its place, and an interval a prior distribution.

    So the intervals of the `censored` samples go too: a method finds them among the samples.
    """
    places = Places.find(np.vstack([hard, soft.coordinates]))

    def merge(values: np.ndarray, rule: str) -> np.ndarray:
        return places.merge(np.concatenate([np.full(len(hard), np.nan), values]), rule)

    lower = merge(np.where(soft.has_prior, np.nan, soft.lower), "minimum")
    upper = merge(np.where(soft.has_prior, np.nan, soft.upper), "maximum")
    merged = SoftData.intervals(places.coordinates, lower, upper)
    if len(soft.priors_at):
        priors = np.array([merge(row, "mean") for row in soft.priors_at])
        merged = replace(merged, priors_at=np.where(np.isnan(lower), priors, np.nan))
    merged = merged.subset(np.setdiff1d(places.of_row, places.of_row[: len(hard)]))
    if len(merged) < len(soft) - censored:
        warn(
            "{count} soft data share their place with other data. A measured value overrules "
            "them, intervals are joined, and prior distributions are averaged.",
            count=len(soft) - censored - len(merged),
        )
    return merged
