"""The options of kriging, which cross-validation takes too."""

from __future__ import annotations

from ...core.messages import tr
from .part import Bundle, Part
from .rasters import Raster
from .values import Choice, Number
from .vectors import Field, Polygons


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


def classes(advanced: bool = True) -> Part:
    """The job's `classes`, for `jobs.inputs.classes.read_classes`."""
    rasters = Raster(
        "CLASS_COVARIATES",
        tr("Class covariates"),
        tr("Rasters of codes, such as land use or rock type. Each class gets a mean of its own."),
        optional=True,
        multiple=True,
        advanced=advanced,
    )
    field = Field(
        "CLASS_FIELD",
        tr("Class field"),
        tr("The name or code of each polygon's class."),
        labels=True,
        advanced=advanced,
    )
    polygons = Polygons(
        "CLASS_INPUT",
        tr("Class polygons"),
        tr("A map of classes, such as soil types. Each class gets a mean of its own."),
        fields=[field],
        optional=True,
        advanced=advanced,
    )
    return Bundle("classes", [rasters, polygons])


def covariates(advanced: bool = False) -> Part:
    """The job's `covariates`."""
    return Raster(
        "COVARIATES",
        tr("Covariates"),
        tr("Rasters of numbers that the values may follow, such as elevation."),
        optional=True,
        multiple=True,
        advanced=advanced,
    )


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
