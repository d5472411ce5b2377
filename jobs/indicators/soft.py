"""Non-detects, bounds and prior distributions as soft data."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ...core.messages import InputError, note, warn
from ...core.soft import SoftData
from ..inputs import Covariate, Survey, read_column, read_points
from ..inputs.duplicates import Places


def _limits(data: Survey) -> tuple[np.ndarray, np.ndarray]:
    """The bounds of the censored samples."""
    _, rows = cKDTree(data.intervals.coordinates).query(data.samples.coordinates[data.censored])
    return data.intervals.lower[rows], data.intervals.upper[rows]


def within_limits(data: Survey) -> Survey:
    """With the stand-in for text such as >1000 just above its limit, where the value lies."""
    if not data.censored.any():
        return data
    values, (lower, _) = data.samples.values.copy(), _limits(data)
    above = lower * (1 + 1e-6 * np.sign(lower)) + 1e-30
    values[data.censored] = np.maximum(values[data.censored], above)
    return replace(data, samples=data.samples.with_values(values))


def at_limits(data: Survey) -> Survey:
    """With non-detects at their limits: thresholds there are ones that they inform."""
    if not data.censored.any():
        return data
    values, (_, upper) = data.samples.values.copy(), _limits(data)
    values[data.censored] = np.where(np.isfinite(upper), upper, values[data.censored])
    return replace(data, samples=data.declustered.with_values(values), weighted=True)


def warn_of_censoring(data: Survey, thresholds: np.ndarray) -> None:
    if not data.censored.any():
        return
    lower, upper = _limits(data)
    silent = (lower < thresholds[:, None]) & (thresholds[:, None] < upper)
    if silent.any():
        warn(
            "{count} samples are known only to be below or above a limit, and so say nothing at "
            "the thresholds {thresholds}. The probabilities there rest on the other samples, and "
            "are biased. Choose thresholds in the range that was measured exactly.",
            count=int(silent.any(axis=0).sum()),
            thresholds=", ".join(f"{t:.6g}" for t in thresholds[silent.any(axis=1)]),
        )


def read_soft(
    data: Survey, priors: dict[str, Any] | None, count: int, covariates: Sequence[Covariate]
) -> SoftData | None:
    """One datum per place that has no measured value. A prior has `count` probabilities."""
    given = data.intervals
    if data.categories and any(data.columns.get(key) for key in ("lower_field", "upper_field")):
        raise InputError("Classes have no order, so leave LOWER_FIELD and UPPER_FIELD empty.")
    soft = SoftData.intervals(given.coordinates, given.lower, given.upper)
    if priors is not None:
        soft += _read_priors(priors, data, count)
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
        soft = _merged(soft, data.samples.coordinates[~data.censored])
    intervals = int((~soft.has_prior).sum())
    if intervals:
        note(
            "Using {count} intervals as soft data: {censored} values beyond a limit, whose "
            "stand-ins serve only the histogram and the variograms, and {bounded} rows that have "
            "bounds instead of a value.",
            count=intervals,
            censored=int(data.censored.sum()),
            bounded=max(intervals - int(data.censored.sum()), 0),
        )
    elif any(data.columns.get(key) for key in ("lower_field", "upper_field")):
        warn(
            "The bounds are not used: they count only in rows that have no value of “{field}”.",
            field=data.field,
        )
    if soft.has_prior.any():
        note("Using {count} prior distributions as soft data.", count=int(soft.has_prior.sum()))
    return soft if len(soft) else None


def _read_priors(layer: dict[str, Any], data: Survey, count: int) -> SoftData:
    chosen, name = layer["columns"]["prior_fields"], layer["layer"]
    if len(chosen) != count:
        raise InputError(
            "PRIOR_FIELDS names {given} fields of “{layer}”, but {count} are needed: one for each "
            "threshold or class.",
            given=len(chosen),
            layer=name,
            count=count,
        )
    by_name = {column["name"]: column for column in chosen}
    if data.categories:
        if set(by_name) == set(data.categories):
            chosen = [by_name[category] for category in data.categories]
        pairs = (f"{column['name']} → {own}" for column, own in zip(chosen, data.categories))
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


def _merged(soft: SoftData, hard: np.ndarray) -> SoftData:
    """A sample overrules an interval at its place, and an interval a prior distribution."""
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
    if len(merged) < len(soft):
        warn(
            "{count} soft data share their place with other data. A measured value overrules "
            "them, intervals are joined, and prior distributions are averaged.",
            count=len(soft) - len(merged),
        )
    return merged
