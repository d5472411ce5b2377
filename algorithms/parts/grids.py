"""Where results are wanted: on a grid, or at points."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ...core.messages import tr
from ..results.compatibility import OPTIONAL
from .part import Bundle, Part, Run
from .rasters import Raster
from .values import Choice, Crs, Definitions, Extent, Number
from .vectors import Points, Polygons


def grid(advanced: bool = False, automatic_clip: bool = False) -> Part:
    """The job's `grid`, for `jobs.inputs.read_samples` and `read_grid`.

    With `automatic_clip`, an empty CLIP means the outline unless EXTENT or TEMPLATE is given.
    """
    return Bundle(
        "grid",
        [
            Number(
                "CELL_SIZE",
                tr("Cell size (automatic if empty)"),
                tr("In the unit of the output CRS; in metres where the samples are in degrees."),
                minimum=0,
                advanced=advanced,
            ),
            Extent(
                "EXTENT",
                tr("Extent (automatic if empty)"),
                tr(
                    "By default around the mask or the samples. The grid starts at its top left "
                    "corner. Samples outside it still count."
                ),
                advanced=advanced,
            ),
            Polygons(
                "MASK",
                tr("Mask"),
                tr("Polygons to map. Cells with their centre outside them get no value."),
                optional=True,
                advanced=advanced,
            ),
            _Clip(
                "CLIP",
                tr("Clip the map"),
                tr(
                    "Leaves out the cells beyond the samples' outline, widened by about their "
                    "spacing: values there are guesses. A mask takes its place. Where this may "
                    "be left empty, the map is then clipped unless an extent or a raster to match "
                    "is given."
                ),
                {"none": tr("No"), "outline": tr("To the outline of the samples")},
                advanced=True,
                preselected=None if automatic_clip else "outline",
            ),
            Raster(
                "TEMPLATE",
                tr("Raster to match"),
                tr("The output takes its CRS, extent and cells. Leave extent and cell size empty."),
                optional=True,
                advanced=True,
            ),
            Crs(
                "TARGET_CRS",
                tr("Output CRS"),
                tr("By default that of the samples, or a local metric one if they are in degrees."),
                advanced=True,
            ),
            Number(
                "CELL_SIZE_DEGREES",
                tr("Cell size in degrees"),
                tr(
                    "For an output in longitude and latitude. Samples in degrees then get such an "
                    "output, unless another output CRS is chosen."
                ),
                minimum=0,
                advanced=True,
                measured=True,
            ),
            Number(
                "Z_MIN",
                tr("3-D: bottom of the lowest level"),
                tr("The height of the grid's base. By default just below the lowest sample."),
                advanced=True,
            ),
            Number(
                "Z_STEP",
                tr("3-D: thickness of a level"),
                tr("By default a round number that gives about 20 levels."),
                minimum=0,
                advanced=True,
            ),
            Number(
                "Z_COUNT",
                tr("3-D: number of levels"),
                tr("Each level is one band, the lowest first. By default they span the samples."),
                minimum=1,
                integer=True,
                advanced=True,
            ),
        ],
    )


@dataclass(frozen=True)
class _Clip(Choice):
    """Where nothing is preselected, it may stay empty, and the job decides."""

    def parameters(self) -> Definitions:
        (definition,) = super().parameters()
        if self.preselected is None:
            definition.setFlags(definition.flags() | OPTIONAL)
            definition.setDefaultValue(None)
        return [definition]

    def read(self, run: Run) -> dict[str, Any]:
        return super().read(run) if run.given(self.name) else self.argument(run, None)


def targets() -> Part:
    """The job's `targets`, for `jobs.inputs.read_points`."""
    return Points(
        "TARGETS",
        tr("Points to estimate at"),
        tr("These points are copied with the estimates added. In 3-D they need Z values."),
        optional=True,
        advanced=True,
    )
