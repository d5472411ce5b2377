"""A raster from a gridded Geo-EAS file."""

from __future__ import annotations

from ..core.messages import tr
from . import parts


class ImportGrid(parts.Algorithm):
    section = parts.Group.DATA

    def displayName(self) -> str:
        return tr("Import GSLIB grid")

    def shortDescription(self) -> str:
        return tr("Makes a raster from a gridded Geo-EAS file.")

    def shortHelpString(self) -> str:
        return tr(
            "Makes a raster from a grid that GSLIB or a program like it wrote: x runs fastest, "
            "then y northward, then z upward, then the realizations. Each level of each "
            "realization becomes a band, and “Risk maps” reads the result.\n\n"
            "Most such files do not say where their grid lies, so copy the three lines of the "
            "grid definition from the parameter file."
        )

    def keywords(self) -> str:
        return tr("Geo-EAS, SGeMS, sgsim, sisim, kt3d, realizations, raster, read")

    def parts(self) -> list[parts.Part]:
        return [
            parts.File(
                "INPUT",
                tr("Geo-EAS file"),
                tr("A text file with one record per cell."),
            ),
            parts.Text(
                "FIELD",
                tr("Variable (the first if empty)"),
                tr("A variable's name, or its column number counted from 1."),
            ),
            parts.Text(
                "GRID",
                tr("Grid definition (nx xmn xsiz …)"),
                tr(
                    "For each axis the number of cells, the centre of the first cell and the cell "
                    "size, as in 50 0.5 1 50 0.5 1. If empty, it is taken from the file's header."
                ),
            ),
            parts.Crs("CRS", tr("CRS of the coordinates"), tr("Leave it empty for a local grid.")),
            parts.Number(
                "MISSING_VALUE",
                tr("Code for missing values"),
                tr("Cells with this number become no-data, as do those beyond ±1e20."),
                default=-999,
                advanced=True,
                measured=True,
            ),
            parts.RasterOutput("OUTPUT", tr("Raster"), tr("One band per level and realization.")),
        ]
