"""Whether pairs of samples behave as in a Gaussian field."""

from __future__ import annotations

from ..core.messages import tr
from . import parts
from .parts import variography


class BigaussianCheck(parts.Algorithm):
    section = parts.Group.VARIOGRAMS

    def displayName(self) -> str:
        return tr("Bi-Gaussian check")

    def shortDescription(self) -> str:
        return tr("Tests whether Gaussian or indicator simulation suits the data.")

    def shortHelpString(self) -> str:
        return tr(
            "Says whether Gaussian or indicator simulation suits your data. Samples and a field "
            "are enough.\n\n"
            "In a Gaussian field, one variogram of the normal scores fixes all direct and cross "
            "indicator variograms, and lows are as continuous as highs. The plot sets the samples' "
            "indicator variograms against those curves, inside the envelope of Gaussian fields "
            "simulated at the same places. One test gives a P-value, and the report names the "
            "thresholds that depart. Every sample has the same weight, in percentiles too.\n\n"
            "Without samples it gives the theoretical curves of a normal-score model, or of a "
            "parameter file of GSLIB's bigaus or of bigaus-full."
        )

    def keywords(self) -> str:
        return tr("bivariate normal, multigaussian, test, spatial bootstrap, bigaus, which method")

    def parts(self) -> list[parts.Part]:
        return [
            parts.samples(optional=True, weights=False),
            parts.Text(
                "THRESHOLDS",
                tr("Thresholds (p10 p25 p50 p75 p90 if empty)"),
                tr("Values or percentiles, such as 200 500 or p10 p50. Values need samples."),
            ),
            parts.model(advanced=False),
            parts.Flag(
                "STANDARDIZE",
                tr("Divide each variogram by its sill"),
                tr("In the plot, the table and the GSLIB file."),
                advanced=True,
            ),
            variography.lags(advanced=True),
            parts.Number(
                "BOOTSTRAP",
                tr("Number of bootstrap fields"),
                tr("Gaussian fields for the envelopes and the test. With 0 there are neither."),
                200,
                minimum=0,
                maximum=2000,
                integer=True,
                advanced=True,
            ),
            parts.seed(),
            parts.File(
                "PARAMETER_FILE",
                tr("GSLIB bigaus parameter file"),
                tr("It sets the model, thresholds, directions and lags. Samples are optional."),
                filter=tr("Parameter files") + " (*.par)",
                optional=True,
                advanced=True,
            ),
            variography.working_crs(),
            parts.reports(),
            parts.FileOutput(
                "OUTPUT_GSLIB",
                tr("Variograms for GSLIB"),
                tr("The theoretical curves, then any experimental ones, as vargplt reads them."),
                default=False,
                filter=tr("GSLIB variograms") + " (*.var *.out)",
            ),
            parts.model_output(),
            parts.NumberOutput("P_VALUE", tr("P-value of the bi-Gaussian test")),
            parts.TextOutput("VERDICT", tr("Verdict of the bi-Gaussian test")),
        ]
