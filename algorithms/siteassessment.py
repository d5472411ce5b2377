"""From samples and limits to a client's report."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingContext, QgsProcessingFeedback

from ..core.messages import tr
from . import parts
from .parts.assessment import (
    DELIVERY,
    Labels,
    PackagedFolder,
    PackageOutput,
    PdfOutput,
    RequiredText,
    trimmed,
)
from .parts.boundaries import boundaries
from .parts.decisions import area_rule
from .parts.kriging import classes, covariates
from .results.closing import in_thread_of

if TYPE_CHECKING:
    from .results.delivery import Delivery

# The work is in plan, and each of these would describe one field or one level.
_NOT_TAKEN = {"Z_FIELD", "GEOMETRY_Z", "QUALIFIER_FIELD", "LIMIT_FIELD", "CELL_SIZE_DEGREES"}
_NOT_TAKEN |= {"FIELD", "Z_MIN", "Z_STEP", "Z_COUNT"}


class SiteAssessment(parts.Algorithm):
    section = parts.Group.START
    _delivery: Delivery | None = None

    def displayName(self) -> str:
        return tr("Site assessment")

    def shortDescription(self) -> str:
        return tr("Which land exceeds the limits, how much and how surely, in a client's report.")

    def shortHelpString(self) -> str:
        return tr(
            "Goes from samples and their limits to the land that exceeds them. It maps each field, "
            "draws polygons around the land that is above any limit and the land that is "
            "uncertain, and gives their area with P10 and P90.\n\n"
            "The report opens with the answer in plain words. It goes on to the data, the "
            "validation, where to sample next, and a method statement.\n\n"
            "Give the site's boundary as the mask: areas mean little without it. Samples from "
            "several depths at one place are merged, so choose one depth, or their maximum.\n\n"
            "The wizard, under Plugins > IndiKrig > Site assessment, fills this in step by step, "
            "with a preview. It also takes a laboratory's workbook."
        )

    def keywords(self) -> str:
        return tr(
            "limit, contamination, contaminated land, soil, remediation, clean-up, contour, "
            "interpolate, hectares, report, PDF, client"
        )

    def parts(self) -> list[parts.Part]:
        fields = parts.Field(
            "FIELDS",
            tr("Fields"),
            tr("The substances that have a limit. Results such as &lt;0.5 or ND are understood."),
            optional=False,
            multiple=True,
        )
        cutoffs = RequiredText(
            "CUTOFFS",
            tr("Cutoffs (one limit for each field, in their order)"),
            tr("Such as 500 200 5, in the unit of the values."),
        )
        grid = parts.grid(advanced=True, automatic_clip=True)
        return [
            trimmed(parts.samples(fields, weights=False), _NOT_TAKEN, shown={"UNIT"}),
            cutoffs,
            trimmed(grid, _NOT_TAKEN, shown={"MASK"}),
            covariates(),
            classes(),
            boundaries(),
            area_rule(),
            _reporting(),
            *_outputs(),
        ]

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> dict[str, Any]:
        results = super().processAlgorithm(parameters, context, feedback)
        self._delivery = results.pop(DELIVERY, None)
        return results

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        project = context.project()
        if self._delivery is None or project is None:
            return {}
        if name := in_thread_of(project, partial(self._delivery.add_to, project), True):
            feedback.pushInfo(tr("The maps are in the print layout “{name}”.", name=name))
        return {}


def _reporting() -> parts.Part:
    title = parts.Text("TITLE", tr("Title of the report"), tr("Such as the name of the site."))
    proposed = parts.Number(
        "NEXT_SAMPLES",
        tr("Number of samples to propose"),
        tr("The report says where they would settle most land. 0 proposes none."),
        10,
        minimum=0,
        maximum=100,
        integer=True,
        advanced=True,
    )
    realizations = parts.Number(
        "REALIZATIONS",
        tr("Number of realizations"),
        tr("Equally likely maps, at most 10,000. They give the P10 and P90 of the areas."),
        100,
        minimum=10,
        integer=True,
        advanced=True,
    )
    layout = parts.Flag(
        "ADD_LAYOUT",
        tr("Add a print layout"),
        tr("Adds the layers to the project, and a layout with maps of them that you can edit."),
        default=True,
        advanced=True,
    )
    return parts.Bundle(
        "reporting", [title, proposed, realizations, parts.seed(), layout, Labels()]
    )


def _outputs() -> list[parts.Part]:
    return [
        PackageOutput(
            "OUTPUT",
            tr("Polygons and samples"),
            tr("A GeoPackage. Its first layer holds the land where any field exceeds its limit."),
        ),
        PackagedFolder(
            "OUTPUT_FOLDER",
            tr("Folder of rasters"),
            tr("For each field its estimate, error, probability and realizations."),
        ),
        parts.FileOutput(
            "OUTPUT_HTML",
            tr("Report"),
            tr("One page with the data used, the warnings and the plots. It needs no network."),
            filter="HTML (*.html)",
        ),
        PdfOutput("OUTPUT_PDF", tr("Report as PDF"), tr("The same report, on A4 pages.")),
        parts.TextOutput("ANSWER", tr("The answer in words")),
        parts.NumberOutput("POLYGON_AREA", tr("Area of the polygons marked as above")),
        parts.NumberOutput("MISSED_AREA", tr("Area expected to exceed outside them")),
        parts.NumberOutput("AREA", tr("Area expected to exceed")),
        parts.NumberOutput("AREA_P10", tr("P10 of the area that exceeds")),
        parts.NumberOutput("AREA_P90", tr("P90 of the area that exceeds")),
    ]
