"""Samples transformed to a standard normal histogram."""

from __future__ import annotations

from ..core.messages import tr
from . import parts


class NormalScore(parts.Algorithm):
    section = parts.Group.DATA

    def displayName(self) -> str:
        return tr("Normal scores")

    def shortDescription(self) -> str:
        return tr("Transforms a field to a standard normal histogram.")

    def shortHelpString(self) -> str:
        return tr(
            "Replaces each value by the standard normal value of the same rank in the declustered "
            "histogram. Tied values, such as zeros, get distinct scores in a shuffled order that "
            "has no spatial pattern and does not depend on the order of the rows.\n\n"
            "Keep the transform file: “Back-transform” needs it to turn a raster of scores into "
            "values. The lowest and highest possible values and the tail are stored in it.\n\n"
            "Gaussian simulation transforms by itself, so this is only for work of your own."
        )

    def keywords(self) -> str:
        return tr("transform, Gaussian, anamorphosis, quantile, nscore")

    def parts(self) -> list[parts.Part]:
        return [
            parts.samples(),
            parts.tails(),
            parts.FeatureOutput(
                "OUTPUT",
                tr("Normal scores"),
                tr("The samples with a field “score”."),
                copies="INPUT",
            ),
            parts.FileOutput(
                "OUTPUT_TRANSFORM",
                tr("Transform file"),
                tr("The histogram that links values and scores, for “Back-transform”."),
                filter=tr("Normal-score transforms") + " (*.json)",
            ),
            parts.reports(),
        ]
