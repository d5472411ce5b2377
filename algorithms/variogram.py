"""The experimental variogram of a field, and its model."""

from __future__ import annotations

from ..core.messages import tr
from . import parts
from .parts import secondary, variography
from .parts.strings import string_field


class Variogram(parts.Algorithm):
    section = parts.Group.VARIOGRAMS

    def displayName(self) -> str:
        return tr("Variogram")

    def shortDescription(self) -> str:
        return tr("Plots the variogram of a field, and fits a model.")

    def shortHelpString(self) -> str:
        return tr(
            "Shows how the difference between two samples grows with their distance, and fits the "
            "model that kriging and simulation need. Samples and a field are enough.\n\n"
            "The fit chooses the shape, the nugget and one or two structures by how well they "
            "predict the samples, and takes anisotropy only where the data support it. Lags, "
            "azimuths and the estimator change the plot, not the model. To judge a model of your "
            "own, type it under Advanced.\n\n"
            "Give the saved model to another algorithm as its variogram model file. Fit it with "
            "the transform, trend and drift that you will use there.\n\n"
            "With secondary fields, under Advanced, it gives the cross variograms too, and a "
            "linear model of coregionalization for “Cokriging” or “Multivariate simulation”."
        )

    def keywords(self) -> str:
        return tr("semivariogram, correlogram, autocorrelation, range, sill, nugget, fit, gamv")

    def parts(self) -> list[parts.Part]:
        return [
            parts.samples(string_field()),
            variography.transform(),
            variography.lags(),
            parts.Choice(
                "ESTIMATOR",
                tr("Estimator"),
                tr(
                    "Cressie-Hawkins resists outliers. Pairwise relative and the correlogram show "
                    "the structure of skewed, clustered values more clearly."
                ),
                {
                    "classical": tr("Classical"),
                    "cressie-hawkins": tr("Cressie-Hawkins"),
                    "pairwise relative": tr("Pairwise relative"),
                    "correlogram": tr("Correlogram"),
                },
                advanced=True,
            ),
            parts.Choice(
                "TREND",
                tr("Trend to remove"),
                tr("Gives the variogram of the residuals, for universal kriging."),
                {"none": tr("None"), "linear": tr("Linear"), "quadratic": tr("Quadratic")},
                advanced=True,
            ),
            parts.Raster(
                "DRIFT",
                tr("Drift rasters"),
                tr("Gives the variogram of the residuals, for kriging with an external drift."),
                optional=True,
                multiple=True,
                advanced=True,
            ),
            parts.Flag(
                "ANISOTROPY",
                tr("Allow anisotropy"),
                tr("If off, the fitted ranges are the same in all horizontal directions."),
                default=True,
                advanced=True,
            ),
            secondary.fields(advanced=True),
            parts.model(),
            variography.working_crs(),
            parts.model_output(default=True),
            variography.model_text(),
            parts.reports(),
        ]
