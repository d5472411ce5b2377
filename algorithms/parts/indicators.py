"""The parameters that indicator kriging and indicator simulation share."""

from __future__ import annotations

from ...core.messages import tr
from . import models, sampling
from .part import Part
from .rasters import Raster
from .values import Choice, Flag
from .vectors import Field, Points


def samples(*extra_fields: Field) -> Part:
    """With the fields of bounds, for `jobs.inputs.methods`."""
    lower = Field(
        "LOWER_FIELD",
        tr("Soft data: lower bound"),
        tr("For rows without a value: what it is known to exceed. An empty cell means no bound."),
        advanced=True,
    )
    upper = Field(
        "UPPER_FIELD",
        tr("Soft data: upper bound"),
        tr("For rows without a value: the most it can be. An empty cell means no bound."),
        advanced=True,
    )
    return sampling.samples(*extra_fields, lower, upper)


def categorical() -> Part:
    return Flag(
        "CATEGORICAL",
        tr("The field holds classes"),
        tr("Such as soil or rock types, as text or whole numbers. They have no order or cutoff."),
    )


def shared_methods() -> dict[str, str]:
    return {
        "direct": tr("Direct"),
        "median": tr("Median indicator"),
        "adjacent": tr("Adjacent cokriging"),
        "full": tr("Full cokriging"),
    }


def coregionalization() -> Part:
    return Choice(
        "COREGIONALIZATION",
        tr("Cross variograms, for indicator cokriging"),
        tr(
            "Bi-Gaussian derives all direct and cross variograms from one variogram of the normal "
            "scores. LMC fits linear models of coregionalization to the indicators' own."
        ),
        {"bigaussian": tr("Bi-Gaussian"), "lmc": tr("LMC")},
        advanced=True,
    )


def soft_data() -> list[Part]:
    """The job's `secondary` and `prior_input`."""
    covariates = Raster(
        "SECONDARY",
        tr("Secondary rasters (covariates)"),
        tr(
            "Rasters of numbers that go with the field, such as distance or elevation. They are "
            "calibrated on the samples, and give each cell its prior probabilities."
        ),
        optional=True,
        multiple=True,
        advanced=True,
    )
    return [covariates, priors()]


def priors() -> Part:
    fields = Field(
        "PRIOR_FIELDS",
        tr("Soft data: fields with the prior probabilities"),
        tr(
            "From 0 to 1. One per threshold, in rising order, with the chance of not exceeding "
            "it. For classes, one per class: named as the classes, or in their sorted order."
        ),
        multiple=True,
        advanced=True,
    )
    return Points(
        "PRIOR_INPUT",
        tr("Soft data: points with prior distributions"),
        tr("Places that have probabilities instead of a value, such as from a field test."),
        fields=[fields],
        optional=True,
        advanced=True,
    )


def model() -> Part:
    """The job's `model`, for methods whose variograms may be Gaussian ones."""
    return models.model(
        syntax=tr(
            "Such as 0.2 nug + 0.8 sph(60, 30, azimuth=160). Give one model for all thresholds or "
            "classes, or one each, separated by |. They are the indicators' variograms, with sills "
            "rescaled to p(1 - p); but for the bi-Gaussian, latent Gaussian and ordered options "
            "they are those of the normal scores."
        )
    )
