"""The first look: what the samples hold, which of them are odd, and what goes with what."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.exploration import class_correlation, explore, rank_correlation
from ...core.messages import InputError, progress, tr, warn
from .. import inputs
from ..arguments import SentField, SentLayer, SentRaster
from ..inputs.numbers import is_number
from ..outputs import Outputs, job
from ..outputs.vectors import classify
from ..report.advice import Look, Relations
from ..report.exploration import report_exploration

_MOST_FIELDS = 60
_COLOURS = {
    "outlier": "#d55e00",
    "duplicate": "#cc79a7",
    "missing": "#555555",
    "non-detect": "#56b4e9",
    "": "#e4e8ec",
}


@job
def run(
    outputs: Outputs,
    samples: SentLayer,
    covariates: list[SentRaster],
    class_covariates: list[SentRaster],
) -> None:
    looks = []
    surveys = _read_fields(samples)
    for survey in surveys:
        looks.append(Look(survey, explore(survey.declustered)))
        progress(len(looks) / len(surveys))
    flag, details = _flags(looks)
    name = tr("{layer}: flagged samples", layer=samples.layer)
    outputs.features("OUTPUT", name, {"flag": flag, "details": details})
    labels = {
        "outlier": tr("Outlier"),
        "duplicate": tr("Duplicate"),
        "missing": tr("Missing"),
        "non-detect": tr("Non-detect"),
        "": tr("Not flagged"),
    }
    classify(outputs, "OUTPUT", "flag", labels, _COLOURS)

    points = inputs.reproject(samples.coordinates[:, :2], surveys[0].source_crs, surveys[0].crs)
    others = [_read_covariate(field, samples) for field in samples.columns["covariate_fields"]]
    for rasters, classes in ((covariates, False), (class_covariates, True)):
        others += [(r.layer, _sampled(r, points, surveys[0]), classes) for r in rasters]
    outputs.report.subject = samples.layer
    report_exploration(outputs.report, looks, _relations(surveys, others))


def _read_fields(layer: SentLayer) -> list[inputs.Survey]:
    """A field that cannot be used does not keep the others from being seen."""
    fields = list({field.name: field for field in layer.columns["fields"]}.values())
    if not 0 < len(fields) <= _MOST_FIELDS:
        raise InputError("Choose from 1 to {limit} fields (FIELDS).", limit=_MOST_FIELDS)
    own = {key: each for key, each in layer.columns.items() if not key.endswith("fields")}
    alone = replace(layer, columns=own)
    surveys: list[inputs.Survey] = []
    refusals = []
    for field in fields:
        try:
            surveys.append(inputs.read_samples(alone, like=next(iter(surveys), None), field=field))
        except InputError as error:
            refusals.append((field.name, error))
    if not surveys:
        raise refusals[0][1]
    for name, refusal in refusals:
        warn("“{field}” is left out. {cause}", field=name, cause=refusal.message)
    return surveys


def _flags(looks: Sequence[Look]) -> tuple[list[str | None], list[str | None]]:
    """For each row, its gravest flag, and all of them with their fields."""
    found: dict[str, list[tuple[str, np.ndarray]]] = {flag: [] for flag in _COLOURS if flag}
    for look in looks:
        data = look.data
        sample = data.sample_of_row
        odd = np.isin(np.arange(len(data.samples)), look.findings.outliers)
        marks = {"outlier": odd, "duplicate": look.shared, "non-detect": data.censored}
        for flag, marked in marks.items():
            found[flag].append((data.field, (sample >= 0) & marked[sample]))
        found["missing"].append((data.field, sample < 0))
    flags: list[str | None] = [None] * len(sample)
    details: list[str | None] = [None] * len(sample)
    for flag, fields in found.items():
        for row in np.flatnonzero(np.any([rows for _, rows in fields], axis=0)):
            text = f"{flag}: " + ", ".join(field for field, rows in fields if rows[row])
            flags[row] = flags[row] or flag
            details[row] = "; ".join(filter(None, [details[row], text]))
    return flags, details


def _read_covariate(field: SentField, layer: SentLayer) -> tuple[str, np.ndarray, bool]:
    """Its name, its value in each row, and whether those are classes."""
    texts = [] if isinstance(field.values, np.ndarray) else list(filter(None, field.values[:1000]))
    classes = 2 * sum(map(is_number, texts)) < len(texts)
    rules = SentLayer(layer.layer, None, missing_value=layer.missing_value)
    column = inputs.read_column(replace(field, labels=classes), rules)
    return field.name, column.values, classes


def _sampled(raster: SentRaster, points: np.ndarray, data: inputs.Survey) -> np.ndarray:
    placed = np.isfinite(points).all(axis=1)
    values = np.full(len(points), np.nan)
    values[placed] = inputs.Covariate(raster, data.crs).on(points[placed])
    if lacking := int(np.isnan(values[placed]).sum()):
        warn("“{layer}” has no value at {count} samples.", layer=raster.layer, count=lacking)
    return values


def _relations(
    surveys: Sequence[inputs.Survey], covariates: Sequence[tuple[str, np.ndarray, bool]]
) -> Relations:
    fields = [(data.field, data.per_row(data.samples.values), False) for data in surveys]
    columns = [*fields, *covariates]
    table = [
        [
            (class_correlation if classes else rank_correlation)(own, other)
            for _, other, classes in columns
        ]
        for _, own, _ in fields
    ]
    names, _, are_classes = zip(*columns)
    return Relations(names, are_classes, np.array(table))
