"""Points from a CSV or Geo-EAS file."""

from __future__ import annotations

from ..core.messages import tr
from . import parts


class ImportPoints(parts.Algorithm):
    section = parts.Group.DATA

    def displayName(self) -> str:
        return tr("Import points")

    def shortDescription(self) -> str:
        return tr("Makes a point layer from a CSV or Geo-EAS file.")

    def shortHelpString(self) -> str:
        return tr(
            "Makes a point layer from a CSV or Geo-EAS (GSLIB) file. It finds the encoding, the "
            "separator, the decimal mark, the header row and the coordinate columns, and the log "
            "says what it found. Where the file could be read in two ways, it stops and says "
            "so.\n\n"
            "A column with text such as &lt;0.5 stays text, which the other algorithms understand."
        )

    def keywords(self) -> str:
        return tr("CSV, text, table, spreadsheet, Geo-EAS, GSLIB, samples, read")

    def parts(self) -> list[parts.Part]:
        column_help = tr("A column's name, or its number counted from 1.")
        return [
            parts.File(
                "INPUT",
                tr("CSV or Geo-EAS file"),
                tr("A text file with one row per point."),
            ),
            parts.Text("X_FIELD", tr("Column of x (guessed if empty)"), column_help),
            parts.Text("Y_FIELD", tr("Column of y (guessed if empty)"), column_help),
            parts.Crs(
                "CRS",
                tr("CRS of the coordinates"),
                tr("Leave it empty for a local grid. Longitude and latitude default to WGS 84."),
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
                "OUTPUT", tr("Points"), tr("One point per row, with all the columns as fields.")
            ),
        ]
