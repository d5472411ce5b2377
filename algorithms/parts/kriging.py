"""The options of kriging, which cross-validation takes too."""

from __future__ import annotations

from ...core.messages import tr
from .part import Part
from .rasters import Raster
from .values import Choice, Number
from .vectors import Field


def drift(advanced: bool = False) -> list[Part]:
    """The job's `drift`, `trend_degree` and `mean`."""
    return [
        Raster(
            "DRIFT",
            tr("Drift rasters (or the local mean)"),
            tr("For external drift, rasters that the mean follows. For a local mean, that mean."),
            optional=True,
            multiple=True,
            advanced=advanced,
        ),
        Number(
            "TREND_DEGREE",
            tr("Degree of the trend"),
            tr("For universal kriging: 1 is a linear trend in the coordinates, 2 a quadratic one."),
            1,
            minimum=1,
            maximum=2,
            integer=True,
            advanced=True,
        ),
        Number(
            "MEAN",
            tr("Mean (the declustered mean if empty)"),
            tr("For simple kriging. In lognormal kriging, the mean of the natural logarithms."),
            advanced=True,
            measured=True,
        ),
    ]


def error_field() -> Field:
    return Field(
        "ERROR_FIELD",
        tr("Error variance field"),
        tr("The variance of each sample's measurement error: its standard deviation, squared."),
        advanced=True,
    )


def error_method() -> Part:
    return Choice(
        "ERROR_METHOD",
        tr("Measurement errors"),
        tr(
            "Filtering trusts poor samples less, and need not pass through them. Propagating keeps "
            "the estimate, and only adds the errors to its variance."
        ),
        {"filter": tr("Filter"), "propagate": tr("Propagate")},
        advanced=True,
    )
