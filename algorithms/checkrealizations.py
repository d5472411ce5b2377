"""Checks realizations against their model and their samples."""

from __future__ import annotations

from ..core.messages import tr
from . import parts
from .parts.decisions import realizations


class CheckRealizations(parts.Algorithm):
    section = parts.Group.VALIDATION

    def displayName(self) -> str:
        return tr("Check realizations")

    def shortDescription(self) -> str:
        return tr("Compares realizations with their model and their samples.")

    def shortHelpString(self) -> str:
        return tr(
            "Shows whether realizations have the histogram, variogram and indicator variograms "
            "that they should, how often low and high classes touch, and whether they honour the "
            "samples.\n\n"
            "The realizations are enough, since they carry their model. Add the samples to compare "
            "with the data too. A stack from another program is checked against the samples, and "
            "against a model if you give one.\n\n"
            "Single realizations rightly scatter around the model, the more so the longer its "
            "range. Their average should follow it, or the data where samples are dense."
        )

    def keywords(self) -> str:
        return tr("simulation, reproduction, histogram, variogram, transitions, quality")

    def parts(self) -> list[parts.Part]:
        return [
            realizations(),
            parts.samples(optional=True, name="SAMPLES"),
            parts.thresholds(),
            parts.Choice(
                "TRANSFORM",
                tr("Transform (of a typed model)"),
                tr("What a typed model describes. A model file and realizations know their own."),
                {
                    "none": tr("None"),
                    "normal score": tr("Normal score"),
                    "logarithm": tr("Logarithm"),
                    "indicator": tr("Indicator"),
                },
                advanced=True,
            ),
            parts.model(),
            parts.reports(),
            parts.NumberOutput("HONOURED", tr("Share of sampled cells that hold their sample")),
            parts.NumberOutput("PROPORTION_ERROR", tr("Largest error of a proportion")),
            parts.NumberOutput(
                "VARIOGRAM_ERROR", tr("Mean variogram error, as a share of the sill")
            ),
            parts.NumberOutput("JUMPS", tr("Share of adjacent cells three or more classes apart")),
        ]
