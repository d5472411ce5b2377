"""The first look at the samples."""

from __future__ import annotations

from ..core.messages import tr
from . import parts
from .parts.kriging import covariates


class ExploreData(parts.Algorithm):
    section = parts.Group.START

    def displayName(self) -> str:
        return tr("Explore the samples")

    def shortDescription(self) -> str:
        return tr("Takes a first look at the samples, flags odd ones, and says what to do next.")

    def shortHelpString(self) -> str:
        return tr(
            "Run this before any map. For each field, the report has a histogram, a map of the "
            "values, and a plot of each sample against its neighbours. It counts non-detects and "
            "duplicates, measures clustering, trend and the correlations with other fields and "
            "covariates, and says what to do next.\n\n"
            "The samples come back with “flag”: outlier, duplicate, missing or non-detect, or "
            "NULL where nothing was found. “details” names the fields.\n\n"
            "An outlier differs far more from its neighbours than is usual. It may be a typing "
            "error, or a true hot spot: check it, and do not drop it just for being flagged."
        )

    def keywords(self) -> str:
        return tr(
            "exploratory, EDA, statistics, histogram, outliers, quality, non-detects, duplicates, "
            "correlation, trend, soil, contamination"
        )

    def parts(self) -> list[parts.Part]:
        fields = parts.Field(
            "FIELDS", tr("Fields"), tr("The measured values."), optional=False, multiple=True
        )
        others = parts.Field(
            "COVARIATE_FIELDS",
            tr("Covariate fields"),
            tr("Fields that may explain the values. Text fields are classes."),
            multiple=True,
            advanced=True,
        )
        return [
            parts.samples(fields, others, field=False, weights=False),
            covariates(),
            parts.Raster(
                "CLASS_COVARIATES",
                tr("Class covariates"),
                tr("Rasters of codes, such as land use or rock type."),
                optional=True,
                multiple=True,
                advanced=True,
            ),
            parts.FeatureOutput(
                "OUTPUT",
                tr("Flagged samples"),
                tr("The samples, with what was found about each."),
                copies="INPUT",
            ),
            parts.reports(),
        ]
