"""The variogram in every direction at once, of points or of a raster."""

from __future__ import annotations

from ..core.messages import tr
from . import parts
from .parts import variography


class VariogramMap(parts.Algorithm):
    section = parts.Group.VARIOGRAMS

    def displayName(self) -> str:
        return tr("Variogram map")

    def shortDescription(self) -> str:
        return tr("Shows in which direction values are most continuous.")

    def shortHelpString(self) -> str:
        return tr(
            "Shows whether values are more alike in one direction than in another. Give samples "
            "and a field, or a raster.\n\n"
            "Each cell holds the semivariance of the pairs whose offset equals the cell's offset "
            "from the map's centre. A trough of low values, drawn out along one axis, marks the "
            "direction of greatest continuity. Its azimuth and ranges are estimated for you. With "
            "a threshold, it is the map of that indicator.\n\n"
            "The map is placed over the middle of the data, at their scale, but it shows offsets "
            "and not places. Its second band counts the pairs."
        )

    def keywords(self) -> str:
        return tr("anisotropy, direction, azimuth, variogram surface, semivariogram, varmap")

    def parts(self) -> list[parts.Part]:
        return [
            parts.samples(optional=True),
            parts.Raster(
                "RASTER",
                tr("Raster (instead of samples)"),
                tr("Cells without data are left out. A large raster is thinned to the lag."),
                optional=True,
            ),
            parts.Number(
                "BAND",
                tr("Band of the raster"),
                tr("Counted from 1."),
                1,
                minimum=1,
                integer=True,
                advanced=True,
            ),
            variography.transform(),
            parts.Text(
                "THRESHOLD",
                tr("Threshold (for the map of an indicator)"),
                tr("A value, or a percentile such as p90. The indicator is 1 at or below it."),
            ),
            parts.Number(
                "LAG",
                tr("Lag (automatic if empty)"),
                tr("The map's cell size. For a raster it is rounded to whole cells."),
                minimum=0,
            ),
            parts.Number(
                "LAG_COUNT",
                tr("Number of lags (automatic if empty)"),
                tr("The number of cells to each side of the centre."),
                minimum=2,
                maximum=1000,
                integer=True,
            ),
            variography.working_crs(),
            parts.RasterOutput(
                "OUTPUT", tr("Variogram map"), tr("The semivariance and the pairs at each offset.")
            ),
            parts.NumberOutput("AZIMUTH", tr("Azimuth of greatest continuity")),
            parts.NumberOutput("MAJOR_RANGE", tr("Major range")),
            parts.NumberOutput("MINOR_RANGE", tr("Minor range")),
            parts.reports(),
        ]
