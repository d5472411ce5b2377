"""Points or a raster as a Geo-EAS file."""

from __future__ import annotations

from qgis.core import QgsProcessingFeatureSource

from ..core.messages import tr
from . import parts
from .parts.part import Run


class _NumericUnlessChosen(parts.Field):
    def chosen(self, run: Run, source: QgsProcessingFeatureSource) -> list[int]:
        fields = enumerate(source.fields())
        numeric = [index for index, field in fields if field.isNumeric() and field.name() != "fid"]
        return super().chosen(run, source) or numeric


class ExportGslib(parts.Algorithm):
    section = parts.Group.DATA

    def displayName(self) -> str:
        return tr("Export to GSLIB")

    def shortDescription(self) -> str:
        return tr("Writes points or a raster as a Geo-EAS file.")

    def shortHelpString(self) -> str:
        return tr(
            "Writes points or a raster as a Geo-EAS file, which GSLIB and most other geostatistics "
            "programs read. Give one of the two.\n\n"
            "A raster is written in GSLIB's cell order, one realization after another. A "
            "distribution gets one column per threshold. The log gives the grid definition for "
            "the parameter file."
        )

    def keywords(self) -> str:
        return tr("Geo-EAS, SGeMS, points, grid, raster, write")

    def parts(self) -> list[parts.Part]:
        fields = _NumericUnlessChosen(
            "FIELDS",
            tr("Fields (all numeric ones if empty)"),
            tr("They follow the coordinates. A field that only repeats a coordinate is left out."),
            multiple=True,
        )
        return [
            parts.Points(
                "INPUT",
                tr("Points"),
                tr("Written with their x, y and, if they have it, z."),
                fields=[fields],
                optional=True,
            ),
            parts.Raster("RASTER", tr("Raster"), tr("Written with all its bands."), optional=True),
            parts.Number(
                "MISSING_VALUE",
                tr("Code for missing values"),
                tr("Stands for NULL and no-data."),
                default=-999,
                advanced=True,
                measured=True,
            ),
            parts.FileOutput(
                "OUTPUT",
                tr("Geo-EAS file"),
                tr("A title, the number of variables, their names, and the records."),
                filter="Geo-EAS (*.dat *.out *.gslib *.txt)",
            ),
            parts.TextOutput("GRID", tr("Grid definition")),
        ]
