"""Points from a workbook, a CSV or Geo-EAS file."""

from __future__ import annotations

from ..core.messages import tr
from . import parts
from .parts.locations import Locations


class ImportPoints(parts.Algorithm):
    section = parts.Group.DATA

    def displayName(self) -> str:
        return tr("Import points")

    def shortDescription(self) -> str:
        return tr("Makes a point layer from a workbook, a CSV or a Geo-EAS file.")

    def shortHelpString(self) -> str:
        return tr(
            "Makes a point layer from an Excel or OpenDocument workbook, or a CSV or Geo-EAS "
            "(GSLIB) file. It finds the sheet, the header, the units and the coordinates, also "
            "where those are on another sheet. A laboratory's one row per analyte becomes one "
            "column per analyte. The log says what it found. Where the file could be read in two "
            "ways, it stops and says so.\n\n"
            "A column with results such as &lt;0.5 or ND stays text, which the other algorithms "
            "understand."
        )

    def keywords(self) -> str:
        return tr(
            "CSV, text, table, spreadsheet, Excel, workbook, laboratory, Geo-EAS, GSLIB, samples, "
            "read"
        )

    def parts(self) -> list[parts.Part]:
        column_help = tr("A column's name, or its number counted from 1.")
        return [
            parts.File(
                "INPUT",
                tr("Workbook, CSV or Geo-EAS file"),
                tr("A table with one row per sample, or one per result."),
            ),
            parts.Text(
                "SHEET",
                tr("Sheet (guessed if empty)"),
                tr("The name of the workbook's sheet with the results, or its number."),
            ),
            Locations(
                "LOCATIONS",
                tr("File or sheet with the coordinates"),
                tr(
                    "Where the results have none: a table, a point layer's file, or the name of a "
                    "sheet. Another sheet of the same workbook is found without this."
                ),
                optional=True,
            ),
            parts.Text("X_FIELD", tr("Column of x (guessed if empty)"), column_help),
            parts.Text("Y_FIELD", tr("Column of y (guessed if empty)"), column_help),
            parts.Crs(
                "CRS",
                tr("CRS of the coordinates"),
                tr("Leave it empty for a local grid. Longitude and latitude default to WGS 84."),
            ),
            parts.Text(
                "ID_FIELD",
                tr("Column that names the places (guessed if empty)"),
                tr("Results get their coordinates by it. It may have another name in one table."),
                advanced=True,
            ),
            parts.Choice(
                "SPREAD",
                tr("Give each analyte a column"),
                tr("For a table with one row per result, if its columns are recognised."),
                {
                    "automatic": tr("In workbooks, and where coordinates are joined"),
                    "always": tr("In any file"),
                    "never": tr("Never"),
                },
                advanced=True,
                preselected="always",
            ),
            parts.Text(
                "ANALYTE_FIELD",
                tr("Column of analytes (guessed if empty)"),
                column_help,
                advanced=True,
            ),
            parts.Text(
                "RESULT_FIELD",
                tr("Column of results (guessed if empty)"),
                column_help,
                advanced=True,
            ),
            parts.Number(
                "MISSING_VALUE",
                tr("Code for missing values"),
                tr("A number, such as -999, that means “not measured”. It becomes NULL."),
                advanced=True,
                measured=True,
            ),
            parts.Text(
                "ENCODING",
                tr("Text encoding (detected if empty)"),
                tr("Such as windows-1250, windows-1251, gbk or shift_jis."),
                advanced=True,
            ),
            parts.Choice(
                "DECIMAL_MARK",
                tr("Decimal mark"),
                tr("Needed only where every number is like 1,234, which could be either."),
                {"automatic": tr("Automatic"), "point": tr("Point"), "comma": tr("Comma")},
                advanced=True,
            ),
            parts.FeatureOutput(
                "OUTPUT", tr("Points"), tr("One point per sample, with all the columns as fields.")
            ),
        ]
