"""Cross-validation: how well methods predict samples that they have not seen."""

from __future__ import annotations

from ..core.messages import tr
from ..jobs.names import method_names
from . import parts
from .parts import indicators, secondary
from .parts.automatic import SameFields, covariate_fields
from .parts.boundaries import boundaries
from .parts.inverse_distance import weighting
from .parts.kriging import classes, covariates, drift, error_field, error_method
from .parts.strings import max_per_string, string_correction, string_field


class CrossValidation(parts.Algorithm):
    section = parts.Group.VALIDATION

    def displayName(self) -> str:
        return tr("Cross-validation")

    def shortDescription(self) -> str:
        return tr("Scores and ranks methods on samples that they have not seen.")

    def shortHelpString(self) -> str:
        return tr(
            "Hides samples, predicts them from the others, and reports the errors and whether the "
            "stated uncertainty is honest. Tick several methods to rank them on the same folds; "
            "the points and numbers then belong to the best.\n\n"
            "RMSE and bias judge the estimates. The CRPS judges the whole distribution, in the "
            "field's unit, and ranks the methods. The Brier score judges the chance of exceeding "
            "a cutoff. Lower is better in all. Skill compares the CRPS with that of the histogram "
            "alone: near 0, the map tells nothing. About 90% of the samples should lie within "
            "their 90% intervals.\n\n"
            "Leaving one out flatters a method where samples lie in clusters or along lines. The "
            "scheme “Like the map” does not, and the log warns where another does."
        )

    def keywords(self) -> str:
        return tr("validation, jackknife, k-fold, accuracy, residuals, errors, compare, rmse")

    def parts(self) -> list[parts.Part]:
        return [
            indicators.samples(error_field(), string_field(), covariate_fields()),
            parts.Choice(
                "METHOD",
                tr("Methods"),
                tr("Each is set up as in its own algorithm, from the parameters under Advanced."),
                method_names(),
                multiple=True,
                ticked=1,
            ),
            parts.Choice(
                "SCHEME",
                tr("Scheme"),
                tr(
                    "Which samples are hidden together. “Like the map” puts them as far from the "
                    "others as the map's cells are. A hold-out layer is given under Advanced."
                ),
                {
                    "leave one out": tr("Leave one out"),
                    "k-fold": tr("K-fold"),
                    "spatial blocks": tr("Spatial blocks"),
                    "hold-out": tr("Hold-out layer"),
                    "strings": tr("Whole drillholes or lines"),
                    "like the map": tr("Like the map"),
                },
                preselected="like the map",
            ),
            parts.cutoff(),
            SameFields(
                "HOLD_OUT_INPUT",
                tr("Hold-out samples"),
                tr("For the hold-out scheme: samples to predict, which take no part in any fit."),
                fields=[
                    parts.Field(
                        "HOLD_OUT_FIELD",
                        tr("Field of the hold-out samples"),
                        tr("The true values, in the unit of the samples' field."),
                        advanced=True,
                    )
                ],
                optional=True,
                advanced=True,
            ),
            parts.Number(
                "FOLDS",
                tr("Number of folds"),
                tr("For k-fold, blocks and drillholes: how many groups are hidden in turn."),
                10,
                minimum=2,
                integer=True,
                advanced=True,
            ),
            parts.Number(
                "SPATIAL_BLOCK_SIZE",
                tr("Size of the spatial blocks (automatic if empty)"),
                tr("Samples in a square of this side are hidden together, at all heights."),
                minimum=0,
                advanced=True,
            ),
            parts.Number(
                "SEED",
                tr("Random seed"),
                tr("The same seed gives the same folds, so that runs can be compared."),
                0,
                minimum=0,
                integer=True,
                advanced=True,
            ),
            *drift(advanced=True),
            *secondary.validation(),
            covariates(advanced=True),
            classes(),
            error_method(),
            string_correction(multiple=True),
            max_per_string(),
            weighting(advanced=True),
            parts.Choice(
                "KRIGING_TYPE",
                tr("Kriging type"),
                tr("For the indicator methods and multi-Gaussian kriging."),
                {
                    "usual": tr("As in the method's own algorithm"),
                    "simple": tr("Simple"),
                    "ordinary": tr("Ordinary"),
                },
                advanced=True,
            ),
            parts.thresholds(),
            indicators.priors(),
            indicators.coregionalization(),
            boundaries(),
            parts.model(),
            parts.search(),
            parts.tails(),
            parts.FeatureOutput(
                "OUTPUT",
                tr("Residuals"),
                tr("The predicted samples, each with its estimate, error and scores."),
                copies="INPUT",
            ),
            parts.model_output(),
            parts.reports(),
            parts.NumberOutput("RMSE", tr("Root mean square error")),
            parts.NumberOutput("BIAS", tr("Bias (mean of estimate minus truth)")),
            parts.NumberOutput("COVERAGE", tr("Share of the samples within their 90% intervals")),
            parts.NumberOutput("CRPS", tr("Mean continuous ranked probability score")),
            parts.NumberOutput("SKILL", tr("Skill against the histogram alone")),
            parts.NumberOutput("BRIER", tr("Brier score")),
            parts.TextOutput("BEST_METHOD", tr("Best method")),
        ]
