"""The inputs of the algorithms that start from a distribution or from realizations."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterEnum

from ...core.messages import tr
from .part import Bundle, Part, Run
from .rasters import Raster
from .values import Choice, Definitions, Number


def realizations() -> Part:
    """The job's `input`."""
    return Raster(
        "INPUT", tr("Realizations"), tr("The result of a simulation: one band per realization.")
    )


def stack_and_cutoff(distributions: bool) -> Part:
    """The job's `input` and `cutoff`. Realizations are always accepted."""
    if distributions:
        stack: Part = Raster(
            "INPUT",
            tr("Distribution or realizations"),
            tr("The main result of indicator kriging or of a simulation."),
        )
    else:
        stack = realizations()
    cutoff = Number(
        "CUTOFF",
        tr("Cutoff (the input's own if empty)"),
        tr(
            "The value that matters, such as a legal limit. If empty, the cutoff that the input "
            "was made with, or else the median."
        ),
        measured=True,
    )
    return Bundle(None, [stack, cutoff])


def costs() -> Part:
    """The job's `under_cost` and `over_cost`."""
    under = Number(
        "UNDER_COST",
        tr("Cost of underestimating"),
        tr("Such as that of leaving polluted land; 1 if empty. Only the costs' ratio matters."),
        minimum=0,
        advanced=True,
    )
    over = Number(
        "OVER_COST",
        tr("Cost of overestimating"),
        tr("Such as that of treating clean land; 1 if empty. Only the costs' ratio matters."),
        minimum=0,
        advanced=True,
    )
    return Bundle(None, [under, over])


def _area_units() -> dict[str, str]:
    return {
        "hectares": tr("Hectares"),
        "square metres": tr("Square metres"),
        "square kilometres": tr("Square kilometres"),
        "acres": tr("Acres"),
        "square feet": tr("Square feet"),
    }


def area_rule(advanced: bool = False) -> Part:
    """The job's `rule`, for `jobs.inputs.rules.read_rule`."""
    probability = Number(
        "PROBABILITY",
        tr("Probability from which land is marked"),
        tr("0.5 makes the fewest errors. A lower one misses less, but marks more clean land."),
        0.5,
        minimum=0,
        maximum=1,
        advanced=advanced,
    )
    smallest = Number(
        "MIN_AREA",
        tr("Smallest area (automatic if empty)"),
        tr("Smaller patches are left out, and smaller holes filled. In the unit of areas."),
        minimum=0,
        advanced=True,
    )
    unit = Choice("AREA_UNIT", tr("Unit of areas"), tr("For all areas."), _area_units(), advanced)
    return Bundle("rule", [probability, costs(), smallest, unit])


def measure(advanced: bool = False) -> Part:
    """The job's `measure`, for `jobs.inputs.sizes.read_measure`."""
    thickness = Number(
        "THICKNESS",
        tr("Thickness (m)"),
        tr("Of the layer that a 2-D map stands for. Turns areas into volumes."),
        minimum=0,
        advanced=advanced,
    )
    density = Number(
        "DENSITY",
        tr("Density (t/m³)"),
        tr("Dry bulk density, such as 1.5 for soil or 2.7 for rock. Turns volumes into tonnes."),
        minimum=0,
        advanced=advanced,
    )
    label = tr("Unit of areas (the raster's own if empty)")
    unit = _OptionalChoice("AREA_UNIT", label, tr("For all areas."), _area_units())
    return Bundle("measure", [thickness, density, unit])


class _OptionalChoice(Choice):
    """None if nothing is chosen."""

    def parameters(self) -> Definitions:
        labels = list(self.options.values())
        definition = QgsProcessingParameterEnum(self.name, self.label, labels, optional=True)
        definition.setMetadata({"keys": list(self.options)})
        return self.described(definition, self.advanced)

    def read(self, run: Run) -> dict[str, Any]:
        return super().read(run) if run.given(self.name) else self.argument(run, None)
