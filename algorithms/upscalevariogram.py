"""The variogram of block averages."""

from __future__ import annotations

from ..core.messages import tr
from . import parts
from .parts import variography


class UpscaleVariogram(parts.Algorithm):
    section = parts.Group.VARIOGRAMS

    def displayName(self) -> str:
        return tr("Upscale variogram")

    def shortDescription(self) -> str:
        return tr("Turns the variogram of points into that of blocks.")

    def shortHelpString(self) -> str:
        return tr(
            "Turns the variogram of points into that of block averages, such as cells, mining "
            "units or composites. Blocks vary less than points, are correlated farther, and have "
            "no nugget. Give a model, or samples to fit one to. A linear model of "
            "coregionalization is upscaled with all its cross variograms.\n\n"
            "Direct integration is exact. The scaling laws keep each structure's shape, and so "
            "overstate the differences between nearby blocks. The report plots both.\n\n"
            "Use the saved model with data that are themselves such averages, or to simulate "
            "blocks without data. To estimate blocks from point samples, keep the model of "
            "points and use block kriging."
        )

    def keywords(self) -> str:
        return tr("support, block, regularization, gammabar, dispersion, volume, scaling laws")

    def parts(self) -> list[parts.Part]:
        return [
            parts.model(advanced=False),
            parts.Text(
                "BLOCK_SIZE",
                tr("Block size (a fifth of the range if empty)"),
                tr(
                    "The sides along x, y and, in 3-D, z, such as 20 20 or 20 20 5. A side may be "
                    "0: a composite in a vertical hole is 0 0 5. One number is a square, or a "
                    "cube where the model or the samples are 3-D."
                ),
            ),
            parts.Choice(
                "METHOD",
                tr("Method"),
                tr(
                    "The saved model is fitted to the exact integrals, or is the scaling laws' own."
                ),
                {"direct": tr("Direct integration"), "scaling laws": tr("Scaling laws")},
            ),
            parts.Text(
                "SAMPLE_SIZE",
                tr("Support of the samples (points if empty)"),
                tr(
                    "The sides of the support that the model describes, written as the block's "
                    "are. A block keeps the share of the nugget that one sample is of it."
                ),
                advanced=True,
            ),
            parts.samples(optional=True, weights=False),
            parts.model_output(default=True),
            variography.model_text(),
            parts.reports(),
            parts.NumberOutput("VARIANCE", tr("Variance of the blocks")),
            parts.NumberOutput(
                "VARIANCE_RATIO", tr("Variance of the blocks over that of the samples")
            ),
        ]
