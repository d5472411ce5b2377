"""A raster of normal scores turned back into values."""

from __future__ import annotations

from ..core.messages import tr
from . import parts


class BackTransform(parts.Algorithm):
    section = parts.Group.DATA

    def displayName(self) -> str:
        return tr("Back-transform")

    def shortDescription(self) -> str:
        return tr("Turns a raster of normal scores back into values.")

    def shortHelpString(self) -> str:
        return tr(
            "Turns every band of a raster of normal scores into the original variable, with the "
            "transform that “Normal scores” saved. Realizations stay realizations, so “Risk maps” "
            "can read the result.\n\n"
            "Kriged scores come back as each cell's median, not its mean, and a kriging variance "
            "cannot be back-transformed. For the mean, back-transform realizations and average "
            "them."
        )

    def keywords(self) -> str:
        return tr("normal scores, Gaussian, anamorphosis, inverse, backtr")

    def parts(self) -> list[parts.Part]:
        return [
            parts.Raster(
                "INPUT", tr("Raster of normal scores"), tr("Simulated or kriged normal scores.")
            ),
            parts.File(
                "TRANSFORM_FILE",
                tr("Transform file"),
                tr("The file that “Normal scores” saved."),
                filter=tr("Normal-score transforms") + " (*.json)",
            ),
            parts.RasterOutput(
                "OUTPUT", tr("Back-transformed"), tr("The same bands, in the variable's own unit.")
            ),
        ]
