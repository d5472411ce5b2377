"""Where to sample next."""

from __future__ import annotations

from ..core.messages import tr
from . import parts
from .parts.decisions import stack_and_cutoff


class NextSamples(parts.Algorithm):
    section = parts.Group.DECISIONS

    def displayName(self) -> str:
        return tr("Where to sample next")

    def shortDescription(self) -> str:
        return tr("Proposes the samples that best settle where a cutoff is exceeded.")

    def shortHelpString(self) -> str:
        return tr(
            "Proposes further samples for deciding which cells exceed the cutoff. Each one goes "
            "where it is expected to shrink the misclassified area most, given those proposed "
            "before it, so they do not repeat each other.\n\n"
            "“rank” is the order of choice, “gain” is the misclassified area that a sample is "
            "expected to remove, and “remaining” is what is left after it. Stop where a gain is no "
            "longer worth a sample's cost. The gains rest on an approximate model of the errors: "
            "use them to rank and to budget.\n\n"
            "How far a sample's information reaches is measured from the realizations, or taken "
            "from the variogram model that a distribution was made with."
        )

    def keywords(self) -> str:
        return tr("infill, sampling design, additional samples, misclassification, monitoring")

    def parts(self) -> list[parts.Part]:
        return [
            stack_and_cutoff(distributions=True),
            parts.Number(
                "COUNT",
                tr("Number of samples"),
                tr("Asking for more leaves the first ones where they are."),
                10,
                minimum=1,
                maximum=500,
                integer=True,
            ),
            parts.Number(
                "RANGE",
                tr("Range of the errors (automatic if empty)"),
                tr("The distance beyond which a sample tells nothing, in the raster's unit."),
                minimum=0,
                advanced=True,
            ),
            parts.FeatureOutput(
                "OUTPUT", tr("Proposed samples"), tr("Points at cell centres, the best first.")
            ),
            parts.reports(),
        ]
