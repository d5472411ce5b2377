"""Whether a run can work on the sphere, where no direction is the same from place to place."""

from __future__ import annotations

import re

from ..arguments import LagOptions, MethodOptions, ModelOptions, SentLayer
from .models import read_model_file

# The ranges of one structure. Texts of all kinds of model write them alike.
_RANGES = re.compile(r"\(([-+\d.,eE\s]+)(?=[,)])")


def estimates_on_sphere(options: MethodOptions) -> bool:
    lined = options.string_correction != "none" or options.max_per_string > 0
    models = options.model, ModelOptions(options.secondary_model)
    return not (
        options.block or lined or options.boundaries.given or any(map(_has_directions, models))
    )


def measures_on_sphere(samples: SentLayer, model: ModelOptions, lags: LagOptions) -> bool:
    """For experimental variograms."""
    lined = bool(samples.columns.get("string_field"))
    return not (lags.azimuths or lined or _has_directions(model))


def _has_directions(model: ModelOptions) -> bool:
    text = str(read_model_file(model.model_file).model) if model.model_file else model.model
    structures = ("".join(ranges.split()).split(",") for ranges in _RANGES.findall(text or ""))
    return any(len(set(ranges)) > 1 for ranges in structures)
